"""A page's thin strokes, apart from paper, shadows and fills, at a scale where text has one size."""

from functools import cached_property

import cv2
import numpy as np

from oghf.arrays import Array, Image, Points
from oghf.geometry.centre_lines import rotation
from oghf.geometry.resizing import resized
from oghf.text.pieces import Pieces

TEXT_HEIGHT = 18  # in the maps' pixels
THICKEST_STROKE = 9
MARGIN = 12.0  # round the text, in its heights
LEAST_TURN = 0.02  # radians
MOST_PIXELS, MOST_SIDE, MOST_ZOOM = 30e6, 32_000, 2.5  # OpenCV's remap stops at a side of 2 ** 15


class Strokes:
    """Maps of 0 to 255, of the part of the page round the `rough` pieces, turned so that their text is level."""

    def __init__(self, image: Image, rough: Pieces) -> None:
        turn = rotation(rough.angle if abs(rough.angle) > LEAST_TURN else 0)
        corners, text = (
            np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * image.shape[1::-1] @ turn,
            rough.lines.reshape(-1, 2) @ turn,
        )
        low = np.maximum(text.min(axis=0) - MARGIN * rough.unit, corners.min(axis=0))
        size = np.maximum(np.minimum(text.max(axis=0) + MARGIN * rough.unit, corners.max(axis=0)) - low, 1)
        zoom = min(TEXT_HEIGHT / rough.unit, MOST_ZOOM, np.sqrt(MOST_PIXELS / size.prod()), MOST_SIDE / size.max())
        self._matrix, self._origin, self.unit = turn * zoom, low * zoom, rough.unit * zoom
        own = np.array(image.shape[1::-1])
        reduced = np.maximum(np.round(own * min(1.4 * zoom, 1)), 1).astype(int)  # or thin rules would be skipped
        linear = self._matrix.T * own / reduced
        self.grey = cv2.warpAffine(
            resized(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), reduced.tolist()),
            np.column_stack([linear, linear.sum(axis=1) / 2 - self._origin - 0.5]),  # OpenCV indexes pixel centres
            np.ceil(size * zoom).astype(int).tolist(),
            borderMode=cv2.BORDER_REPLICATE,
        )
        self._around = np.ones((THICKEST_STROKE,) * 2, np.uint8)

    def on_maps(self, points: Points) -> Points:
        return points @ self._matrix - self._origin

    def on_page(self, points: Points) -> Points:
        return (points + self._origin) @ np.linalg.inv(self._matrix)

    @cached_property
    def paper(self) -> Array:
        """The picture without its dark strokes."""
        return cv2.morphologyEx(cv2.blur(self.grey, (3, 3)), cv2.MORPH_CLOSE, self._around)

    @cached_property
    def dark(self) -> Array:
        """The share of the paper's light that is lost, which shade does not change."""
        return cv2.divide(cv2.subtract(self.paper, self.grey), np.maximum(self.paper, 32), scale=255)

    @cached_property
    def light(self) -> Array:
        ground = cv2.morphologyEx(cv2.blur(self.grey, (3, 3)), cv2.MORPH_OPEN, self._around)
        return cv2.divide(cv2.subtract(self.grey, ground), np.maximum(self.grey, 96), scale=255)

    def sample(self, plane: Array, points: Array) -> Array:
        """Return one of the maps at its own points, (height, width, 2)."""
        return cv2.remap(plane, points - 0.5, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)

    def under(self, pieces: Pieces, thickness: float, beyond: float) -> Array:
        """Return a mask of pieces in the maps' frame. Both measures are shares of each one's height."""
        mask = np.zeros_like(self.grey)
        chords = pieces.lines[:, -1] - pieces.lines[:, 0]
        along = chords / np.maximum(np.linalg.norm(chords, axis=1, keepdims=True), 1e-6) * pieces.heights[:, None]
        ends = beyond * along * np.minimum(pieces.unit / pieces.heights, 1)[:, None]
        lines = pieces.lines + np.linspace(-ends, ends, pieces.lines.shape[1], axis=1)
        below = (along[:, ::-1] * (-thickness / 2, thickness / 2))[:, None]
        for outline in np.round(np.hstack([lines - below, (lines + below)[:, ::-1]]) - 0.5).astype(np.int32):
            cv2.fillPoly(mask, [outline], 1)
        return mask
