"""Groups pieces by the log odds of their links: average linkage, on a sparse graph."""

import numpy as np

from oghf.arrays import Array
from oghf.geometry.disjoint_sets import DisjointSets

MOST_ODDS = 7.0  # no one pair outweighs many
SURE_ODDS = 5.0  # groups so closely linked need not be each other's best


def open_ranges(count: int) -> Array:
    return np.tile([-np.inf, np.inf], (count, 1))


def clustered(first: Array, second: Array, odds: Array, groups: Array, ranges: Array | None = None) -> Array:
    """Join the `groups` that the items start in, while the mean odds between two are positive. Return new numbers.

    Items whose `ranges`, (n, 2), do not overlap never end in one group.
    """
    groups = np.unique(groups, return_inverse=True)[1]
    bounds = open_ranges(groups.max(initial=-1) + 1) if ranges is None else shared_ranges(groups, ranges)
    first, second = groups[first], groups[second]
    sums: Array = odds.clip(-MOST_ODDS, MOST_ODDS).astype(float)
    counts: Array = np.ones(len(odds))
    while True:
        low, high, size = np.minimum(first, second), np.maximum(first, second), len(bounds)
        apart = (low != high) & (bounds[low, 0] < bounds[high, 1]) & (bounds[high, 0] < bounds[low, 1])
        keys, merged = np.unique(low[apart] * size + high[apart], return_inverse=True)
        first, second = np.divmod(keys, max(size, 1))
        sums, counts = np.bincount(merged, sums[apart]), np.bincount(merged, counts[apart])
        if not (sums > 0).any():
            return groups
        sets = _join_best(first, second, sums / counts, bounds)
        roots, numbers = np.unique([sets.find(group) for group in range(size)], return_inverse=True)
        groups, first, second, bounds = numbers[groups], numbers[first], numbers[second], bounds[roots]


def _join_best(first: Array, second: Array, means: Array, bounds: Array) -> DisjointSets:
    """The range of each joined set is left in `bounds`, under its root."""
    order = np.flatnonzero(means > 0)
    order = order[np.argsort(-means[order], kind="stable")]
    best = np.full(len(bounds), len(order))
    for ends in (first, second):
        np.minimum.at(best, ends[order], np.arange(len(order)))
    votes = np.bincount(best, minlength=len(order) + 1)[:-1]
    sets = DisjointSets(len(bounds))
    for edge in order[votes + (means[order] > SURE_ODDS) > 1].tolist():
        a, b = sets.find(int(first[edge])), sets.find(int(second[edge]))
        if (low := max(bounds[a, 0], bounds[b, 0])) < (high := min(bounds[a, 1], bounds[b, 1])):
            sets.join(a, b)
            bounds[sets.find(a)] = low, high
    return sets


def shared_ranges(groups: Array, ranges: Array) -> Array:
    """Return for each group what the ranges of its items have in common."""
    bounds = open_ranges(groups.max(initial=-1) + 1)
    np.maximum.at(bounds[:, 0], groups, ranges[:, 0])
    np.minimum.at(bounds[:, 1], groups, ranges[:, 1])
    return bounds


def members_of(groups: Array, count: int) -> list[Array]:
    """Return the items of each group from 0 to `count`, in increasing order. A negative number is no group."""
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.searchsorted(groups[order], np.arange(count + 1)))[1:-1]
