"""Sets the text of a page's grids, and their captions."""

from collections.abc import Callable, Sequence
from functools import cache

from oghf.geometry.turns import upright_image
from oghf.grid.linked import Grid
from oghf.io.sources.pages import SourcePage
from oghf.links.evidence import Evidence
from oghf.links.network import Links
from oghf.text.engine import TextEngine
from oghf.transcription.pieces import Slot, read_slots
from oghf.transcription.ruled_cells import read_upright_table


def transcribe(
    grids: Sequence[Grid], evidence: Evidence, links: Links, page: SourcePage, engine: Callable[[], TextEngine]
) -> bool:
    """Return whether some text is in a script that the engine cannot read.

    Rules show a cell's shear and its limits, so a picture's ruled cell reads better whole than by its pieces.
    """
    image, cells = cache(lambda: upright_image(page.image, evidence.turns)), []
    for number, grid in enumerate(grids):
        typed = any(words is not None for own in grid.contents for words in evidence.pieces.words[own])
        if grid.ruled and not typed:
            read_upright_table(grid.table, image(), engine())
            continue
        for cell, own in zip(grid.table.cells, grid.contents, strict=True):
            value = cell.row >= (grid.table.header_rows or 0) and cell.colspan == 1
            cells.append((cell, Slot(own, (number, cell.col) if value else None)))
    slots = [slot for _, slot in cells] + [Slot(grid.caption) for grid in grids]
    texts = read_slots(slots, evidence.pieces, links.places, image, engine)
    for (cell, _), reading in zip(cells, texts.readings, strict=False):
        cell.text, cell.text_score = reading
    for grid, caption in zip(grids, texts.readings[len(cells) :], strict=True):
        grid.table.caption = " ".join(caption.text.split()) or None
    return texts.foreign
