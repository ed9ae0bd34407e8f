"""Finds the cells of a page: a first look at all of it, then closer ones where the cells are small."""

from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import shapely

from oghf.arrays import Array, Image
from oghf.cells.outlines import Detection
from oghf.cells.tiles import BORDER, detect
from oghf.document import SURE_OUTLINE, Cell
from oghf.grid.outlines import short_side
from oghf.metrics.overlap import to_shapes
from oghf.runtime.network import load_network
from oghf.weights import ONNX_WEIGHTS

MIN_SCORE = 0.3
HINT_SCORE = 0.12  # enough to earn a closer look
SURE_SHARE = 0.2  # of a table's cells, at least
SEARCH_ZOOM = 2.4  # times the first look's, for tables too small to show in that
GOOD_SIDE = 26  # the short side of a small cell, in the network's pixels
FEW_CELLS = 4  # so few may be a whole table, too small to show its rules
LONE_SPAN = 320  # in the network's pixels, for the closer look at those
WORTH_A_LOOK = 1.25  # times the last look's zoom
MAX_ZOOM = 3.0
CLEAR_SCORE = 0.65  # a cell under this earns its table a second opinion
SECOND_ZOOM, MAX_SECOND_ZOOM = 1.5, 2.0
MAX_PIXELS = 16e6  # of one look
MAX_LOOKS = 4  # at one place
MARGIN = 48  # around a closer look, in the network's pixels


class Place(NamedTuple):
    """A part of the page, and what the last look at it found."""

    box: Array  # left, top, right, bottom
    cells: list[Detection]
    zoom: float
    cut: bool = False  # its cells ran up to the edge of that look, so there may be more


class CellFinder:
    def __init__(self, model: Path | None = None) -> None:
        self.network = load_network(model or ONNX_WEIGHTS)

    def find(self, image: Image) -> list[Cell]:
        zoom = (self.network.trained_size - 2 * BORDER) / max(image.shape[:2])
        places = _places(detect(self.network, image, zoom, HINT_SCORE), zoom)
        found = any(len(place.cells) >= FEW_CELLS for place in places)
        if zoom * SEARCH_ZOOM < (0.8 if found else 2):
            closer = _places(detect(self.network, image, zoom * SEARCH_ZOOM, HINT_SCORE), zoom * SEARCH_ZOOM)
            places += [
                place for place in closer if _is_sure(place) and not any(_holds(other, place) for other in places)
            ]
        cells = _without_repeats([self._second_opinion(image, self._look_closer(image, place)) for place in places])
        return [Cell(cell.polygon, cell.score) for cell in cells]

    def _look_closer(self, image: Image, place: Place) -> Place:
        for _ in range(MAX_LOOKS):
            zoom = _wanted_zoom(place) if place.cells else 0
            if zoom >= WORTH_A_LOOK * place.zoom:
                place = self._look(image, place, zoom)
            elif place.cut:
                place = self._look(image, place, min(place.zoom, _most_zoom(place.box)))
            else:
                break
        return place

    def _second_opinion(self, image: Image, place: Place) -> Place:
        """Close lines of small text can pass for rules, and faint rules vanish. Another scale often settles them."""
        zoom = place.zoom * SECOND_ZOOM
        if not _is_sure(place) or not _doubt(place) or zoom > min(MAX_SECOND_ZOOM, _most_zoom(place.box)):
            return place
        other = self._look(image, place, zoom)
        whole = _sure_area(other) > 0.95 * _sure_area(place)
        return other if whole and not other.cut and _doubt(other) < _doubt(place) else place

    def _look(self, image: Image, place: Place, zoom: float) -> Place:
        page = np.array([0, 0, *image.shape[1::-1]])
        margin = MARGIN / zoom + (0.5 if place.cut else 0.05) * np.tile(place.box[2:] - place.box[:2], 2)
        crop = (place.box + margin * (-1, -1, 1, 1)).clip(0, np.tile(page[2:], 2)).round().astype(int)
        found = detect(self.network, image[crop[1] : crop[3], crop[0] : crop[2]], zoom, HINT_SCORE)
        groups = _places([cell._replace(polygon=cell.polygon + crop[:2]) for cell in found], zoom)
        groups = [group for group in groups if _meet(group.box, place.box) and _is_credible(group.cells)]
        cells = [cell for group in groups for cell in group.cells]
        box = _bounds(cells) if cells else place.box
        return Place(box, cells, zoom, bool(cells and ((np.abs(box - crop) < 8 / zoom) & (crop != page)).any()))


