"""Grids compared: links between neighbours (as ICDAR 2013 and cTDaR count them), and whole tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from oghf.data.labels import Slot
from oghf.metrics.matching import Pairs

Grid = Mapping[int, Slot]  # one table's cells, by their index in the picture
Link = tuple[int, int, str]


def neighbour_links(grid: Grid) -> set[Link]:
    """Link each cell to the next ones to its right and below, across any gap. Two cells have one link at most."""
    turned = {cell: Slot(slot.col, slot.row, slot.colspan, slot.rowspan) for cell, slot in grid.items()}
    return {*_links_along_rows(grid, "right"), *_links_along_rows(turned, "below")}


def _links_along_rows(grid: Grid, direction: str) -> Iterator[Link]:
    rows = defaultdict(list)
    for cell in sorted(grid, key=lambda cell: grid[cell].col):
        for row in range(grid[cell].row, grid[cell].row + grid[cell].rowspan):
            rows[row].append(cell)
    return ((first, second, direction) for cells in rows.values() for first, second in pairwise(cells))


def as_labelled(grid: Grid, pairs: Pairs) -> Grid:
    """Call each found cell by its label's index. One without a label gets a negative index of its own."""
    return {pairs.get(cell, -1 - cell): slot for cell, slot in grid.items()}


def same_slots(a: Grid, b: Grid) -> bool:
    """Whether every cell has the same place and spans, wherever each grid starts to count."""
    return _from_origin(a) == _from_origin(b)


def _from_origin(grid: Grid) -> Grid:
    top, left = min(slot.row for slot in grid.values()), min(slot.col for slot in grid.values())
    return {cell: slot._replace(row=slot.row - top, col=slot.col - left) for cell, slot in grid.items()}
