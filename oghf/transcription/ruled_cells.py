"""Reads ruled cells whole: each is flattened along its rules, and its ink cut into lines."""

from collections.abc import Sequence

from oghf.arrays import Image
from oghf.document import Table
from oghf.io.sources.words import Word
from oghf.text.engine import Reading, TextEngine
from oghf.text.rapid import default_engine
from oghf.transcription.ink import find_ink
from oghf.transcription.lines import usual_height
from oghf.transcription.page_words import join_words, usual_turns, words_by_cell
from oghf.transcription.recognise import recognise
from oghf.transcription.second_look import second_look
from oghf.transcription.turns import find_turns, turn_table


def read_tables(
    tables: Sequence[Table], image: Image, engine: TextEngine | None = None, words: Sequence[Word] = ()
) -> None:
    """Set every cell's `text` and `text_score`, from the page's own `words` where it has any and else from `image`.

    A table whose text is not upright is renumbered so that its rows follow the text, and its `turns` is set.
    """
    for table in tables:
        if table.cells:
            _read_table(table, image, engine, words)


def read_upright_table(table: Table, image: Image, engine: TextEngine) -> None:
    """Set every cell's `text` and `text_score`."""
    _read_table(table, image, engine, (), upright=True)


def _read_table(
    table: Table, image: Image, engine: TextEngine | None, words: Sequence[Word], upright: bool = False
) -> None:
    typed = words_by_cell(table, words)
    readings = {index: Reading(join_words(some), 1.0) for index, some in typed.items()}
    others = [index for index in range(len(table.cells)) if index not in typed]
    inks, row = find_ink(table, image, others) if others else ({}, 0.0)
    turns = 0
    if typed and len(typed) >= len(inks):
        turns = (usual_turns([word for some in typed.values() for word in some]) - table.turns) % 4
    elif inks and not upright:
        turns, sampled = find_turns(inks, row, engine or default_engine())
        readings |= sampled
    turn_table(table, turns)
    if inks:
        engine = engine or default_engine()
        inks = {index: ink.turned(turns) for index, ink in inks.items()}
        height = usual_height(inks.values(), row)
        readings |= recognise({index: ink for index, ink in inks.items() if index not in readings}, height, engine)
        readings |= second_look(table, readings, inks, height, engine)
    for index, cell in enumerate(table.cells):
        cell.text, cell.text_score = readings.get(index, ("", 1.0))
    if turns:
        table.cells.sort(key=lambda cell: (cell.row, cell.col))
