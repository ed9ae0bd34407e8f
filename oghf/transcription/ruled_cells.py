"""Reads ruled cells whole: each is flattened along its rules, and its ink cut into lines."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from oghf.arrays import Image
from oghf.document import Table
from oghf.io.sources.words import Word
from oghf.text.engine import TextEngine
from oghf.text.rapid import default_engine
from oghf.transcription.column_kinds import column_of
from oghf.transcription.cutting import cut_lines, usual_height
from oghf.transcription.ink import Ink, find_ink
from oghf.transcription.lines import Recogniser
from oghf.transcription.page_words import usual_turns, words_by_cell
from oghf.transcription.slots import Slot, read_slots
from oghf.transcription.turns import find_turns, turn_table


def read_tables(
    tables: Sequence[Table], image: Image, engine: TextEngine | None = None, words: Sequence[Word] = ()
) -> None:
    """Set every cell's `text` and `text_score`, from the page's own `words` where it has any and else from `image`.

    A table whose text is not upright is renumbered so that its rows follow the text, and its `turns` is set.
    """
    read_ruled(tables, image, engine, words)


def read_ruled(tables: Sequence[Table], image: Image, engine: TextEngine | None, words: Sequence[Word]) -> bool:
    """As `read_tables`. Return whether some text is in a script that the engine cannot read."""
    recogniser = Recogniser(lambda: engine or default_engine())
    cells, slots = [], []
    for number, table in enumerate(table for table in tables if table.cells):
        typed = words_by_cell(table, words)
        others = [index for index in range(len(table.cells)) if index not in typed]
        inks, row = find_ink(table, image, others) if others else ({}, 0.0)
        if typed and len(typed) >= len(inks):
            turns = (usual_turns([word for some in typed.values() for word in some]) - table.turns) % 4
        else:
            turns = find_turns(inks, row, recogniser) if inks else 0
        turn_table(table, turns)
        own = ruled_slots(table, number, {index: ink.turned(turns) for index, ink in inks.items()}, row)
        for index, some in typed.items():
            own[index].words = some
        cells += table.cells
        slots += own
        if turns:
            table.cells.sort(key=lambda cell: (cell.row, cell.col))
    texts = read_slots(slots, recogniser)
    for cell, reading in zip(cells, texts.readings, strict=True):
        cell.text, cell.text_score = reading
    return texts.foreign


def ruled_slots(table: Table, number: int, inks: dict[int, Ink], row: float) -> list[Slot]:
    """Return a slot for each cell. `inks` are upright, and `row` is an ordinary row's height at their scale."""
    height = usual_height(inks.values(), row)
    slots = [Slot(column=column_of(cell, table, number)) for cell in table.cells]
    for index, ink in inks.items():
        slots[index].lines = cut_lines(ink, height)
        rows, columns = (np.ptp(places) for places in np.nonzero(ink.mask))
        if rows > max(2 * height, 1.2 * columns):  # a narrow column's heading may read upwards, or downwards
            slots[index].others += [partial(cut_lines, ink.turned(turns), height) for turns in (3, 1)]
    return slots
