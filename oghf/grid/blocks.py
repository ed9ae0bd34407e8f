"""Groups outlines into blocks of neighbours, and gives every slot of a block at most one owner."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from oghf.arrays import Array, Points
from oghf.document import SURE_OUTLINE, Cell
from oghf.grid.contacts import agree_on_tops, find_contacts, renumbered, turn_upright
from oghf.grid.lines import find_bounds
from oghf.grid.outlines import Outlines
from oghf.grid.seams import within_tables

UNSETTLED = 0.8 * SURE_OUTLINE  # the highest score of a cell that its neighbours contradict


@dataclass(eq=False)
class Block:
    """Cells that hang together. Cell i has outline `members[i]` of `outlines`, whose sides are numbered upright."""

    cells: list[Cell]
    members: list[int]
    outlines: Outlines
    snug: Array  # for each outline: it shares a whole side with a neighbour

    def side(self, index: int, side: int) -> Points:
        return self.outlines.side(self.members[index], side)[0]


def find_blocks(cells: Sequence[Cell], polygons: Sequence[Points]) -> list[Block]:
    """Return the blocks of two cells or more, as copies with slots. `polygons` are the cells' clean outlines."""
    if len(cells) < 2:
        return []
    outlines = Outlines(polygons)
    contacts = within_tables(find_contacts(outlines), outlines.thickness)
    group, tops = agree_on_tops(len(outlines), contacts)
    tops = turn_upright(outlines, group, tops)
    outlines.renumber(tops)
    bounds = find_bounds(outlines, renumbered(contacts, tops), group).tolist()
    snug = np.zeros(len(cells), bool)
    snug[[cell for contact in contacts if contact.flush == 2 for cell in (contact.a, contact.b)]] = True
    groups = defaultdict(list)
    for index, name in enumerate(group.tolist()):
        groups[name].append(index)
    blocks = []
    for members in groups.values():
        placed = {index: _placed(cells[index], *bounds[index]) for index in members}
        placed = _one_owner_a_slot(placed, outlines) if len(placed) > 1 else {}
        if len(placed) > 1:
            blocks.append(Block(list(placed.values()), list(placed), outlines, snug))
    return blocks


def bounds_of(cells: Sequence[Cell]) -> Array:
    """Return (n, 4): the top, left, bottom and right grid line of each cell."""
    return np.array([(cell.row, cell.col, cell.row + cell.rowspan, cell.col + cell.colspan) for cell in cells])


def owners_of(cells: Sequence[Cell]) -> Array:
    """Return (rows, columns): the index of the cell in each slot, or -1."""
    bounds = bounds_of(cells)
    owners = np.full(bounds[:, 2:].max(axis=0), -1, np.int32)
    for index, (top, left, bottom, right) in enumerate(bounds.tolist()):
        owners[top:bottom, left:right] = index
    return owners


def _placed(cell: Cell, top: int, left: int, bottom: int, right: int) -> Cell:
    return replace(cell, row=top, col=left, rowspan=max(bottom - top, 1), colspan=max(right - left, 1))


def _one_owner_a_slot(cells: dict[int, Cell], outlines: Outlines) -> dict[int, Cell]:
    """Let the better cell keep a contested slot, and the other what is left of its own. Both become doubtful."""
    owners = np.full(bounds_of(list(cells.values()))[:, 2:].max(axis=0), -1, np.int32)
    kept: dict[int, Cell] = {}
    for index in sorted(cells, key=lambda index: (outlines.dented[index], -cells[index].score, -outlines.area[index])):
        cell = cells[index]
        slots = owners[cell.row : cell.row + cell.rowspan, cell.col : cell.col + cell.colspan]
        if slots.max() >= 0:
            rivals = [] if outlines.dented[index] else np.unique(slots[slots >= 0]).tolist()
            for rival in (cell, *(kept[other] for other in rivals)):
                rival.score = min(rival.score, UNSETTLED)
            if slots.min() >= 0:
                continue
            row, col = np.argwhere(slots < 0)[0].tolist()
            cell.colspan = int(np.cumprod(slots[row, col:] < 0).sum())
            cell.rowspan = int(np.cumprod((slots[row:, col : col + cell.colspan] < 0).all(axis=1)).sum())
            cell.row, cell.col = cell.row + row, cell.col + col
            slots = slots[row : row + cell.rowspan, col : col + cell.colspan]
        slots[:] = index
        kept[index] = cell
    # A line that no cell ends on cannot be seen, so it does not count.
    bounds = bounds_of(list(kept.values()))
    for axis in range(2):
        bounds[:, axis::2] = np.unique(bounds[:, axis::2], return_inverse=True)[1].reshape(-1, 2)  # for NumPy 1
    for cell, (top, left, bottom, right) in zip(kept.values(), bounds.tolist(), strict=True):
        cell.row, cell.col, cell.rowspan, cell.colspan = top, left, bottom - top, right - left
    return kept
