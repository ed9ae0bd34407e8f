"""The truth for a picture's pieces, from its labels: cells with slots, PubTables-1M's classes, or only table boxes."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from oghf.arrays import Array
from oghf.data.labels import Label
from oghf.data.links import example
from oghf.detection.classes import COLUMN, HEADER, ROW, SECTION, SPAN, TABLE
from oghf.document import Cell, Table
from oghf.geometry.polygons import box_around
from oghf.links.evidence import Membership
from oghf.text.pieces import Pieces


def tables_of(labels: Sequence[Label]) -> list[Table]:
    """Return the labelled tables. One of which only the box is known has no cells."""
    if placed := [(label, label.slot) for label in labels if label.slot]:
        numbers = sorted({label.table for label, _ in placed})
        groups = [[Cell(label.polygon, 1.0, *slot) for label, slot in placed if label.table == n] for n in numbers]
        return [Table(cells, box_around([cell.polygon for cell in cells])) for cells in groups]
    names = np.array([label.category.casefold() for label in labels], str)
    boxes = np.array([box_around([label.polygon]) for label in labels]).reshape(-1, 4)
    if ROW in names and COLUMN in names:
        return [_crossed(names, boxes)]
    return [Table([], tuple(box)) for box in boxes[np.char.endswith(names, TABLE)].tolist()]


def _crossed(names: Array, boxes: Array) -> Table:
    tracks = [boxes[names == name][:, axis::2] for axis, name in enumerate((COLUMN, ROW))]
    xs, ys = (np.append(np.sort(each[:, 0]), each.max()) for each in tracks)

    def covered(cuts: Array, low: float, high: float) -> tuple[int, int]:
        first, last = np.searchsorted((cuts[1:] + cuts[:-1]) / 2, [low, high]).tolist()
        return first, last

    spans = [(covered(xs, *box[::2]), covered(ys, *box[1::2])) for box in boxes[np.isin(names, [SPAN, SECTION])]]
    slots = [((x, x + 1), (y, y + 1)) for y, x in product(range(len(ys) - 1), range(len(xs) - 1))]
    taken, cells = np.zeros((len(ys) - 1, len(xs) - 1), bool), []
    for (left, right), (top, bottom) in spans + slots:
        if (own := taken[top:bottom, left:right]).size and not own.any():
            own[:] = True
            corners = np.column_stack([xs[[left, right, right, left]], ys[[top, top, bottom, bottom]]])
            cells.append(Cell(corners, 1.0, top, left, bottom - top, right - left))
    header_rows = max((covered(ys, *box[1::2])[1] for box in boxes[names == HEADER]), default=0)
    return Table(cells, (xs[0], ys[0], xs[-1], ys[-1]), header_rows=header_rows)


def truth_of(pieces: Pieces, tables: Sequence[Table]) -> Array:
    """Return `Example.truth`. A piece whose two ends lie in different cells teaches nothing about rows or columns."""
    found = Membership.of(pieces.centres, tables)
    truth = np.full((len(pieces), len(example.OUTSIDE)), example.UNKNOWN)
    truth[:, example.TABLE], truth[found.table < 0, example.HEADER] = found.table, 0
    truth[found.table >= 0, example.CAPTION] = 0
    first, last = (Membership.of(pieces.lines[:, end], tables) for end in (2, -3))
    whole = (first.slots == last.slots).all(axis=1) | (first.table != last.table)
    for number, table in enumerate(tables):
        own = found.table == number
        if table.cells:
            truth[own & whole, example.TOP : example.RIGHT + 1] = found.slots[own & whole]
        if table.header_rows is not None:
            truth[own, example.HEADER] = found.slots[own, 0] < table.header_rows
    return truth
