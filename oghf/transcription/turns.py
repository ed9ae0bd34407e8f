"""Finds which way up a table's text is, and renumbers the grid to follow it."""

import numpy as np

from oghf.document import Table
from oghf.text.engine import Reading, TextEngine
from oghf.transcription.ink import Ink
from oghf.transcription.lines import cut_lines, usual_height
from oghf.transcription.recognise import recognise

SAMPLE = 8  # cells
LEAD = 0.12  # by how much another way up must read better
LEGIBLE = 0.75
WORD = 1.8  # a line this long, in heights, has several characters
LONGER = 1.5  # lines that are so much longer one way than the other run that way


def find_turns(inks: dict[int, Ink], row: float, engine: TextEngine) -> tuple[int, dict[int, Reading]]:
    """Return the clockwise quarter turns of the ink, 0 if in doubt, and the cells that were read on the way."""
    sample = _sample(inks)
    heights = [usual_height((ink.turned(turns) for ink in inks.values()), row) for turns in (0, 1)]

    def attempt(turns: int) -> dict[int, Reading]:
        return recognise({index: inks[index].turned(turns) for index in sample}, heights[turns % 2], engine)

    level, upright = (_line_length([inks[i].turned(turns) for i in sample], heights[turns]) for turns in (0, 1))
    attempts = {0: attempt(0)}
    sideways = upright > max(LONGER * level, WORD)  # words on their sides are cut into letters, which may read well
    if len(sample) < 2 or (_merit(attempts[0]) > 1 - LEAD and not sideways):
        return 0, attempts[0]
    others = (1, 3) if sideways else (2,) if level > max(LONGER * upright, WORD) else (1, 2, 3)
    attempts |= {turns: attempt(turns) for turns in others}
    best = max(others, key=lambda turns: _merit(attempts[turns]))
    turns = best if _merit(attempts[best]) >= max(LEGIBLE, _merit(attempts[0]) + (0 if sideways else LEAD)) else 0
    return turns, attempts[turns]


def _line_length(inks: list[Ink], height: float) -> float:
    """Return the usual width of the lines, in units of their height."""
    lines = [line[0] for ink in inks for line in cut_lines(ink, height) if not isinstance(line[0], Reading)]
    return float(np.median([line.shape[1] / len(line) for line in lines])) if lines else 1.0


def _sample(inks: dict[int, Ink]) -> list[int]:
    """Return cells with a usual amount of ink or somewhat more: enough to tell by, and quick to read."""
    ranked = sorted(inks, key=lambda index: np.count_nonzero(inks[index].mask) * min(inks[index].strength, 1))
    if len(ranked) <= SAMPLE:
        return ranked
    last = max(int(0.9 * (len(ranked) - 1)), SAMPLE - 1)
    first = min(int(0.4 * len(ranked)), last - SAMPLE + 1)
    return [ranked[place] for place in np.linspace(first, last, SAMPLE).round().astype(int)]


def _merit(readings: dict[int, Reading]) -> float:
    return sum(reading.score for reading in readings.values()) / len(readings)


def turn_table(table: Table, turns: int) -> None:
    """Renumber a grid whose text lies a further `turns` quarter turns clockwise. Its cells keep their order."""
    for _ in range(turns):
        columns = max(cell.col + cell.colspan for cell in table.cells)
        for cell in table.cells:
            cell.row, cell.col = columns - cell.col - cell.colspan, cell.row
            cell.rowspan, cell.colspan = cell.colspan, cell.rowspan
    if turns:
        table.header_rows = None  # it was found at another side
    table.turns = (table.turns + turns) % 4