def _doubt(place: Place) -> float:
    return sum(max(CLEAR_SCORE - cell.score, 0) for cell in place.cells if cell.score > MIN_SCORE)


def _sure_area(place: Place) -> float:
    return sum(cv2.contourArea(cell.polygon.astype(np.float32)) for cell in place.cells if cell.score > MIN_SCORE)


def _bounds(cells: list[Detection]) -> Array:
    points = np.concatenate([cell.polygon for cell in cells])
    return np.concatenate([points.min(axis=0), points.max(axis=0)])


def _meet(first: Array, second: Array) -> bool:
    return bool((first[:2] < second[2:]).all() and (second[:2] < first[2:]).all())


def _is_sure(place: Place) -> bool:
    return sum(cell.score > SURE_OUTLINE for cell in place.cells) >= FEW_CELLS


def _is_credible(cells: list[Detection]) -> bool:
    """Grain and noise, much enlarged, give many cells and hardly a sure one."""
    scores = np.array([cell.score for cell in cells])
    return bool((scores > SURE_OUTLINE).sum() > SURE_SHARE * (scores > MIN_SCORE).sum())


def _holds(outer: Place, inner: Place) -> bool:
    shared = np.prod((np.minimum(outer.box[2:], inner.box[2:]) - np.maximum(outer.box[:2], inner.box[:2])).clip(0))
    return _is_sure(outer) and bool(shared > 0.7 * np.prod(inner.box[2:] - inner.box[:2]))


def _places(cells: list[Detection], zoom: float) -> list[Place]:
    """Group the cells whose boxes nearly touch."""
    if not cells:
        return []
    boxes = np.array([_bounds([cell]) for cell in cells])
    islands = shapely.get_parts(shapely.union_all(shapely.box(*(boxes + np.array([-6, -6, 6, 6]) / zoom).T)))
    members, island = shapely.STRtree(islands).query(shapely.points(boxes[:, :2]), "intersects")
    groups = [[cells[index] for index in members[island == number]] for number in range(len(islands))]
    return [Place(_bounds(group), group, zoom) for group in groups]


def _most_zoom(box: Array) -> float:
    return min(MAX_ZOOM, float(np.sqrt(MAX_PIXELS / max(np.prod(box[2:] - box[:2]), 1))))


def _wanted_zoom(place: Place) -> float:
    least = SURE_OUTLINE if _is_sure(place) else 0
    polygons = [cell.polygon.astype(np.float32) for cell in place.cells if cell.score > least]
    perimeters = np.array([cv2.arcLength(polygon, closed=True) for polygon in polygons])
    areas = np.array([cv2.contourArea(polygon) for polygon in polygons])
    zoom = GOOD_SIDE / max(float(np.percentile(short_side(areas, perimeters), 30)), 1)
    if len(polygons) < FEW_CELLS:
        span = float((place.box[2:] - place.box[:2]).max())
        if span * place.zoom < 24:  # a letter, or a speck
            return 0
        zoom = min(max(zoom, LONE_SPAN / span), 2 * LONE_SPAN / span)
    return min(zoom, _most_zoom(place.box))


def _without_repeats(places: list[Place]) -> list[Detection]:
    """Closer looks may overlap. The place with the most to show keeps its cells, and the others add theirs beside."""
    kept: list[Detection] = []
    for place in sorted(places, key=lambda place: -sum(cell.score for cell in place.cells)):
        cells = [cell for cell in place.cells if cell.score > MIN_SCORE]
        if not _is_credible(cells):
            continue
        if kept:
            shapes = to_shapes([cell.polygon for cell in cells])
            taken = to_shapes([cell.polygon for cell in kept])
            new, old = shapely.STRtree(taken).query(shapes)
            covered = np.bincount(new, shapely.area(shapely.intersection(shapes[new], taken[old])), len(cells))
            cells = [cell for cell, free in zip(cells, covered < 0.3 * shapely.area(shapes), strict=True) if free]
        kept += cells
    return kept
