"""Fits a picture to the network's input."""

from typing import NamedTuple

import cv2
import numpy as np

from oghf.arrays import Array, Image, Points
from oghf.geometry.resizing import resized

PADDING = 114  # Ultralytics' grey
MAX_STRIDE = 32


class Framing(NamedTuple):
    """A point of the picture, times `scale`, plus `offset`, is a point of the input. Each is x and y."""

    scale: Array
    offset: Array
    size: Array  # of the scaled picture
    input_size: Array

    def to_picture(self, points: Points) -> Points:
        return ((points - self.offset) / self.scale).astype(np.float32)

    def matrix(self) -> Array:
        return np.column_stack([np.diag(self.scale), self.offset])


def frame(width: int, height: int, zoom: float, input_size: tuple[int, int] | None = None) -> Framing:
    """Centre the zoomed picture in an input of this width and height, or in the least that the network takes."""
    size = np.maximum(np.round(np.array([width, height]) * zoom), 1).astype(int)
    padded = -(-size // MAX_STRIDE) * MAX_STRIDE if input_size is None else np.array(input_size)
    return Framing(size / (width, height), (padded - size) // 2, size, padded)


def framed_image(image: Image, framing: Framing) -> Image:
    if framing.scale.min() > 0.5 and framing.scale.max() < 1:  # OpenCV averages 2 x 2 pixels three times as fast
        image = cv2.resize(image, (2 * framing.size).tolist())
    scaled = resized(image, framing.size.tolist())
    (left, top), (right, bottom) = framing.offset, framing.input_size - framing.size - framing.offset
    return cv2.copyMakeBorder(scaled, top, bottom, left, right, cv2.BORDER_CONSTANT, value=(PADDING,) * 3)
