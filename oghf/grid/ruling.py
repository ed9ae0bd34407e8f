"""A table's ruled cells, as constraints on its pieces, and which of them the links divide."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from oghf.arrays import Array
from oghf.document import Table
from oghf.grid.blocks import bounds_of, owners_of
from oghf.grid.clustering import clustered, open_ranges
from oghf.links.evidence import Membership
from oghf.links.network import IN_TABLE, SAME_COLUMN, SAME_ROW, SPANS_COLUMNS, SPANS_ROWS, Links
from oghf.text.pieces import Pieces

ROWS, COLUMNS = AXES = (0, 1)
SAME, SPANS = (SAME_ROW, SAME_COLUMN), (SPANS_ROWS, SPANS_COLUMNS)  # the network's answers, by axis
# What being in one ruled cell adds to the log odds of a link: in a table with few rules, and in one with all but a few.
ONE_CELL_ODDS = (1.0, 4.5)
FEWEST_STRIPES = 3  # so many blank cells that span every column are blank rows
REGULAR, SMALL = 0.75, 4  # cells a slot; and rows or columns, up to which a few spans make any table irregular
SURE_LINK = 2.0  # log odds
DIVIDED_SHARE = 0.3  # of the cells with text in a ruled row or column, and two at least, must be divided alike


@dataclass(frozen=True)
class Ruling:
    table: Table | None
    bounds: Array  # (ruled cells, 4): top, left, bottom and right grid line
    cells: Array  # each piece's ruled cell, or -1
    parts: Array  # (2, pieces): by axis, a number that the pieces of one part of a cell share
    divided: Array  # (2, ruled cells)

    @staticmethod
    def of(table: Table | None, pieces: Pieces, links: Links) -> Ruling:
        alone = np.arange(len(pieces))
        if table is None:
            return Ruling(
                None, np.zeros((0, 4), int), np.full(len(pieces), -1), np.array([alone, alone]), np.zeros((2, 0), bool)
            )
        found, bounds = Membership.of(pieces.centres, [table]), bounds_of(table.cells)
        cells = np.where(found.table < 0, -1, owners_of(table.cells)[tuple(found.slots[:, :2].astype(int).T)])
        inner = (cells[links.first] == cells[links.second]) & (cells[links.first] >= 0)
        first, second, odds = links.first[inner], links.second[inner], links.pairs[inner]
        counted = (cells >= 0) & (links.pieces[:, IN_TABLE] > 0)
        filled = np.bincount(cells[counted], minlength=len(bounds)) > 0
        for bonus in ONE_CELL_ODDS:
            parts = np.array([clustered(first, second, odds[:, answer] + bonus, alone) for answer in SAME])
            split = np.array([_count_parts(cells[counted], own[counted], len(bounds)) > 1 for own in parts])
            if not split.any() or split.any(axis=0).sum() >= DIVIDED_SHARE * filled.sum():
                break
        divided = np.array([_supported(split, filled, bounds[:, axis::2], axis) for axis in AXES])
        for axis in AXES:  # text outside the rules may show the division too, as the labels of totals do
            across = ((cells[links.first] < 0) != (cells[links.second] < 0)) & (links.pairs[:, SAME[axis]] > SURE_LINK)
            shown = np.intersect1d(np.append(links.first[across], links.second[across]), np.flatnonzero(counted))
            divided[axis] |= _count_parts(cells[shown], parts[axis, shown], len(bounds)) > 1
        if is_form(table) and divided[:, cells[counted]].any(axis=0).sum() < counted.sum() / 2:
            divided[:] = False  # a few fields with several entries do not make a form into another grid
        stripes = ~filled & (bounds[:, 3] - bounds[:, 1] == table.shape[COLUMNS])  # white rules on white rows
        divided[COLUMNS] |= stripes & (stripes.sum() >= FEWEST_STRIPES) & (table.shape[COLUMNS] > 1) & filled.any()
        whole = (cells >= 0) & ~divided[:, cells]
        return Ruling(table, bounds, cells, np.where(whole, len(pieces) + cells, parts), divided)

    def ranges(self, axis: int) -> Array:
        """Return (pieces, 2): the ruled lines before and after each piece."""
        ranges = open_ranges(len(self.cells))
        ranges[self.cells >= 0] = self.bounds[self.cells[self.cells >= 0], axis::2]
        return ranges

    def bands(self, axis: int) -> int:
        """Return the number of ruled rows, or columns."""
        return int(self.bounds[:, axis + 2].max(initial=0))

    def in_whole_cell(self, axis: int) -> Array:
        return ~np.append(self.divided[axis], True)[self.cells]

    def divided_bands(self, axis: int) -> Array:
        return _covered(self.bounds[self.divided[axis], axis::2], self.bands(axis)) > 0


def is_form(table: Table) -> bool:
    """Whether its rules jump from row to row."""
    return bool(len(table.cells) < REGULAR * np.prod(table.shape) and min(table.shape) > SMALL)


def _count_parts(cells: Array, parts: Array, count: int) -> Array:
    return np.bincount(cells[np.unique(parts, return_index=True)[1]], minlength=count)


def _covered(ranges: Array, count: int) -> Array:
    """Count the ranges over each band."""
    return np.cumsum(np.bincount(ranges[:, 0], minlength=count + 1) - np.bincount(ranges[:, 1], minlength=count + 1))[
        :-1
    ]


def _supported(split: Array, filled: Array, ranges: Array, axis: int) -> Array:
    """One cell's lines are a paragraph, unless its neighbours are divided too, or it holds a grid of its own."""
    count = ranges.max()
    alike, texts = _covered(ranges[split[axis]], count), _covered(ranges[filled], count)
    before = np.append(0, np.cumsum((alike >= 2) & (alike >= DIVIDED_SHARE * texts)))
    return split[axis] & ((before[ranges[:, 1]] > before[ranges[:, 0]]) | split.all(axis=0))
