"""Between a page and its upright frame. `turns` counts the clockwise quarter turns of the text on the page."""

import numpy as np

from oghf.arrays import Array, Points


def upright_image(image: Array, turns: int) -> Array:
    return np.ascontiguousarray(np.rot90(image, turns))


def to_upright(points: Points, turns: int, size: tuple[int, int]) -> Points:
    """`points` is (..., 2), on a page of this width and height."""
    width, height = size
    for _ in range(turns % 4):
        points, width, height = np.stack([points[..., 1], width - points[..., 0]], axis=-1), height, width
    return points


def from_upright(points: Points, turns: int, size: tuple[int, int]) -> Points:
    return to_upright(points, -turns, size[::-1] if turns % 2 else size)


def boxes_to_upright(boxes: Array, turns: int, size: tuple[int, int]) -> Array:
    """`boxes` is (n, 4): left, top, right and bottom."""
    return np.sort(to_upright(boxes.reshape(-1, 2, 2), turns, size), axis=1).reshape(-1, 4)
