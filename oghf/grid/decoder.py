"""From a page's links and ruled cells to its grids: which pieces form a table, and which ruled cells are its own."""

from collections.abc import Sequence

import numpy as np
import shapely

from oghf.arrays import Array
from oghf.document import Table
from oghf.geometry.boxes import coverage
from oghf.geometry.polygons import to_shapes
from oghf.grid.anchors import believed
from oghf.grid.clustering import clustered, members_of, open_ranges, shared_ranges
from oghf.grid.linked import Grid, linked_grid
from oghf.grid.ruling import AXES, SAME, SURE_LINK, is_form
from oghf.links.evidence import Evidence
from oghf.links.network import CAPTION, IN_TABLE, SAME_TABLE, Links

LINED_UP = 0.75  # of the pieces outside a table's rules must so surely be in its rows or columns, for any to count
OVERLAP = 0.15  # of the box round a table's pieces
FEWEST_CELLS = 4  # with text, in a table without ruled cells
CAPTION_REACH = 5.0  # in heights of text


def decode(evidence: Evidence, links: Links, one_table: bool = False) -> list[Grid]:
    """With `one_table`, the user has said that all of the evidence is a table's."""
    pieces, ruled = evidence.pieces, [] if evidence.columns else believed(evidence, links)
    anchors = np.full(len(pieces), -1)
    for number, each in enumerate(ruled):
        anchors[each.pieces] = number if each.anchor else -1

    def grid_of(own: Array, table: Table | None) -> Grid:
        grid = linked_grid(pieces.take(own), evidence.rules, links.among(own), table, evidence.columns)
        return grid._replace(contents=[own[each] for each in grid.contents])

    groups = []
    for own in _tables_of(links, anchors, one_table):
        inside = anchors[own] >= 0
        whole = (
            one_table or not inside.any() or _is_continued(ruled[anchors[own].max()].table, inside, links.among(own))
        )
        groups += [own] if whole else [own[inside], own[~inside]]
    grids, used = [], set()
    for own in groups:
        own = own[(anchors[own] >= 0) | _is_backed(pieces.stray[own], links.among(own))]
        if (anchor := int(anchors[own].max(initial=-1))) >= 0:
            grids.append(grid_of(own, ruled[anchor].table))
            used.add(anchor)
        elif len(own) >= (1 if one_table else FEWEST_CELLS) and (_is_table(grid := grid_of(own, None)) or one_table):
            grids.append(grid)
    taken = _in_grids(grids, len(pieces))
    for number, each in enumerate(ruled):  # those without text, and lone rows that are no part of a larger table
        if number not in used and not taken[each.pieces].any() and not _is_covered(each.table, grids):
            grids.append(grid_of(each.pieces, each.table))
    return _with_captions(grids, evidence, links)


def _tables_of(links: Links, anchors: Array, one_table: bool) -> list[Array]:
    """Return the pieces of each table. Those of an anchor stay together, and apart from any other anchor's."""
    chosen = np.flatnonzero((anchors >= 0) | (links.pieces[:, IN_TABLE] > 0) | one_table)
    among, anchors, ranges = links.among(chosen), anchors[chosen], open_ranges(len(chosen))
    ranges[anchors >= 0] = anchors[anchors >= 0, None] + np.array([0, 1])
    odds = np.abs(among.pairs[:, SAME_TABLE]) + 1 if one_table else among.pairs[:, SAME_TABLE]
    groups = clustered(among.first, among.second, odds, np.where(anchors >= 0, -1 - anchors, chosen), ranges)
    places = [among.places[own] for own in members_of(groups, groups.max(initial=-1) + 1)]
    boxes = np.reshape([(own.min(axis=0), own.max(axis=0)) for own in places], (-1, 4))
    first, second = np.nonzero(coverage(boxes, boxes) > OVERLAP)  # no table lies in another
    numbers = np.arange(len(boxes))
    groups = clustered(first, second, np.ones(len(first)), numbers, shared_ranges(groups, ranges))[groups]
    return [chosen[own] for own in members_of(groups, groups.max(initial=-1) + 1)]


def _linked_to(some: Array, links: Links, odds: float) -> Array:
    """Return (axes, pieces): whether each piece shares a row, and a column, with one of `some`."""
    linked = np.zeros((len(AXES), len(some)), bool)
    for own, other in ((links.first, links.second), (links.second, links.first)):
        for axis in AXES:
            linked[axis, own[some[other] & (links.pairs[:, SAME[axis]] > odds)]] = True
    return linked


def _is_backed(stray: Array, links: Links) -> Array:
    """Stray ink makes no row or column by itself."""
    return ~stray | _linked_to(~stray, links, 0).all(axis=0)


def _is_continued(table: Table, ruled: Array, links: Links) -> bool:
    """Whether the text outside a table's rules goes on with its rows or columns, as totals do, or is most of it.

    Nothing goes on with a form.
    """
    lined_up = _linked_to(ruled, links, SURE_LINK).any(axis=0) & (links.pieces[:, IN_TABLE] > SURE_LINK) & ~ruled
    return bool(ruled.mean() < 0.5 or (not is_form(table) and lined_up.sum() >= max(LINED_UP * (~ruled).sum(), 2)))


def _in_grids(grids: Sequence[Grid], count: int) -> Array:
    return np.isin(np.arange(count), [piece for grid in grids for own in grid.contents for piece in own.tolist()])


def _is_table(grid: Grid) -> bool:
    return min(grid.table.shape) > 1 and sum(len(own) > 0 for own in grid.contents) >= FEWEST_CELLS


def _is_covered(table: Table, grids: Sequence[Grid]) -> bool:
    own = shapely.union_all(to_shapes([cell.polygon for cell in table.cells]))
    return any(own.intersection(_hull(grid.table)).area > 0.3 * own.area for grid in grids)


def _hull(table: Table) -> shapely.Geometry:
    return shapely.multipoints(np.concatenate([cell.polygon for cell in table.cells])).convex_hull


def _with_captions(grids: list[Grid], evidence: Evidence, links: Links) -> list[Grid]:
    """A caption's piece goes to the nearest table."""
    free = (links.pieces[:, CAPTION] > 0) & ~_in_grids(grids, len(links.pieces))
    if not grids or not free.any():
        return grids
    chosen, hulls = np.flatnonzero(free), [_hull(grid.table) for grid in grids]
    distances = shapely.distance(shapely.linestrings(evidence.pieces.lines[chosen])[:, None], hulls)
    owners = np.where(distances.min(axis=1) < CAPTION_REACH * evidence.pieces.unit, distances.argmin(axis=1), -1)
    return [grid._replace(caption=chosen[owners == number]) for number, grid in enumerate(grids)]
