"""Dashes and dots that stand alone. A recogniser has nothing to judge them by, but their size tells them apart."""

import numpy as np

from oghf.arrays import Image
from oghf.text.engine import Reading

# In heights of the line's picture.
FLAT = 0.2  # no letter is so low
DOT, LONG_DASH, BLANK_LINE = 0.16, 0.62, 2.0  # widths


def lone_mark(picture: Image) -> Reading | None:
    """Return None if the picture holds anything else."""
    ink = picture[len(picture) // 6 : -len(picture) // 6, :, 0] < 110
    tall, wide = ink.any(axis=1).sum() / len(picture), ink.any(axis=0).sum() / len(picture)
    if tall > FLAT:
        return None
    if wide > BLANK_LINE or np.count_nonzero(np.diff(ink.any(axis=0), prepend=False)) > 6:  # to write on, or leaders
        return Reading("", 0.9)
    if wide < max(DOT, 1.3 * tall):
        return Reading("", 0.85)
    return Reading("—" if wide > LONG_DASH else "-", 0.9)
