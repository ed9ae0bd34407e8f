"""The connected patches of ink in a line's picture."""

from typing import NamedTuple

import cv2
import numpy as np

from oghf.arrays import Array

INK = 160  # anything darker, where the darkest stroke is 0
SPECK = 0.03  # of the picture's height: the side of a patch that is too small to be a point


class Glyph(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int
    area: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    def mask(self, ink: Array) -> Array:
        return ink[self.top : self.bottom, self.left : self.right] < INK


def glyphs_of(ink: Array) -> list[Glyph]:
    """Return them from left to right."""
    stats = cv2.connectedComponentsWithStats((ink < INK).astype(np.uint8))[2][1:].tolist()
    return sorted(Glyph(x, y, x + w, y + h, area) for x, y, w, h, area in stats if area > (SPECK * len(ink)) ** 2)
