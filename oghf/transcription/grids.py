"""Sets the text of a page's grids, and their captions."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import cv2
import numpy as np

from oghf.arrays import Array, Image
from oghf.document import Cell
from oghf.geometry.turns import upright_image
from oghf.grid.linked import Grid
from oghf.io.sources.pages import SourcePage
from oghf.links.evidence import Evidence
from oghf.links.network import Links
from oghf.text.engine import TextEngine
from oghf.text.pieces import Pieces
from oghf.transcription.column_kinds import column_of
from oghf.transcription.ink import find_ink
from oghf.transcription.lines import Recogniser
from oghf.transcription.pieces import slot_of
from oghf.transcription.ruled_cells import ruled_slots
from oghf.transcription.slots import Slot, read_slots

ROOMY = 4.0


def transcribe(
    grids: Sequence[Grid], evidence: Evidence, links: Links, page: SourcePage, engine: Callable[[], TextEngine]
) -> bool:
    """Return whether some text is in a script that the engine cannot read. A PDF's own words need no engine."""
    image, pieces = cache(lambda: upright_image(page.image, evidence.turns)), evidence.pieces
    slots = [slot for at, grid in enumerate(grids) for slot in grid_slots(grid, at, pieces, links.places, image)]
    captions = [slot_of(grid.caption, pieces, links.places, image) for grid in grids]
    texts = read_slots(slots + captions, Recogniser(engine))
    for cell, reading in zip((cell for grid in grids for cell in grid.table.cells), texts.readings, strict=False):
        cell.text, cell.text_score = reading
    for grid, caption in zip(grids, texts.readings[len(slots) :], strict=True):
        grid.table.caption = " ".join(caption.text.split()) or None
    return texts.foreign


def grid_slots(grid: Grid, number: int, pieces: Pieces, places: Array, image: Callable[[], Image]) -> list[Slot]:
    """Rules show a cell's shear and its limits, so a picture's ruled cell reads better whole than by its pieces."""
    table = grid.table
    if grid.ruled and not any(words is not None for own in grid.contents for words in pieces.words[own]):
        roomy = [_is_roomy(cell, pieces.take(own)) for cell, own in zip(table.cells, grid.contents, strict=True)]
        slots = ruled_slots(table, number, *find_ink(table, image(), [at for at, flag in enumerate(roomy) if not flag]))
        for at, own in enumerate(grid.contents):
            if roomy[at]:
                slots[at] = slot_of(own, pieces, places, image, column_of(table.cells[at], table, number))
            else:  # on crumpled paper, text may not follow the rules
                slots[at].others.append(partial(lambda own: slot_of(own, pieces, places, image).lines, own))
        return slots
    return [
        slot_of(own, pieces, places, image, column_of(cell, table, number))
        for cell, own in zip(table.cells, grid.contents, strict=True)
    ]


def _is_roomy(cell: Cell, own: Pieces) -> bool:
    """Whether its lines fill little of its shorter side. The rest would show only creases, and set the wrong scale."""
    lines = own.heights[~own.stray]
    return bool(len(lines) and min(cv2.minAreaRect(cell.polygon.astype(np.float32))[1]) > ROOMY * lines.sum())
