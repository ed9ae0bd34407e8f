"""From loose cell outlines to tables."""

import numpy as np

from oghf.document import Cell, Table
from oghf.grid.contacts import agree_on_tops, find_contacts, renumbered, turn_upright
from oghf.grid.lines import find_bounds
from oghf.grid.outlines import Outlines, clean_outline


def build_tables(cells: list[Cell]) -> list[Table]:
    """Return the tables that the outlines form, in reading order, with new cells that have rows, columns and spans."""
    usable = [(cell, outline) for cell in cells if (outline := clean_outline(cell.polygon)) is not None]
    if len(usable) < 2:
        return []
    outlines = Outlines([outline for _, outline in usable])
    contacts = find_contacts(outlines)
    group, tops = agree_on_tops(len(outlines), contacts)
    tops = turn_upright(outlines, group, tops)
    outlines.renumber(tops)
    bounds = find_bounds(outlines, renumbered(contacts, tops), group).tolist()
    tables = []
    for name in np.unique(group):
        members = []
        for index in np.flatnonzero(group == name):
            (top, left, bottom, right), cell = bounds[index], usable[index][0]
            members.append(Cell(cell.polygon, cell.score, top, left, max(bottom - top, 1), max(right - left, 1)))
        if len(members) > 1:
            points = np.concatenate([cell.polygon for cell in members])
            box = (*points.min(axis=0).tolist(), *points.max(axis=0).tolist())
            members.sort(key=lambda cell: (cell.row, cell.col))
            tables.append(Table(members, box, float(np.mean([cell.score for cell in members]))))
    return sorted(tables, key=lambda table: table.box[1])
