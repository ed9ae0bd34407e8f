from itertools import combinations

import numpy as np
import pytest

from oghf.grid.clustering import MOST_ODDS, SURE_ODDS, clustered, members_of


def slow_average_linkage(odds):
    """Join the two groups with the best mean odds, one pair at a time."""
    groups = [[item] for item in range(len(odds))]
    while len(groups) > 1:
        mean, a, b = max((odds[np.ix_(a, b)].mean(), a, b) for a, b in combinations(groups, 2))
        if mean <= 0:
            break
        groups = [group for group in groups if group not in (a, b)] + [sorted(a + b)]
    return sorted(groups)


def grouped(odds, groups=None, ranges=None):
    first, second = np.triu_indices(len(odds), 1)
    found = clustered(first, second, odds[first, second], np.arange(len(odds)) if groups is None else groups, ranges)
    return sorted(own.tolist() for own in members_of(found, found.max() + 1))


def random_odds(rng, count, most):
    kinds = rng.integers(4, size=count)
    odds = np.triu(most * np.tanh((kinds[:, None] == kinds) - 0.5 + rng.normal(0, 0.8, (count, count))), 1)
    return odds + odds.T


@pytest.mark.parametrize("seed", range(12))
def test_it_is_average_linkage(seed):
    odds = random_odds(np.random.default_rng(seed), 4 + seed, SURE_ODDS)
    assert grouped(odds) == slow_average_linkage(odds)


@pytest.mark.parametrize("seed", range(12))
def test_no_odds_part_a_given_group_or_join_ranges_that_do_not_meet(seed):
    rng = np.random.default_rng(seed)
    starts, given = rng.integers(5, size=10).repeat(2), np.arange(10).repeat(2)
    ranges = np.column_stack([starts, starts + rng.integers(1, 4, 20)])
    groups = grouped(random_odds(rng, 20, 20) + 8, given, ranges)
    assert len(groups) < 10
    for own in groups:
        assert ranges[own, 0].max() < ranges[own, 1].min() and len(own) == 2 * len(set(given[own]))


def test_one_very_sure_pair_does_not_outweigh_many():
    odds = np.full((5, 5), -MOST_ODDS / 2)
    odds[0, 4] = 1000
    assert grouped(odds, np.array([0, 0, 0, 0, 1])) == [[0, 1, 2, 3], [4]]


def test_a_chain_of_neighbours_is_one_group_and_nothing_is_none():
    items = np.arange(500)
    assert set(clustered(items[:-1], items[1:], np.linspace(1, 7, 499), items)) == {0}
    assert len(clustered(items[:0], items[:0], np.zeros(0), items[:0])) == 0
