"""Which ruled tables to believe. Creases, the gaps between lines of text and a chart's grid can all pass for rules."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from oghf.arrays import Array
from oghf.document import Table
from oghf.geometry.polygons import to_shapes
from oghf.geometry.sizes import short_side
from oghf.grid.blocks import bounds_of, owners_of
from oghf.grid.clustering import MOST_ODDS, members_of
from oghf.grid.ruling import AXES, SAME, Ruling
from oghf.links.evidence import Evidence, Membership
from oghf.links.network import IN_TABLE, Links
from oghf.text.pieces import Pieces

SURE_CELLS, LIKELY_CELLS = 0.8, 0.7  # scores of ruled cells: that hold against the links; whose blank rows count
CONTRADICTED, CONTRADICTION = (
    0.15,
    3.0,
)  # the share of a ruled table's pieces with such log odds of a link across a rule
CHART_ODDS = -2.0  # the mean log odds of being in a table, under which unsure ruled cells are a figure's
SPACER, FEWEST_WRITTEN = 0.55, 4  # of the thinnest cells with text, given so many: a thinner one only sets them apart


class Ruled(NamedTuple):
    table: Table
    pieces: Array  # those in its cells
    anchor: bool  # a grid is built on these cells; other ruled tables count only where the links make none


def believed(evidence: Evidence, links: Links) -> list[Ruled]:
    seen, found = Membership.of(evidence.pieces.centres, evidence.ruled), []
    for table, own in zip(evidence.ruled, members_of(seen.table, len(evidence.ruled)), strict=True):
        among = links.among(own)
        if _is_credible(table, among, seen.slots[own]):
            table = _without_spacers(table, seen.slots[own[~evidence.pieces.stray[own]]].astype(int))
            found.append(Ruled(table, own, _is_anchor(table, evidence.pieces.take(own), among)))
    return found


def _is_credible(table: Table, links: Links, slots: Array) -> bool:
    """A PDF's drawn lines score 1, and are as sure to be there in a chart as in a table."""
    inside, lone = links.pieces[:, IN_TABLE].clip(-MOST_ODDS, MOST_ODDS), min(table.shape) < 2
    if len(inside) and inside.mean() < CHART_ODDS and (lone or not SURE_CELLS <= table.score < 1):
        return False
    crossing = np.zeros(len(inside), bool)
    for axis in AXES:
        first, second = slots[links.first, axis::2], slots[links.second, axis::2]
        apart = (first[:, 0] >= second[:, 1]) | (second[:, 0] >= first[:, 1])
        wrong = apart & (links.pairs[:, SAME[axis]] > CONTRADICTION)
        crossing[links.first[wrong]] = crossing[links.second[wrong]] = True
    return table.score >= SURE_CELLS or bool(crossing.sum() <= CONTRADICTED * len(crossing))


def _without_spacers(table: Table, written: Array) -> Table:
    """Take out the rows and columns that are too thin for text. `written` holds the grid lines round each piece."""
    bounds, shapes = bounds_of(table.cells), to_shapes([cell.polygon for cell in table.cells])
    thickness, owners = short_side(shapely.area(shapes), shapely.length(shapes)), owners_of(table.cells)
    filled = np.isin(np.arange(len(bounds)), owners[written[:, 0], written[:, 1]])
    if filled.sum() < FEWEST_WRITTEN:
        return table
    real = filled | (thickness >= SPACER * np.quantile(thickness[filled], 0.25))
    for axis in AXES:  # a line stays only if a real cell begins at it
        starts = np.unique(bounds[real, axis])
        bounds[:, axis::2] = np.searchsorted(starts, bounds[:, axis::2])
    cells = [
        replace(cell, row=top, col=left, rowspan=bottom - top, colspan=right - left)
        for cell, (top, left, bottom, right) in zip(table.cells, bounds.tolist(), strict=True)
        if top < bottom and left < right
    ]
    return replace(table, cells=cells)


def _is_anchor(table: Table, pieces: Pieces, links: Links) -> bool:
    """Unsure cells must hold the text as the links do."""
    if min(table.shape) < 2 or table.score >= SURE_CELLS:
        return min(table.shape) > 1
    ruling = Ruling.of(table, pieces, links)
    written = ruling.bounds[ruling.cells[(links.pieces[:, IN_TABLE] > 0) & (ruling.cells >= 0)]]
    rows, columns = (len(np.unique(written[:, axis])) == table.shape[axis] for axis in AXES)
    plain = len(table.cells) == np.prod(table.shape)  # a stray rule makes a blank column, and spans beside it
    return not ruling.divided.any() and ((rows and columns) or (table.score >= LIKELY_CELLS and (columns or plain)))
