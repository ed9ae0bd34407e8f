"""Draws a picture's cell outlines as the maps that training aims at."""

from collections.abc import Sequence

import cv2
import numpy as np

from oghf.arrays import Array, Points

OVERSAMPLING = 3  # odd, so that a pixel's centre is a sample
RULE_WIDTH = 6  # samples; OpenCV draws one more
RULE_BLUR = 0.6  # pixels
_FRACTION_BITS = 4


def _fixed_point(polygons: Sequence[Points]) -> list[Array]:
    """OpenCV puts whole numbers at pixels' centres, and takes fractions as bits."""
    if not polygons:
        return []
    points = ((np.concatenate(polygons) * OVERSAMPLING - 0.5) * (1 << _FRACTION_BITS)).round().astype(np.int32)
    return np.split(points, np.cumsum([len(polygon) for polygon in polygons[:-1]]))


def owner_map(polygons: Sequence[Points], width: int, height: int) -> Array:
    """Return (height, width) int16: the number of each pixel's polygon, from 1, or 0. Later ones lie on top."""
    owners = np.zeros((height * OVERSAMPLING, width * OVERSAMPLING), np.int16)
    for number, points in enumerate(_fixed_point(polygons), 1):
        cv2.fillPoly(owners, [points], number, shift=_FRACTION_BITS)
    return owners[OVERSAMPLING // 2 :: OVERSAMPLING, OVERSAMPLING // 2 :: OVERSAMPLING].copy()


def rule_map(polygons: Sequence[Points], width: int, height: int) -> Array:
    """Return (height, width) uint8: a soft ridge along the outlines, whose centre keeps their sub-pixel position."""
    rules = np.zeros((height * OVERSAMPLING, width * OVERSAMPLING), np.uint8)
    cv2.polylines(rules, _fixed_point(polygons), True, 255, RULE_WIDTH, shift=_FRACTION_BITS)
    return cv2.GaussianBlur(cv2.resize(rules, (width, height), interpolation=cv2.INTER_AREA), (5, 5), RULE_BLUR)


def polygon_mask(polygon: Points, width: int, height: int) -> tuple[tuple[slice, slice], Array]:
    """Return the rows and columns that the polygon reaches, and there the pixels whose centres it holds."""
    low = np.floor(polygon.min(axis=0)).clip(0, (width, height)).astype(int)
    high = np.ceil(polygon.max(axis=0)).clip(0, (width, height)).astype(int)
    xs, ys = np.arange(low[0], high[0]) + 0.5, np.arange(low[1], high[1]) + 0.5
    starts, ends = polygon, np.roll(polygon, -1, axis=0)
    rows, edges = np.nonzero((starts[:, 1] <= ys[:, None]) != (ends[:, 1] <= ys[:, None]))
    (x0, y0), (x1, y1) = starts[edges].T, ends[edges].T
    crossings = np.zeros((len(ys), len(xs) + 1), np.uint8)
    np.add.at(crossings, (rows, np.searchsorted(xs, x0 + (ys[rows] - y0) * (x1 - x0) / (y1 - y0))), 1)
    return np.s_[low[1] : high[1], low[0] : high[0]], crossings.cumsum(axis=1, dtype=np.uint8)[:, :-1] & 1
