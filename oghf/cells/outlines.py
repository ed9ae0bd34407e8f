"""Draws a polygon around a region of pixels, and moves it onto the rules."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from oghf.arrays import Array, Points

TOLERANCE = 0.6  # pixels; a staircase of whole pixels strays half a pixel from its line
SNAP_OFFSETS = np.linspace(-2, 2, 5, dtype=np.float32)  # pixels across an outline
TANGENT_REACH = 2  # points to each side


class Detection(NamedTuple):
    polygon: Points
    score: float
    category: int = 0


def trace(mask: Array) -> Points | None:
    """Return the outer border of the mask's largest part, a point each half pixel, or None if it is empty.

    OpenCV follows the centres of the outermost pixels. On a doubled mask, those lie a quarter pixel inside the border.
    """
    doubled = cv2.resize(mask.view(np.uint8), None, fx=2, fy=2, interpolation=cv2.INTER_NEAREST)
    contours, _ = cv2.findContours(doubled, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    if not contours:
        return None
    points = (max(contours, key=len)[::-1, 0].astype(np.float32) + 0.5) / 2  # clockwise
    along = np.roll(points, -1, axis=0) - np.roll(points, 1, axis=0)
    return points + np.sign(along[:, ::-1]) * np.array([0.25, -0.25], np.float32)


def simplify(outline: Points, tolerance: float = TOLERANCE) -> Points:
    simple = cv2.approxPolyDP(outline.astype(np.float32), tolerance, closed=True)[:, 0]
    return simple if len(simple) >= 3 else cv2.boxPoints(cv2.minAreaRect(outline.astype(np.float32)))


def sample(values: Array, points: Points) -> Array:
    """Return the map's values at points, (..., 2), interpolated. Outside the map, its border goes on."""
    height, width = values.shape
    xs, ys = (points[..., 0] - 0.5).clip(0, width - 1.001), (points[..., 1] - 0.5).clip(0, height - 1.001)
    left, top = xs.astype(np.int32), ys.astype(np.int32)
    across, down, corner, flat = xs - left, ys - top, top * width + left, values.ravel()
    upper, lower = (flat[row] + across * (flat[row + 1] - flat[row]) for row in (corner, corner + width))
    return upper + down * (lower - upper)


def snap(outlines: Sequence[Points], rules: Array) -> list[Points]:
    """Move outlines, a point each pixel, onto the crest of the rule map. Neighbours end on the same crest."""
    if not outlines:
        return []
    lengths = np.array([len(outline) for outline in outlines])
    starts = lengths.cumsum() - lengths
    start, length = starts.repeat(lengths), lengths.repeat(lengths)
    place = np.arange(len(start)) - start
    points = np.concatenate(outlines)
    along = points[start + (place + TANGENT_REACH) % length] - points[start + (place - TANGENT_REACH) % length]
    normals = along[:, ::-1] * np.array([1, -1], np.float32) / (np.hypot(*along.T)[:, None] + 1e-6)
    weights = sample(rules, points[:, None] + normals[:, None] * SNAP_OFFSETS[:, None]) ** 2
    shifts = weights @ SNAP_OFFSETS / (weights.sum(axis=1) + 0.02)  # where there is no rule, a point stays
    return np.split((points + normals * shifts[:, None]).astype(np.float32), starts[1:])
