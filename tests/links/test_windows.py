"""How a page is cut into windows, and their answers put together. The network is a stand-in."""

import numpy as np
import pytest

from oghf.geometry.centre_lines import rotation, straight_lines
from oghf.links.evidence import Evidence
from oghf.links.features import Layout
from oghf.links.network import PAIR_ANSWERS, PIECE_ANSWERS, WHOLE, WINDOW, Linker
from oghf.text.pieces import NO_PIECES, Pieces


def table(count, matrix=None):
    """Pieces in rows of four, in random order, and each one's rank from the top."""
    ranks = np.random.default_rng(0).permutation(count)
    starts = np.column_stack([ranks % 4 * 90.0, ranks // 4 * 20 + ranks % 4 * 0.4])
    ends = starts + np.column_stack([30 + ranks % 7 * 4, 0 * ranks])
    matrix = np.eye(2) if matrix is None else matrix
    return Evidence(Pieces.of(straight_lines(starts, ends) @ matrix, np.full(count, 12 * np.hypot(*matrix[0])))), ranks


@pytest.mark.parametrize("count", [1, 2, WHOLE, WHOLE + 1, 4 * WINDOW + 7])
def test_each_answer_reaches_its_own_pieces_and_the_cost_is_linear(count, monkeypatch):
    (evidence, ranks), sizes = table(count), []

    def answer(numbers):
        sizes.append(len(numbers))
        sums = numbers[:, None] ** 2 + numbers**2
        return np.tile(numbers[:, None], len(PIECE_ANSWERS)), np.tile(sums[..., None], len(PAIR_ANSWERS))

    monkeypatch.setattr(Layout, "features", lambda self, start, stop: self.order[start:stop])
    links = Linker(answer).link(evidence)
    np.testing.assert_allclose(links.pieces[:, 0], np.arange(count))
    np.testing.assert_allclose(links.pairs[:, 0], links.first**2 + links.second**2, rtol=1e-5)
    assert (links.first < links.second).all() and (np.diff(links.first) >= 0).all()
    assert max(sizes) <= WHOLE and sum(sizes) <= 2 * count + WINDOW

    linked = np.zeros((count, count), int)
    np.add.at(linked, (links.first, links.second), 1)
    near = np.triu(np.abs(ranks[:, None] - ranks) < WINDOW // 3, 1)
    assert linked.max() <= 1 and linked[near].all()

    chosen = np.arange(count)[::3]
    among = links.among(chosen)
    assert len(among.pairs) == linked[np.ix_(chosen, chosen)].sum()
    np.testing.assert_allclose(among.pairs[:, 0], chosen[among.first] ** 2 + chosen[among.second] ** 2, rtol=1e-5)


def test_a_page_without_text_needs_no_network():
    assert len(Linker(None).link(Evidence(NO_PIECES)).pieces) == 0


def test_features_do_not_depend_on_the_picture_s_scale_or_tilt():
    plain, other = (table(20, matrix)[0] for matrix in (None, 3.7 * rotation(0.25)))
    first, second = (Layout(each.pieces, each.rules, each.sightings()).features(0, 20) for each in (plain, other))
    np.testing.assert_allclose(first.pieces, second.pieces, atol=1e-3)
    np.testing.assert_allclose(first.pairs, second.pairs, atol=1e-3)
