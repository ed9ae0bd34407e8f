"""Tells from the default engine's readings that a page is in a script which it cannot read.

It gives such words back empty, or as unsure look-alikes. Blur does that too, but spares neither numbers nor words,
while another script leaves the numbers sure.
"""

from collections.abc import Sequence

import numpy as np

from oghf.arrays import Array
from oghf.text.engine import Reading

HINT = "some text seems to be in a script that the default OCR cannot read; give its language, as in --lang ru"

_UNREAD, _SURE = 0.8, 0.97  # scores
_WORD = 1.3  # heights: the width of a line that holds more than a mark or two
_SPARSE = 1.3  # characters to a height: Latin print has about 2.2
_FEWEST = 3  # lines


def foreign_lines(readings: Sequence[Reading], aspects: Sequence[float] | Array) -> Array:
    """Mark the lines of a page that were not really read. None is marked unless the page seems to be foreign.

    `aspects` are the widths of the lines' pictures over their heights.
    """
    texts, widths = [reading.text for reading in readings], np.asarray(aspects, float)
    scores = np.array([reading.score for reading in readings], float)
    letters, digits, greek, kana = (
        np.array([sum(map(test, text)) for text in texts], int)
        for test in (str.isalpha, str.isdigit, _is_greek, _is_kana)
    )
    # Letters that it does not know are often just left out, as the unit in "12 кг".
    short = np.array([sum(1 + (letter >= "\u3000") for letter in text) for text in texts]) < _SPARSE * (widths - 1)
    numbers = (digits > letters) & ~short
    words = ~numbers & (widths >= _WORD)
    unread = words & ((scores < _UNREAD) | short | (greek > 2)) & (kana == 0)
    sharp = numbers.sum() >= _FEWEST and np.mean(scores[numbers] >= _SURE) >= 0.6
    telling = unread & (short | (greek > 2))
    share = unread.sum() / max(words.sum(), 1)
    if sharp:
        foreign = unread.sum() >= _FEWEST and share >= 0.4 and telling.sum() >= 0.3 * unread.sum()
    else:
        foreign = telling.sum() >= 2 * _FEWEST and share >= 0.6 and telling.sum() >= 0.5 * unread.sum()
    return ((scores < _SURE) | short | (letters > digits)) & bool(foreign)


def _is_greek(character: str) -> bool:
    return "\u0370" <= character <= "\u03ff"


def _is_kana(character: str) -> bool:
    return "\u3040" <= character <= "\u30ff"
