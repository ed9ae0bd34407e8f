"""From a page's links and ruled cells to its grids: which pieces form a table, and which ruled cells are its own."""

from collections.abc import Sequence

import numpy as np
import shapely

from oghf.arrays import Array
from oghf.document import Table
from oghf.geometry.polygons import to_shapes
from oghf.grid.clustering import MOST_ODDS, clustered, members_of, open_ranges
from oghf.grid.linked import Grid, linked_grid
from oghf.grid.ruling import AXES, SAME, Ruling
from oghf.links.evidence import Evidence, Membership
from oghf.links.network import CAPTION, IN_TABLE, SAME_TABLE, Links
from oghf.text.pieces import Pieces

SURE_CELLS, LIKELY_CELLS = 0.8, 0.7  # scores of ruled cells: that hold against the links; whose blank rows count
CONTRADICTED, SURE_LINK = 0.1, 2.0  # the share of a ruled table's pieces with such log odds of a link across a rule
CHART_ODDS = -2.0  # the mean log odds of being in a table, under which unsure ruled cells are a figure's
FEWEST_CELLS = 4  # with text, in a table without ruled cells
CAPTION_REACH = 5.0  # in heights of text


def decode(evidence: Evidence, links: Links, one_table: bool = False) -> list[Grid]:
    """With `one_table`, the user has said that all of the evidence is a table's."""
    pieces, seen = evidence.pieces, Membership.of(evidence.pieces.centres, evidence.ruled)
    held, columns = members_of(seen.table, len(evidence.ruled)), evidence.columns
    credible = [
        n
        for n, own in enumerate(held)
        if not columns and _is_credible(evidence.ruled[n], links.among(own), seen.take(own))
    ]
    anchors = [
        number
        for number in credible
        if _is_anchor(evidence.ruled[number], pieces.take(held[number]), links.among(held[number]))
    ]
    anchored = np.isin(seen.table, anchors)
    chosen = np.flatnonzero(anchored | (links.pieces[:, IN_TABLE] > 0) | (one_table & ~pieces.stray))
    among, ranges = links.among(chosen), open_ranges(len(pieces))
    ranges[anchored] = seen.table[anchored, None] + np.array([0, 1])
    start = np.where(anchored, -1 - seen.table, np.arange(len(pieces)))[chosen]
    odds = np.abs(among.pairs[:, SAME_TABLE]) + 1 if one_table else among.pairs[:, SAME_TABLE]
    groups = clustered(among.first, among.second, odds, start, ranges[chosen])
    grids, used = [], set()
    for own in (chosen[each] for each in members_of(groups, groups.max(initial=-1) + 1)):
        number = int(seen.table[own[anchored[own]][0]]) if anchored[own].any() else None
        if number is not None and not one_table:
            own = _without_bystanders(own, anchored[own], pieces.stray[own], links)
        grid = linked_grid(
            pieces.take(own),
            evidence.rules,
            links.among(own),
            None if number is None else evidence.ruled[number],
            columns,
        )
        if number is not None or one_table or _is_table(grid):
            grids.append(grid._replace(contents=[own[each] for each in grid.contents]))
            used.add(number)
    for number in credible:  # those without text, and lone rows and columns that are no part of a larger table
        if number not in used and not _is_covered(evidence.ruled[number], grids):
            grid = linked_grid(
                pieces.take(held[number]), evidence.rules, links.among(held[number]), evidence.ruled[number]
            )
            grids.append(grid._replace(contents=[held[number][each] for each in grid.contents]))
    return _with_captions(grids, evidence, links)


def _is_credible(table: Table, links: Links, cells: Membership) -> bool:
    """Creases, the gaps between lines of text and a chart's grid can all pass for rules."""
    inside = links.pieces[:, IN_TABLE].clip(-MOST_ODDS, MOST_ODDS)
    typed = table.score == 1
    if len(inside) and inside.mean() < CHART_ODDS and (typed or table.score < SURE_CELLS):
        return False
    crossing = np.zeros(len(inside), bool)
    for axis in AXES:
        first, second = cells.slots[links.first, axis::2], cells.slots[links.second, axis::2]
        wrong = ((first[:, 0] >= second[:, 1]) | (second[:, 0] >= first[:, 1])) & (
            links.pairs[:, SAME[axis]] > SURE_LINK
        )
        crossing[links.first[wrong]] = crossing[links.second[wrong]] = True
    return table.score >= SURE_CELLS or bool(crossing.sum() <= CONTRADICTED * len(crossing))


def _is_anchor(table: Table, pieces: Pieces, links: Links) -> bool:
    """Whether a grid is built on these cells. Unsure ones must hold the text as the links do, and in every row."""
    if min(table.shape) < 2 or table.score >= SURE_CELLS:
        return min(table.shape) > 1
    ruling = Ruling.of(table, pieces, links)
    written = ruling.bounds[ruling.cells[links.pieces[:, IN_TABLE] > 0]]
    full = all(len(np.unique(written[:, axis])) == table.shape[axis] for axis in AXES)
    return not ruling.divided.any() and (full or table.score >= LIKELY_CELLS)


def _without_bystanders(own: Array, ruled: Array, stray: Array, links: Links) -> Array:
    """Text outside a table's rules belongs to it only as a whole row or column: one piece is a title or a note."""
    outside = ~ruled & ~stray
    return own[ruled | outside] if outside.sum() > 1 else own[ruled]


def _is_table(grid: Grid) -> bool:
    return min(grid.table.shape) > 1 and sum(len(own) > 0 for own in grid.contents) >= FEWEST_CELLS


def _is_covered(table: Table, grids: Sequence[Grid]) -> bool:
    own = shapely.union_all(to_shapes([cell.polygon for cell in table.cells]))
    return any(own.intersection(_hull(grid.table)).area > 0.3 * own.area for grid in grids)


def _hull(table: Table) -> shapely.Geometry:
    return shapely.multipoints(np.concatenate([cell.polygon for cell in table.cells])).convex_hull


def _with_captions(grids: list[Grid], evidence: Evidence, links: Links) -> list[Grid]:
    """A caption's piece goes to the nearest table."""
    free = links.pieces[:, CAPTION] > 0
    free[np.concatenate([np.zeros(0, int), *(own for grid in grids for own in grid.contents)])] = False
    if not grids or not free.any():
        return grids
    chosen, hulls = np.flatnonzero(free), [_hull(grid.table) for grid in grids]
    distances = shapely.distance(shapely.linestrings(evidence.pieces.lines[chosen])[:, None], hulls)
    owners = np.where(distances.min(axis=1) < CAPTION_REACH * evidence.pieces.unit, distances.argmin(axis=1), -1)
    return [grid._replace(caption=chosen[owners == number]) for number, grid in enumerate(grids)]
