"""Reads one table by its text's layout: straighten it, detect its rows, columns and spans, and cross them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oghf.arrays import Array, Image
from oghf.borderless.grid import MIN_SCORE, Grid, find_grid
from oghf.borderless.print import Print, find_print, is_sideways, skew_of
from oghf.borderless.view import View, view_of
from oghf.detection.detector import MAX_SIZE, BoxDetector
from oghf.document import Cell, Table
from oghf.polygons import box_around

MARGIN = 3.0  # round a box, in letters' heights
MOST_LETTER = 14  # pixels: larger print is reduced, to save time
LETTERS = (6.0, 11.0)  # the heights, in the network's pixels before any stretch, that it reads best
MOST_SIZE = 1280
LONG_LINE, FULL_LINE = 15, 0.8  # in letters' heights; and of the cell's width
USUAL_TURNS, USUAL_LEAD = 3, 0.05  # most sideways tables read upwards, and count as so much surer


class Reading(NamedTuple):
    table: Table
    filled: Array  # (cells,) booleans: which have text
    centres: Array  # (cells, 2): of each cell's text, on the page
    long_lines: float = 0.0  # the share of the texts that are long, and run from one side of their cell to the other


def read_borderless(page: Image, box: Array, detector: BoxDetector) -> Reading | None:
    """Return the table in or about `box`, if the detector finds rows and columns there."""
    view = view_of(page, box)
    found = find_print(view.image)
    letter = found.letter * view.matrix[0, 0]
    view = view_of(page, box + MARGIN * letter * np.array([-1, -1, 1, 1]))
    if (zoom := MOST_LETTER * view.matrix[0, 0] / letter) < 1:
        view = view.scaled(zoom)
    sideways = is_sideways(found)
    skew = skew_of(np.rot90(found.mask, int(sideways)))
    readings = [
        _read(view.straightened(90 * turns + skew), turns, detector) for turns in ((1, 3) if sideways else (0,))
    ]
    return max(filter(None, readings), key=_merit, default=None)


def _merit(reading: Reading) -> float:
    return reading.table.score + USUAL_LEAD * (reading.table.turns == USUAL_TURNS)


def _read(view: View, turns: int, detector: BoxDetector) -> Reading | None:
    found = find_print(view.image)
    if not found.mask.any():
        return None
    grid = find_grid(_fitted(detector, found).find(view.image, MIN_SCORE), detector.classes, found)
    if grid is None:
        return None
    outlines = [grid.outline(block) for block in grid.blocks]
    cells = [
        Cell(
            view.to_page(outline), grid.score(each), each.top, each.left, each.bottom - each.top, each.right - each.left
        )
        for each, outline in zip(grid.blocks, outlines, strict=True)
    ]
    score = float(np.mean([cell.score for cell in cells]))
    table = Table(cells, box_around([cell.polygon for cell in cells]), score, turns, header_rows=grid.header_rows)
    filled, centres, long = _texts(grid, found)
    return Reading(table, filled, view.to_page(centres), float(long.sum() / max(filled.sum(), 1)))


def _fitted(detector: BoxDetector, found: Print) -> BoxDetector:
    """A long table gets a larger input, and a short one a smaller, so that letters keep a size that was trained on."""
    side = np.sqrt(found.mask.size)
    letter = np.clip(found.letter * detector.inference.size / side, *LETTERS)
    size = int(
        np.clip(letter / found.letter * side, detector.inference.size / 2, max(MOST_SIZE, detector.inference.size))
    )
    return replace(detector, inference=replace(detector.inference, size=min(max(size, 64), MAX_SIZE)))


def _texts(grid: Grid, found: Print) -> tuple[Array, Array, Array]:
    filled, centres, long = [], [], []
    for block in grid.blocks:
        (left, top), (right, bottom) = np.round(grid.outline(block)[::2]).astype(int)
        ys, xs = np.nonzero(found.mask[top:bottom, left:right])
        filled.append(len(xs) > 0.1 * found.letter**2)
        centres.append((left + xs.mean(), top + ys.mean()) if len(xs) else (left, top))
        long.append(len(xs) > 0 and np.ptp(xs) > max(LONG_LINE * found.letter, FULL_LINE * (right - left)))
    return np.array(filled), np.array(centres, float), np.array(long)
