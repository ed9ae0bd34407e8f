"""Finds which way up a table's text is, and renumbers the grid to follow it."""

import numpy as np

from oghf.document import Table
from oghf.text.engine import Reading, TextEngine
from oghf.text.ink import Ink
from oghf.text.lines import usual_height
from oghf.text.recognise import recognise

SAMPLE = 8  # cells
SURE = 0.96  # a sample that reads this well is upright
LEAD = 0.12  # by how much another way up must read better
LEGIBLE = 0.75


def find_turns(inks: dict[int, Ink], row: float, engine: TextEngine) -> tuple[int, dict[int, Reading]]:
    """Return the clockwise quarter turns of the ink, 0 if in doubt, and the cells that were read on the way."""
    sample = _sample(inks)

    def attempt(turns: int) -> dict[int, Reading]:
        height = usual_height((ink.turned(turns) for ink in inks.values()), row)
        return recognise({index: inks[index].turned(turns) for index in sample}, height, engine)

    attempts = [attempt(0)]
    if len(sample) < 2 or _merits(attempts[0]).mean() >= SURE:
        return 0, attempts[0]
    attempts += [attempt(turns) for turns in (1, 2, 3)]
    merits = np.array([_merits(readings).mean() for readings in attempts])
    best = int(merits.argmax())
    turns = best if merits[best] >= max(LEGIBLE, merits[0] + LEAD) else 0
    return turns, attempts[turns]


def _sample(inks: dict[int, Ink]) -> list[int]:
    """Return cells with a usual amount of ink or somewhat more: enough to tell by, and quick to read."""
    ranked = sorted(inks, key=lambda index: np.count_nonzero(inks[index].mask) * min(inks[index].strength, 1))
    if len(ranked) <= SAMPLE:
        return ranked
    last = max(int(0.9 * (len(ranked) - 1)), SAMPLE - 1)
    first = min(int(0.4 * len(ranked)), last - SAMPLE + 1)
    return [ranked[place] for place in np.linspace(first, last, SAMPLE).round().astype(int)]


def _merits(readings: dict[int, Reading]) -> np.ndarray:
    return np.array([reading.score for reading in readings.values()])


def turn_table(table: Table, turns: int) -> None:
    """Renumber a grid whose text lies a further `turns` quarter turns clockwise."""
    for _ in range(turns):
        columns = max(cell.col + cell.colspan for cell in table.cells)
        for cell in table.cells:
            cell.row, cell.col = columns - cell.col - cell.colspan, cell.row
            cell.rowspan, cell.colspan = cell.colspan, cell.rowspan
    if turns:
        table.turns = (table.turns + turns) % 4
        table.cells.sort(key=lambda cell: (cell.row, cell.col))
