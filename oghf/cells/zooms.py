"""How closely to look at a place. Time goes by pixels, so a look has to earn them."""

import cv2
import numpy as np

from oghf.arrays import Array
from oghf.cells.places import FEW_CELLS, Place
from oghf.document import SURE_OUTLINE
from oghf.geometry.sizes import short_side

GOOD_SIDE = 26  # the short side of a small cell, in the network's pixels
SMALL_SHARE = 30  # percent: that cell's rank
LONE_SPAN = 320  # in the network's pixels, for the closer look at a few cells
WORTH_A_LOOK = 1.25  # times the last look's zoom
MAX_ZOOM = 3.0
MAX_PIXELS = 16e6  # of one look


def closer_zoom(place: Place) -> float | None:
    """Return the zoom of a look that would show the cells better. None if none would."""
    if not place.cells:
        return None
    least = SURE_OUTLINE if place.is_sure() else 0
    polygons = [cell.polygon.astype(np.float32) for cell in place.cells if cell.score > least]
    areas = np.array([cv2.contourArea(polygon) for polygon in polygons])
    perimeters = np.array([cv2.arcLength(polygon, closed=True) for polygon in polygons])
    zoom = GOOD_SIDE / max(float(np.percentile(short_side(areas, perimeters), SMALL_SHARE)), 1)
    if len(polygons) < FEW_CELLS:
        span = float((place.box[2:] - place.box[:2]).max())
        if span * place.zoom < 24:  # a letter, or a speck
            return None
        zoom = float(np.clip(zoom, LONE_SPAN / span, 2 * LONE_SPAN / span))
    wanted = min(zoom, most_zoom(place.box))
    return wanted if wanted >= WORTH_A_LOOK * place.zoom else None


def most_zoom(box: Array) -> float:
    return min(MAX_ZOOM, float(np.sqrt(MAX_PIXELS / max(np.prod(box[2:] - box[:2]), 1))))
