"""A page's thin strokes, apart from paper, shadows and fills, at a scale where text has one size."""

from functools import cached_property

import cv2
import numpy as np

from oghf.arrays import Array, Image
from oghf.geometry.resizing import resized
from oghf.text.pieces import Pieces

TEXT_HEIGHT = 18  # in the maps' pixels
THICKEST_STROKE = 9
MOST_PIXELS, MOST_SIDE, MOST_ZOOM = 30e6, 32_000, 2.5  # OpenCV's remap stops at a side of 2 ** 15


class Strokes:
    """Maps of 0 to 255. A point of the page, times `zoom`, is one of the maps."""

    def __init__(self, image: Image, text_height: float) -> None:
        size = np.array(image.shape[1::-1])
        self.zoom = float(
            min(TEXT_HEIGHT / text_height, MOST_ZOOM, np.sqrt(MOST_PIXELS / size.prod()), MOST_SIDE / size.max())
        )
        scaled = np.maximum(np.round(size * self.zoom), 1).astype(int)
        self.grey = resized(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), scaled.tolist())
        self.unit = text_height * self.zoom
        self._around = np.ones((THICKEST_STROKE,) * 2, np.uint8)

    @cached_property
    def dark(self) -> Array:
        """The share of the paper's light that is lost, which shade does not change."""
        paper = cv2.morphologyEx(cv2.blur(self.grey, (3, 3)), cv2.MORPH_CLOSE, self._around)
        return cv2.divide(cv2.subtract(paper, self.grey), np.maximum(paper, 32), scale=255)

    @cached_property
    def light(self) -> Array:
        ground = cv2.morphologyEx(cv2.blur(self.grey, (3, 3)), cv2.MORPH_OPEN, self._around)
        return cv2.divide(cv2.subtract(self.grey, ground), np.maximum(self.grey, 96), scale=255)

    def sample(self, plane: Array, points: Array) -> Array:
        """Return one of the maps at points of the page, (height, width, 2)."""
        return cv2.remap(plane, points * self.zoom - 0.5, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)

    def under(self, pieces: Pieces, thickness: float, beyond: float) -> Array:
        """Return a mask of the pieces. Both measures are shares of each one's height."""
        mask = np.zeros_like(self.grey)
        chords = pieces.lines[:, -1] - pieces.lines[:, 0]
        along = chords / np.maximum(np.linalg.norm(chords, axis=1, keepdims=True), 1e-6) * pieces.heights[:, None]
        ends = beyond * along * np.minimum(pieces.unit / pieces.heights, 1)[:, None]
        lines = pieces.lines + np.linspace(-ends, ends, pieces.lines.shape[1], axis=1)
        below = (along[:, ::-1] * (-thickness / 2, thickness / 2))[:, None]
        for outline in np.round(np.hstack([lines - below, (lines + below)[:, ::-1]]) * self.zoom - 0.5).astype(
            np.int32
        ):
            cv2.fillPoly(mask, [outline], 1)
        return mask
