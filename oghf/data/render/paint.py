"""Colours, and the blending that all drawing goes through."""

import colorsys
from collections.abc import Sequence
from typing import TypeVar

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image

Colour = tuple[int, int, int]
Box = tuple[int, int, int, int]  # left, top, right, bottom; the last two exclusive
WHITE: Colour = (255, 255, 255)
BLACK: Colour = (0, 0, 0)
T = TypeVar("T")


def pick(rng: Generator, choices: Sequence[T]) -> T:
    return choices[int(rng.integers(len(choices)))]


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_colour(
    rng: Generator, saturation: tuple[float, float] = (0, 1), value: tuple[float, float] = (0, 1)
) -> Colour:
    red, green, blue = colorsys.hsv_to_rgb(rng.random(), rng.uniform(*saturation), rng.uniform(*value))
    return int(red * 255), int(green * 255), int(blue * 255)


def mix(a: Colour, b: Colour, share_of_b: float) -> Colour:
    red, green, blue = (int(p + (q - p) * share_of_b) for p, q in zip(a, b, strict=True))
    return red, green, blue


def is_dark(colour: Colour) -> bool:
    return 0.2989 * colour[0] + 0.587 * colour[1] + 0.114 * colour[2] < 115


def ink_for(rng: Generator, ground: Colour) -> Colour:
    """Return a colour that can be read on `ground`."""
    if is_dark(ground):
        return random_colour(rng, (0, 0.2), (0.85, 1))
    return random_colour(rng, (0.6, 1), (0.3, 0.7)) if rng.random() < 0.15 else random_colour(rng, (0, 0.3), (0, 0.3))


def blank(width: int, height: int, colour: Colour) -> Image:
    canvas = np.empty((height, width, 3), np.uint8)
    fill(canvas, (0, 0, width, height), colour)
    return canvas


def fill(canvas: Image, box: Box, colour: Colour) -> None:
    cv2.rectangle(canvas, box[:2], (box[2] - 1, box[3] - 1), colour, cv2.FILLED)


def blend(canvas: Image, coverage: Array, x: int, y: int, colour: Colour) -> None:
    """Paint `colour` through `coverage` (float32, 0 to 1), whose top left corner is at (x, y)."""
    left, top = max(x, 0), max(y, 0)
    right, bottom = min(x + coverage.shape[1], canvas.shape[1]), min(y + coverage.shape[0], canvas.shape[0])
    if left < right and top < bottom:
        alpha = np.ascontiguousarray(coverage[top - y : bottom - y, left - x : right - x])
        ground = canvas[top:bottom, left:right]
        ground[:] = cv2.blendLinear(blank(right - left, bottom - top, colour), ground, alpha, 1 - alpha)


def stroke(canvas: Array, points: Array, colour: Sequence[int], thickness: int, closed: bool = False) -> None:
    """Draw a smooth line through points that are given to a fraction of a pixel."""
    fixed = ((points - 0.5) * 16).round().astype(np.int32)  # OpenCV indexes pixel centres
    cv2.polylines(canvas, [fixed], closed, colour, thickness, cv2.LINE_AA, 4)


def spline(knots: Array, steps: int = 8) -> Array:
    """Return a smooth path along (n, 2) knots."""
    return cv2.resize(knots.astype(np.float32)[:, None], (1, len(knots) * steps), interpolation=cv2.INTER_CUBIC)[:, 0]


def mottle(rng: Generator, canvas: Image, depth: float, columns: int, rows: int) -> Image:
    """Return the canvas darkened unevenly, by up to the share `depth`."""
    bumps = (255 - 255 * depth * rng.random((rows, columns))).astype(np.uint8)
    gain = cv2.resize(bumps, canvas.shape[1::-1], interpolation=cv2.INTER_CUBIC)
    return cv2.multiply(canvas, cv2.cvtColor(gain, cv2.COLOR_GRAY2RGB), scale=1 / 255)


def smooth_noise(rng: Generator, width: int, height: int, columns: int, rows: int, channels: int = 1) -> Array:
    """Return float32 noise of about 0 to 1, with `columns` by `rows` bumps."""
    return cv2.resize(rng.random((rows, columns, channels), np.float32), (width, height), interpolation=cv2.INTER_CUBIC)
