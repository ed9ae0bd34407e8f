"""An opened model of any kind. It takes one picture, and needs no torch."""

from collections.abc import Callable
from typing import Any, NamedTuple

import cv2
import numpy as np

from oghf.arrays import Array, Image

Size = tuple[int, int]  # width and height
DETECTOR_KEY = "oghf_detector"  # among the metadata, it tells a detector from a cell model


class ModelFile(NamedTuple):
    run: Callable[[Image], list[Array]]  # returns each output in float32, without its batch axis
    metadata: dict[str, str]
    fixed_size: Size | None = None  # if it takes no other
    size_range: tuple[Size, Size] | None = None  # the least and the most, where an engine was built for a range


def input_planes(image: Image, batch: int = 1, dtype: Any = np.float32) -> Array:
    """Return (batch, 3, height, width) from 0 to 1. A model with a fixed batch gets the picture several times."""
    planes = np.divide(np.stack(cv2.split(image))[None], 255, dtype=dtype)
    return planes.repeat(batch, axis=0) if batch > 1 else planes
