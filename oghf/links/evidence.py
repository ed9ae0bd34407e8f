"""What is known of a page before any grid exists, in its upright frame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from oghf.arrays import Array, Points
from oghf.document import Cell, Table
from oghf.geometry.polygons import to_shapes
from oghf.text.pieces import Pieces, Rules


class Membership(NamedTuple):
    """The cell that each piece lies in, by one account of the page's tables."""

    table: Array  # -1 outside them all
    slots: Array  # (n, 4): the cell's top, left, bottom and right grid line, in any increasing numbering
    score: Array  # 0 outside

    @staticmethod
    def none(count: int) -> Membership:
        return Membership(np.full(count, -1), np.zeros((count, 4)), np.zeros(count))

    @staticmethod
    def of(points: Points, tables: Sequence[Table]) -> Membership:
        """A table without cells counts as one cell, its box. The better of two cells takes a point that both hold."""
        owned = [(number, cell) for number, table in enumerate(tables) for cell in table.cells or [_box_cell(table)]]
        found = Membership.none(len(points))
        if owned and len(points):
            owned.sort(key=lambda pair: pair[1].score)
            tree = shapely.STRtree(to_shapes([cell.polygon for _, cell in owned]))
            pairs = tree.query(shapely.points(points), "intersects")
            inside, holders = pairs[:, np.argsort(pairs[1], kind="stable")]
            found.table[inside] = np.array([number for number, _ in owned])[holders]
            found.slots[inside] = np.array([slots_of(cell) for _, cell in owned])[holders]
            found.score[inside] = np.array([cell.score for _, cell in owned])[holders]
        return found

    def take(self, chosen: Array) -> Membership:
        return Membership(*(each[chosen] for each in self))


def slots_of(cell: Cell) -> tuple[int, int, int, int]:
    return cell.row, cell.col, cell.row + cell.rowspan, cell.col + cell.colspan


def _box_cell(table: Table) -> Cell:
    left, top, right, bottom = table.box
    return Cell(np.array([[left, top], [right, top], [right, bottom], [left, bottom]]), table.score)


class Sightings(NamedTuple):
    """Where each model places the pieces."""

    ruled: Membership
    boxed: Membership | None  # None: the table detector did not run
    structured: Membership

    def take(self, chosen: Array) -> Sightings:
        boxed = None if self.boxed is None else self.boxed.take(chosen)
        return Sightings(self.ruled.take(chosen), boxed, self.structured.take(chosen))


@dataclass(frozen=True, eq=False)
class Evidence:
    pieces: Pieces
    rules: Rules = field(default_factory=Rules)
    ruled: Sequence[Table] = ()  # what OG-HFYOLO's cells form, or a PDF's drawn lines
    boxes: Sequence[Table] | None = None  # the table detector's
    structure: Sequence[Table] = ()  # a structure detector's rows, crossed with its columns
    turns: int = 0  # clockwise quarter turns of this frame on the page
    columns: Sequence[float] = ()  # the x of the borders between columns, where the user gave them

    def sightings(self) -> Sightings:
        centres = self.pieces.centres
        boxed = None if self.boxes is None else Membership.of(centres, self.boxes)
        return Sightings(Membership.of(centres, self.ruled), boxed, Membership.of(centres, self.structure))
