"""A picture's labels, as tables in the frame in which its text is upright."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oghf.arrays import Array
from oghf.data.labels import Label, Slot
from oghf.data.links.labelled import tables_of
from oghf.detection.classes import COLUMN, ROW, TABLE
from oghf.document import Table
from oghf.geometry.polygons import box_around
from oghf.geometry.turns import to_upright


def true_tables(
    labels: Sequence[Label], marks_headers: bool, turns: int = 0, size: tuple[int, int] = (0, 0)
) -> list[Table]:
    """In a set that `marks_headers`, a table without a marked cell has no header. In another, that is not known."""
    labels = [replace(label, polygon=to_upright(label.polygon, turns, size)) for label in labels]
    tables = []
    for own in _by_table(labels):
        for table in tables_of(_along_the_text(own) if turns % 2 else own):
            if marks_headers and any(label.slot for label in own):
                table.header_rows = max((label.slot.row + 1 for label in own if label.slot and label.header), default=0)
            tables.append(table)
    return tables


def _by_table(labels: Sequence[Label]) -> list[list[Label]]:
    """Cells name their table. Rows and columns belong to the box that they lie in."""
    placed = [label for label in labels if label.slot]
    groups = [[label for label in placed if label.table == n] for n in sorted({label.table for label in placed})]
    boxes = [label for label in labels if not label.slot and label.category.casefold().endswith(TABLE)]
    parts = [label for label in labels if not label.slot and label not in boxes]
    if not boxes:
        return groups or [parts]
    return groups + [[box, *_inside(box, parts)] for box in boxes if not _inside(box, placed)]


def _inside(box: Label, labels: Sequence[Label]) -> list[Label]:
    low, high, middles = box.polygon.min(axis=0), box.polygon.max(axis=0), _boxes(labels).mean(axis=1)
    return [labels[index] for index in np.flatnonzero(((middles >= low) & (middles <= high)).all(axis=1)).tolist()]


def _boxes(labels: Sequence[Label]) -> Array:
    return np.reshape([box_around([label.polygon]) for label in labels], (-1, 2, 2))


def _along_the_text(labels: list[Label]) -> list[Label]:
    """For a table on its side, some tools count rows down the picture. Those are the text's columns."""
    if slots := [label.slot for label in labels if label.slot]:
        places = _boxes(labels).mean(axis=1), np.array([(slot.col, slot.row) for slot in slots], float)
        on_page, in_grid = ((each - each.mean(axis=0)) / (each.std(axis=0) + 1) for each in places)
        agreement = np.abs(on_page.T @ in_grid)
        if np.trace(agreement) >= np.trace(agreement[::-1]):
            return labels
        crossed = (Slot(slot.col, slot.row, slot.colspan, slot.rowspan) for slot in slots)
        return [replace(label, slot=slot) for label, slot in zip(labels, crossed, strict=True)]
    rows, columns = ([label for label in labels if label.category.casefold() == name] for name in (ROW, COLUMN))
    if not (rows and columns) or np.diff(_boxes(rows)[..., 0]).mean() >= np.diff(_boxes(columns)[..., 0]).mean():
        return labels
    return [
        replace(each, category={ROW: COLUMN, COLUMN: ROW}.get(each.category.casefold(), each.category))
        for each in labels
    ]
