"""From loose cell outlines to tables."""

from collections.abc import Sequence

import numpy as np

from oghf.arrays import Image
from oghf.document import Cell, Table
from oghf.geometry.polygons import box_around
from oghf.geometry.reading_order import in_reading_order
from oghf.grid.blocks import find_blocks
from oghf.grid.lookalikes import is_chart, is_cloth, is_plot
from oghf.grid.outlines import clean_outline
from oghf.grid.overlaps import without_doubles
from oghf.grid.repair import repaired


def build_tables(cells: Sequence[Cell], image: Image | None = None) -> list[Table]:
    """Return the tables that the outlines form, in reading order, with new cells that have rows, columns and spans.

    Only the `image` can tell a cloth or a plot from a table without text, and a missed corner from an open one.
    """
    usable = [(cell, outline) for cell in cells if (outline := clean_outline(cell.polygon)) is not None]
    if len(usable) < 2:
        return []
    kept = without_doubles([outline for _, outline in usable], [cell.score for cell, _ in usable])
    blocks = find_blocks([usable[index][0] for index in kept], [usable[index][1] for index in kept])
    blocks = [
        block
        for block in blocks
        if not is_chart(block) and (image is None or not (is_cloth(block, image) or is_plot(block, image)))
    ]
    return in_reading_order([_table(repaired(block, image)) for block in blocks])


def _table(cells: list[Cell]) -> Table:
    score = float(np.mean([cell.score for cell in cells]))
    return Table(
        sorted(cells, key=lambda cell: (cell.row, cell.col)), box_around([cell.polygon for cell in cells]), score
    )
