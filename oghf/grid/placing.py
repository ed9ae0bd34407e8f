"""From grids in the upright frame to the page's tables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oghf.document import Table
from oghf.geometry.boxes import coverage
from oghf.geometry.polygons import box_around
from oghf.geometry.reading_order import in_reading_order
from oghf.geometry.turns import from_upright
from oghf.grid.linked import Grid
from oghf.links.evidence import Evidence

SURE_BOX = 0.8  # the score of a detected table that is listed even though no grid was found in it
TOUCHED = 0.1  # of its box, by a grid


def page_tables(grids: Sequence[Grid], evidence: Evidence, size: tuple[int, int]) -> list[Table]:
    """Return them in reading order, on a page of this size. Their rows still follow the text."""
    tables = [grid.table for grid in grids]
    read = np.reshape([table.box for table in tables], (-1, 4))
    tables += [
        replace(table, category=None)
        for table in evidence.boxes or ()
        if table.score >= SURE_BOX and coverage(read, np.array([table.box])).sum() < TOUCHED
    ]
    return [_on_page(table, evidence.turns, size) for table in in_reading_order(tables)]


def _on_page(table: Table, turns: int, size: tuple[int, int]) -> Table:
    cells = [replace(cell, polygon=from_upright(cell.polygon, turns, size).clip(0, size)) for cell in table.cells]
    outlines = [cell.polygon for cell in cells] or [from_upright(np.reshape(table.box, (2, 2)), turns, size)]
    return replace(table, cells=cells, box=box_around(outlines), turns=turns)
