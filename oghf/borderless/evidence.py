"""What speaks for a table's ruled cells, and what for a reading by its text's layout."""

import numpy as np
import shapely

from oghf.arrays import Image
from oghf.borderless.print import find_print
from oghf.borderless.reader import Reading
from oghf.borderless.view import view_of
from oghf.document import Table
from oghf.polygons import shared_areas, to_shapes

WHITE = 245  # paper as a PDF or a scanner gives it, and a camera does not
LEAST_PRINT = 0.002  # of a table's area
PROSE_SPANNED = 0.3  # of the slots
IN_ONE_CELL = 0.8  # of a cell of the layout: with less in one ruled cell, a rule runs through it


def bend_of(table: Table) -> float:
    """Return how far a usual row strays from a straight strip, in its own height. A turned table is not bent."""
    strays = []
    for row in {cell.row for cell in table.cells}:
        cells = to_shapes([cell.polygon for cell in table.cells if cell.row == row and cell.rowspan == 1])
        if (area := shapely.area(cells).sum()) > 0:
            strip = shapely.oriented_envelope(shapely.geometrycollections(cells))
            strays.append(strip.area / area - 1)
    return float(np.median(strays)) if strays else 0.0


def crowding(reading: Reading, ruled: list[Table]) -> tuple[float, float]:
    """Return the reading's texts to a ruled cell that holds any: all of them, and those side by side in one row.

    Texts outside every ruled cell count as in one cell.
    """
    shapes = to_shapes([cell.polygon for table in ruled for cell in table.cells])
    texts, holders = shapely.STRtree(shapes).query(shapely.points(reading.centres[reading.filled]), "within")
    rows = np.array([cell.row for cell in reading.table.cells])[reading.filled]
    owners = np.full(len(rows), -1)
    owners[texts] = holders
    pairs = set(zip(owners.tolist(), rows.tolist(), strict=True))
    return len(rows) / max(len(set(owners.tolist())), 1), len(rows) / max(len(pairs), 1)


def runs_across(table: Table) -> bool:
    """Whether phrases cross the columns all over, as when the spaces of justified prose line up by chance."""
    spanned = sum(cell.rowspan * cell.colspan for cell in table.cells if cell.colspan > 1)
    return bool(spanned > PROSE_SPANNED * np.prod(table.shape))


def has_print(table: Table, image: Image) -> bool:
    return bool(find_print(view_of(image, np.array(table.box)).image).mask.mean() > LEAST_PRINT)


def is_clean_page(image: Image) -> bool:
    return bool(np.median(image[::8, ::8].min(axis=2)) >= WHITE)


def straddling(reading: Reading, ruled: list[Table]) -> float:
    """Return the share of the reading's cells with text that a rule runs through.

    A true layout only parts ruled cells further. A form's layout does not: its rules jump from row to row.
    """
    shapes = to_shapes([cell.polygon for table in ruled for cell in table.cells])
    cells = to_shapes([cell.polygon for cell in reading.table.cells])[reading.filled]
    owners, _, overlaps = shared_areas(cells, shapes)
    largest = np.zeros(len(cells))
    np.maximum.at(largest, owners, overlaps)
    covered = np.bincount(owners, overlaps, len(cells))
    return float((largest < IN_ONE_CELL * covered).sum() / max(len(cells), 1))
