"""A PDF's own words, as text pieces."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely

from oghf.arrays import Array
from oghf.geometry.centre_lines import straight_lines
from oghf.geometry.disjoint_sets import DisjointSets
from oghf.geometry.turns import boxes_to_upright
from oghf.io.sources.words import Word
from oghf.text.pieces import NO_PIECES, Pieces

# In heights of the text.
WORD_GAP = 0.56  # the widest space within a piece, which is a typewriter's
NUMBERS_GAP = 0.15  # two numbers are pieces of their own even across a space, as close columns are
CURRENCY_SIGNS, SIGN_GAP = frozenset("$€£¥₹"), 8.0  # accounts set the sign at the left of its amount's column
FILLED = 0.85  # the ground of a piece on any fill
_NOT_DIGITS = str.maketrans("", "", ".,-−+%()$€£")


def phrases_of(words: Sequence[Word], rules: Array) -> list[list[Word]]:
    """Group the words that follow each other closely on one line, with none of the `rules`, (n, 4), between them."""
    phrases: list[list[Word]] = []
    for turns in sorted({word.turns for word in words}):
        own = [word for word in words if word.turns == turns]
        boxes, bars = (
            boxes_to_upright(np.reshape(each, (-1, 4)), turns, (0, 0)) for each in ([w.box for w in own], rules)
        )
        left, top, right, bottom = boxes.T
        heights, middles = bottom - top, (top + bottom) / 2
        gaps = np.where([word.text in CURRENCY_SIGNS for word in own], SIGN_GAP, WORD_GAP) * heights
        reach = shapely.box(left, middles - heights / 6, right + gaps, middles + heights / 6)
        first, second = shapely.STRtree(reach).query(reach)
        numeric = np.array([word.text.translate(_NOT_DIGITS).isdigit() for word in own])
        widest = np.where(numeric[second], gaps[first], WORD_GAP * heights[first])
        widest = np.where(numeric[first] & numeric[second], NUMBERS_GAP * heights[first], widest)
        apart, nearest = (
            np.where(left[first] < left[second], left[second] - right[first], np.inf),
            np.full(len(own), np.inf),
        )
        np.minimum.at(nearest, first, apart)
        # A sign that follows an amount closely is that amount's.
        follows = np.isin(first, second[numeric[first] & (apart <= WORD_GAP * heights[first])]) & (
            gaps[first] > heights[first]
        )
        close = (apart <= np.where(follows, 0, widest)) & (
            apart <= np.maximum(nearest[first], WORD_GAP * heights[first])
        )
        first, second = first[close], second[close]
        ends = np.column_stack([(left + right) / 2, middles])
        bars = bars[bars[:, 3] - bars[:, 1] > bars[:, 2] - bars[:, 0]]
        between = shapely.linestrings(np.stack([ends[first], ends[second]], axis=1))
        parted = shapely.STRtree(shapely.linestrings(bars.reshape(-1, 2, 2))).query(between, "intersects")[0]
        sets, groups = DisjointSets(len(own)), dict[int, list[Word]]()
        for pair in np.delete(np.column_stack([first, second]), parted, axis=0).tolist():
            sets.join(*pair)
        for number, word in enumerate(own):
            groups.setdefault(sets.find(number), []).append(word)
        phrases += groups.values()
    return phrases


def usual_turns(phrases: Sequence[Sequence[Word]]) -> int:
    """A table has many short phrases, so it outvotes the prose of a page on which it lies on its side."""
    return Counter(phrase[0].turns for phrase in phrases).most_common(1)[0][0]


def typed_pieces(phrases: Sequence[list[Word]], fills: Array, turns: int, size: tuple[int, int]) -> Pieces:
    """Return the pieces in the upright frame of a page of this size."""
    if not phrases:
        return NO_PIECES
    each = np.array([word.box for phrase in phrases for word in phrase], float)
    starts = np.cumsum([0, *map(len, phrases[:-1])])
    boxes = np.hstack([np.minimum.reduceat(each[:, :2], starts), np.maximum.reduceat(each[:, 2:], starts)])
    filled = shapely.STRtree(shapely.box(*fills.T)).query(shapely.points((boxes[:, :2] + boxes[:, 2:]) / 2))[0]
    left, top, right, bottom = boxes_to_upright(boxes, turns, size).T
    middles = (top + bottom) / 2
    return Pieces.of(
        straight_lines(np.column_stack([left, middles]), np.column_stack([np.maximum(right, left + 0.1), middles])),
        np.maximum(bottom - top, 0.1),
        ground=np.where(np.isin(np.arange(len(boxes)), filled), FILLED, 1),
        sideways=[(phrase[0].turns - turns) % 2 == 1 for phrase in phrases],
        words=phrases,
    )
