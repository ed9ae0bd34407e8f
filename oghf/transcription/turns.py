"""Finds which way up a table's text is, and renumbers the grid to follow it."""

import numpy as np

from oghf.document import Table
from oghf.transcription.cutting import SMALL, cut_lines, usual_height
from oghf.transcription.ink import Ink
from oghf.transcription.lines import Line, Recogniser

SAMPLE = 8  # cells
LEAD = 0.12  # by how much another way up must read better
LEGIBLE = 0.75
WORD = 1.8  # a line this long, in heights, has several characters
LONGER = 1.5  # lines that are so much longer one way than the other run that way


def find_turns(inks: dict[int, Ink], row: float, recogniser: Recogniser) -> int:
    """Return the clockwise quarter turns of the ink: 0 if in doubt."""
    sample = _sample(inks)
    heights = [usual_height((ink.turned(turns) for ink in inks.values()), row) for turns in (0, 1)]

    def cut(turns: int) -> list[list[Line]]:
        cells = (cut_lines(inks[index].turned(turns), heights[turns % 2]) for index in sample)
        least = SMALL * heights[turns % 2]  # dashes and dots read alike any way up
        return [lines for cell in cells if (lines := [line for line in cell if line.box[3] - line.box[1] >= least])]

    def merit(turns: int) -> float:
        cells = cut(turns)
        readings = iter(recogniser.first([line for cell in cells for line in cell]))
        return sum(min([next(readings).score for _ in cell]) for cell in cells) / max(len(cells), 1)

    if len(sample) < 2:
        return 0
    level, upright, as_it_is = _line_length(cut(0)), _line_length(cut(1)), merit(0)
    sideways = upright > max(LONGER * level, WORD)  # words on their sides are cut into letters, which may read well
    if (as_it_is > 1 - LEAD or not cut(0)) and not sideways:
        return 0
    others = (1, 3) if sideways else (2,) if level > max(LONGER * upright, WORD) else (1, 2, 3)
    merits = {turns: merit(turns) for turns in others}
    best = max(others, key=merits.__getitem__)
    return best if merits[best] >= max(LEGIBLE, as_it_is + (0 if sideways else LEAD)) else 0


def _line_length(cells: list[list[Line]]) -> float:
    """Return the usual width of the lines, in units of their height."""
    return float(np.median([line.ink.shape[1] / len(line.ink) for cell in cells for line in cell])) if cells else 1.0


def _sample(inks: dict[int, Ink]) -> list[int]:
    """Return cells with a usual amount of ink or somewhat more: enough to tell by, and quick to read."""
    ranked = sorted(inks, key=lambda index: np.count_nonzero(inks[index].mask) * min(inks[index].strength, 1))
    if len(ranked) <= SAMPLE:
        return ranked
    last = max(int(0.9 * (len(ranked) - 1)), SAMPLE - 1)
    first = min(int(0.4 * len(ranked)), last - SAMPLE + 1)
    return [ranked[place] for place in np.linspace(first, last, SAMPLE).round().astype(int)]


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
