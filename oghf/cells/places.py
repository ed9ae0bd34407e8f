"""Groups of cells on a page, and how far to trust them."""

from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from oghf.arrays import Array
from oghf.cells.outlines import Detection
from oghf.document import SURE_OUTLINE
from oghf.geometry.disjoint_sets import DisjointSets
from oghf.geometry.polygons import box_around, shared_areas, to_shapes

MIN_SCORE = 0.3
CLEAR_SCORE = 0.65  # a cell under this is in doubt
SURE_SHARE = 0.2  # of a table's cells, at least
FEW_CELLS = 4  # so few may be a whole table, too small to show its rules
NEAR = 12  # in the network's pixels: cells with less between them are in one place
SAME_ROOM = 0.3  # of a cell: with more under cells of another look, both read the same spot
OUTWARDS = np.array([-1, -1, 1, 1])


class Place(NamedTuple):
    """A part of the page, and what the last look at it found."""

    box: Array  # left, top, right, bottom
    cells: list[Detection]
    zoom: float  # of that look
    cut: bool = False  # its cells ran up to the edge of that look, so there may be more

    def is_sure(self) -> bool:
        return sum(cell.score > SURE_OUTLINE for cell in self.cells) >= FEW_CELLS

    def holds(self, inner: "Place", share: float = 0.7) -> bool:
        shared = np.minimum(self.box[2:], inner.box[2:]) - np.maximum(self.box[:2], inner.box[:2])
        return self.is_sure() and bool(shared.clip(0).prod() > share * np.prod(inner.box[2:] - inner.box[:2]))


def find_places(cells: list[Detection], zoom: float, near: float = NEAR) -> list[Place]:
    """Group the cells whose boxes nearly touch."""
    if not cells:
        return []
    boxes = shapely.box(*(boxes_of(cells) + OUTWARDS * near / 2 / zoom).T)
    groups = [[cells[index] for index in group] for group in _linked(len(cells), shapely.STRtree(boxes).query(boxes))]
    return [Place(bounds(group), group, zoom) for group in groups]


def _linked(count: int, pairs: Array) -> list[list[int]]:
    """Return the groups of indices that `pairs`, (2, n), connect."""
    sets = DisjointSets(count)
    for first, second in pairs[:, pairs[0] < pairs[1]].T.tolist():
        sets.join(first, second)
    groups: dict[int, list[int]] = {}
    for index in range(count):
        groups.setdefault(sets.find(index), []).append(index)
    return list(groups.values())


def boxes_of(cells: list[Detection]) -> Array:
    points = np.concatenate([cell.polygon for cell in cells])
    starts = np.cumsum([0, *(len(cell.polygon) for cell in cells[:-1])])
    return np.hstack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)])


def bounds(cells: list[Detection]) -> Array:
    return np.array(box_around([cell.polygon for cell in cells]))


def meet(first: Array, second: Array) -> bool:
    return bool((first[:2] < second[2:]).all() and (second[:2] < first[2:]).all())


def kept(cells: list[Detection]) -> list[Detection]:
    """Leave out those that are only a hint."""
    return [cell for cell in cells if cell.score > MIN_SCORE]


def has_doubt(cells: list[Detection]) -> bool:
    return any(cell.score < CLEAR_SCORE for cell in kept(cells))


def is_credible(cells: list[Detection]) -> bool:
    """Grain and noise, much enlarged, give many cells and hardly a sure one."""
    return sum(cell.score > SURE_OUTLINE for cell in cells) > SURE_SHARE * len(kept(cells))


def _covered(cells: list[Detection], others: list[Detection]) -> Array:
    """Return the share of each cell that lies under the others."""
    shapes, over = (to_shapes([cell.polygon for cell in some]) for some in (cells, others))
    own, _, shared = shared_areas(shapes, over)
    return np.bincount(own, shared / np.maximum(shapely.area(shapes[own]), 1e-6), len(cells))


def without_repeats(places: list[Place]) -> list[Detection]:
    """Closer looks may overlap. The place with the most to show keeps its cells, and the others add theirs beside."""
    chosen: list[Detection] = []
    for place in sorted(places, key=lambda place: -sum(cell.score for cell in place.cells)):
        if is_credible(cells := kept(place.cells)):
            if chosen:
                cells = list(compress(cells, _covered(cells, chosen) < SAME_ROOM))
            chosen += cells
    return chosen
