"""How closely to look at a place. Time goes by pixels, so a look has to earn them."""

import cv2
import numpy as np

from oghf.arrays import Array
from oghf.cells.places import FEW_CELLS, Place, has_doubt
from oghf.cells.tiles import TILE
from oghf.document import SURE_OUTLINE
from oghf.geometry.sizes import short_side

GOOD_SIDE = 26  # the short side of a small cell, in the network's pixels
FAIR_SIDE = 18  # which will do for a table that would not fit one tile
CLEAR_SIDE = 13  # which is enough where no cell is in doubt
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
    side = max(float(np.percentile(short_side(areas, perimeters), SMALL_SHARE)), 1)
    if place.is_sure() and side * place.zoom >= CLEAR_SIDE and not has_doubt(place.cells):
        return None
    zoom = float(np.clip(_zoom_to(TILE**2, place.box), FAIR_SIDE / side, GOOD_SIDE / side))
    if len(polygons) < FEW_CELLS:
        span = float((place.box[2:] - place.box[:2]).max())
        if span * place.zoom < 24:  # a letter, or a speck
            return None
        zoom = float(np.clip(zoom, LONE_SPAN / span, 2 * LONE_SPAN / span))
    wanted = min(zoom, most_zoom(place.box))
    return wanted if wanted >= WORTH_A_LOOK * place.zoom else None


def most_zoom(box: Array) -> float:
    return min(MAX_ZOOM, _zoom_to(MAX_PIXELS, box))


def _zoom_to(pixels: float, box: Array) -> float:
    return float(np.sqrt(pixels / max(np.prod(box[2:] - box[:2]), 1)))
