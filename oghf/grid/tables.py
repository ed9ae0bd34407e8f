"""From loose cell outlines to tables.

Sides that face each other or meet end to end form one grid line, which is carried through a spanning cell. A gap of up
to half a row's height is a double rule if the lines go on across it. Outlines that are not finite or have no area are
ignored. The cell model's faults are mended:
- A hole is drawn, and cut along the lines that reach it from both sides. A corner is drawn only if its rules show.
- Of a cell found twice, or both whole and in parts, the reading with the better score stays.
- Merged or split cells are redrawn if the outline has an inward corner, if they score under 0.5 among surer cells, or
  if they lie in a lattice of like, nearly square cells, 6 x 6 or larger.
- Of two cells in one slot, the better keeps it. The other keeps its other slots, or is dropped.

These are not tables: a lone frame, wedges of a pie, bars of many heights, two or three cells that score under 0.5,
blank cells whose colours alternate both ways, and a grid without writing that a curve crosses or bars cut up, if its
cells are at least 10 px thick.
"""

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
