"""Finds the cells of a page: a first look at all of it, then closer ones where the cells are small."""

from pathlib import Path

import numpy as np

from oghf.arrays import Array, Image
from oghf.cells.model_file import load_network
from oghf.cells.network import Network
from oghf.cells.outlines import Detection
from oghf.cells.places import (
    CLEAR_SCORE,
    FEW_CELLS,
    OUTWARDS,
    Place,
    bounds,
    find_places,
    is_credible,
    kept,
    meet,
    without_repeats,
)
from oghf.cells.tiles import BORDER, detect
from oghf.cells.zooms import closer_zoom, most_zoom
from oghf.document import Cell
from oghf.weights import ONNX_WEIGHTS

HINT_SCORE = 0.12  # enough to earn a closer look
SEARCH_ZOOM = 2.4  # times the first look's, for tables too small to show in that
FILLS_PAGE = 0.85  # beside a table with this share of the page, there is no room to search
STEP_BACK = 0.5  # times the zoom
MAX_LOOKS = 4  # at one place
MARGIN = 48  # around a closer look, in the network's pixels
RIM = 8  # of a look, in those pixels: a cell that reaches it may go on outside


class CellFinder:
    def __init__(self, model: Path | Network | None = None) -> None:
        self.network = model if isinstance(model, Network) else load_network(model or ONNX_WEIGHTS)

    def find(self, image: Image) -> list[Cell]:
        return [Cell(cell.polygon, cell.score) for cell in self.detect(image)]

    def detect(self, image: Image) -> list[Detection]:
        """As `find`, with each cell's class."""
        places = [self._look_closer(image, place) for place in self._search(image)]
        places = [self._step_back(image, place) for place in places]
        return without_repeats(places)

    def _search(self, image: Image) -> list[Place]:
        zoom = (self.network.trained_size - 2 * BORDER) / max(image.shape[:2])
        places = find_places(detect(self.network, image, zoom, HINT_SCORE), zoom)
        found = any(len(place.cells) >= FEW_CELLS for place in places)
        page = Place(np.array([0, 0, *image.shape[1::-1]]), [], zoom)
        filled = any(place.holds(page, FILLS_PAGE) for place in places)
        if (zoom := zoom * SEARCH_ZOOM) >= (0.8 if found else 2) or filled:
            return places
        closer = [each for each in find_places(detect(self.network, image, zoom, HINT_SCORE), zoom) if each.is_sure()]
        closer = [new for new in closer if not any(old.holds(new) for old in places)]
        # The first look shows a dense table in scraps, and each would earn its own look at the same table.
        return [old for old in places if not any(new.holds(old) for new in closer)] + closer

    def _look_closer(self, image: Image, place: Place) -> Place:
        for _ in range(MAX_LOOKS):
            if (zoom := closer_zoom(place)) is not None:
                place = self._look(image, place, zoom)
            elif place.cut:
                place = self._look(image, place, min(place.zoom, most_zoom(place.box)))
            else:
                break
        return place

    def _step_back(self, image: Image, place: Place) -> Place:
        """Enlarged, the gap in a double rule looks like a cell, and leaves all beside it in doubt."""
        if len(kept(place.cells)) < FEW_CELLS or is_credible(place.cells):
            return place
        other = self._look(image, place, place.zoom * STEP_BACK)
        return other if 2 * sum(cell.score > CLEAR_SCORE for cell in other.cells) > len(kept(place.cells)) else place

    def _look(self, image: Image, place: Place, zoom: float) -> Place:
        crop = _crop(image, place.box, MARGIN / zoom + (0.5 if place.cut else 0.05) * (place.box[2:] - place.box[:2]))
        groups = find_places(self._detect_in(image, crop, zoom), zoom)
        cells = [
            cell for each in groups if meet(each.box, place.box) and is_credible(each.cells) for cell in each.cells
        ]
        box = bounds(cells) if cells else place.box
        return Place(box, cells, zoom, bool(cells) and _is_cut(image, box, crop, zoom))

    def _detect_in(self, image: Image, crop: Array, zoom: float) -> list[Detection]:
        found = detect(self.network, image[crop[1] : crop[3], crop[0] : crop[2]], zoom, HINT_SCORE)
        return [cell._replace(polygon=cell.polygon + crop[:2]) for cell in found]


def _crop(image: Image, box: Array, margin: float | Array) -> Array:
    """`margin` is one for all sides, or one across and one down."""
    return (box + OUTWARDS * np.resize(margin, 4)).clip(0, np.tile(image.shape[1::-1], 2)).round().astype(int)


def _is_cut(image: Image, box: Array, crop: Array, zoom: float) -> bool:
    return bool(((np.abs(box - crop) < RIM / zoom) & (crop != (0, 0, *image.shape[1::-1]))).any())
