"""What a page says of itself, before any pixel is read."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.io.sources.words import Word

TextSource = Literal["auto", "pdf", "ocr"]


class Content(NamedTuple):
    """The arrays are (n, 4): left, top, right and bottom in page pixels."""

    words: Sequence[Word]  # only those that show, and can be trusted
    rules: Array  # the centre lines of level and upright rules
    fills: Array  # filled boxes that stand out from what lies beneath
    pictures: Array  # regions that must be read from pixels; words may lie in them too
    pixels_per_point: float | None  # None for a picture


def only_pixels(width: int, height: int, pixels_per_point: float | None = None) -> Content:
    return Content((), np.zeros((0, 4)), np.zeros((0, 4)), np.array([[0.0, 0.0, width, height]]), pixels_per_point)
