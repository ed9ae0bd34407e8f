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
