"""One table's grid, from the links among its pieces and from its ruled cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from oghf.arrays import Array, Points
from oghf.document import Cell, Table
from oghf.geometry.centre_lines import MIDDLE
from oghf.geometry.polygons import box_around, to_shapes
from oghf.geometry.straightening import Straightening
from oghf.grid.borders import find_borders
from oghf.grid.clustering import MOST_ODDS, members_of, open_ranges
from oghf.grid.ruling import AXES, COLUMNS, ROWS, Ruling
from oghf.grid.spans import Span, find_spans
from oghf.grid.surface import fit_surface
from oghf.grid.tracks import Tracks, certainties, find_tracks, joined_twins, within_columns
from oghf.links.network import HEADER, IN_TABLE, Links
from oghf.text.pieces import Pieces, Rules

# In heights of text.
OUTLINE_STEP, OUTLINE_TOLERANCE = 1.5, 0.02
BEYOND_RULE = 2.0  # a part of a ruled cell is drawn so far past its rules, and then cut to them


class Grid(NamedTuple):
    table: Table
    contents: list[Array]  # the pieces of each cell
    caption: Array = np.zeros(0, int)
    ruled: bool = False  # every cell is one that the rules enclose


def linked_grid(pieces: Pieces, rules: Rules, links: Links, ruled: Table | None, columns: Sequence[float] = ()) -> Grid:
    """`columns` are borders that the user gave, as x."""
    ruling = Ruling.of(ruled, pieces, links)
    if ruled and not ruling.divided.any() and (ruling.cells >= 0).all():
        return _with_header(Grid(ruled, members_of(ruling.cells, len(ruled.cells)), ruled=True), links)
    tracks = [find_tracks(links, ruling, axis) for axis in AXES]
    if columns:
        used, owners = np.unique(np.searchsorted(columns, pieces.centres[:, 0]), return_inverse=True)
        tracks[COLUMNS] = Tracks(owners, open_ranges(len(used)))
    surface = fit_surface(pieces, rules, ruling, tracks, links.pieces[:, HEADER] > 0)
    flat, halves = surface.flat(pieces.lines), pieces.heights / pieces.unit / 2
    halves = np.where(pieces.sideways, halves, np.minimum(halves, 0.5) * 0.9)
    extents = [flat[..., 1].mean(axis=1)[:, None] + np.outer(halves, (-1, 1)), flat[:, [0, -1], 0]]
    tracks = [joined_twins(tracks[axis], tracks[1 - axis].owners, extents[axis], axis) for axis in AXES]
    loose = (links.pieces[:, HEADER] < 0) & ~ruling.in_whole_cell(COLUMNS)
    tracks[COLUMNS] = within_columns(
        tracks[COLUMNS], tracks[ROWS].owners, extents[COLUMNS], loose, pieces.words.astype(bool)
    )
    ruled_lines, divided = _ruled_lines(ruling, surface), [ruling.divided_bands(axis) for axis in AXES]
    if columns:
        given = surface.flat(np.column_stack([columns, np.full(len(columns), pieces.centres[:, 1].mean())]))[:, 0]
        ruled_lines[COLUMNS] = np.array(
            [min(flat[..., 0].min(), given[0]) - 0.3, *given, max(flat[..., 0].max(), given[-1]) + 0.3]
        )
    borders = [
        find_borders(
            tracks[axis],
            extents[axis],
            ruled_lines[axis],
            divided[axis],
            _crossing(surface.flat(lines), extents, axis),
            axis,
        )
        for axis, lines in zip(AXES, (rules.level, rules.upright), strict=True)
    ]
    spans = find_spans(links, ruling, borders)
    odds = np.min(
        [links.pieces[:, IN_TABLE], *(certainties(links, axis, tracks[axis].owners) for axis in AXES)], axis=0
    )
    sure = 1 / (1 + np.exp(-odds.clip(-MOST_ODDS, MOST_ODDS)))
    outlines = _outlines(spans, [each.cuts for each in borders], surface, pieces.unit)
    cells = []
    for span, outline in zip(spans, outlines, strict=True):
        top, left, bottom, right = span.bounds.tolist()
        cell = Cell(
            outline,
            float(sure[span.pieces].min() if span.pieces else sure.mean()),
            top,
            left,
            bottom - top,
            right - left,
        )
        if ruled and span.ruled >= 0:
            room = np.array([borders[side % 2].firsts[ruling.bounds[span.ruled, side]] for side in range(4)])
            cell = _within(
                cell, ruled.cells[span.ruled], span.bounds == room, span, [each.cuts for each in borders], surface
            )
        cells.append(cell)
    table = Table(cells, box_around([cell.polygon for cell in cells]), float(np.mean([cell.score for cell in cells])))
    return _with_header(Grid(table, [np.array(span.pieces, int) for span in spans]), links, ruled is None)


def _ruled_lines(ruling: Ruling, surface: Straightening) -> list[Array]:
    """Return the places of the ruled table's lines on the flat surface: down, and across."""
    if ruling.table is None:
        return [np.zeros(0), np.zeros(0)]
    polygons = [cell.polygon for cell in ruling.table.cells]
    points, starts = surface.flat(np.concatenate(polygons))[:, ::-1], np.cumsum([0, *map(len, polygons[:-1])])
    sides = np.hstack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)])
    lines = []
    for axis in AXES:
        numbers, places = ruling.bounds[:, axis::2].ravel(), sides[:, axis::2].ravel()
        used = np.unique(numbers)
        found = [np.median(places[own]) for own in members_of(numbers, used[-1] + 1) if len(own)]
        lines.append(np.maximum.accumulate(np.interp(np.arange(used[-1] + 1), used, found)))
    return lines


def _crossing(rules: Array, extents: Sequence[Array], axis: int) -> Array:
    """Return (n, 2): the place of each flattened rule, and the share of the table's breadth that it crosses."""
    low, high = extents[1 - axis].min(), extents[1 - axis].max()
    return np.column_stack(
        [rules[:, MIDDLE, 1 - axis], np.ptp(rules[..., axis].clip(low, high), axis=1) / (high - low)]
    )


def _box(bounds: Array, cuts: Sequence[Array]) -> Array:
    """Return top, left, bottom and right on the flat surface."""
    return np.stack([cuts[side % 2][bounds[..., side]] for side in range(4)], axis=-1)


def _on_page(boxes: Array, surface: Straightening) -> Array:
    rings = shapely.segmentize(shapely.get_exterior_ring(shapely.box(*boxes[:, [1, 0, 3, 2]].T)), OUTLINE_STEP)
    points, owners = shapely.get_coordinates(rings, return_index=True)
    return shapely.polygons(shapely.linearrings(surface.on_page(points), indices=owners))


def _outlines(spans: Sequence[Span], cuts: Sequence[Array], surface: Straightening, unit: float) -> list[Points]:
    shapes = _on_page(_box(np.array([span.bounds for span in spans]), cuts), surface)
    return list(map(_corners, shapely.simplify(shapely.normalize(shapes), OUTLINE_TOLERANCE * unit)))


def _corners(shape: shapely.Polygon) -> Points:
    """Return the outline clockwise on the page, from about its top left."""
    points = shapely.get_coordinates(shape.exterior)[:-1]
    points = points if shape.exterior.is_ccw else points[::-1]
    return np.roll(points, -points.sum(axis=1).argmin(), axis=0)


def _within(cell: Cell, ruled: Cell, on_rule: Array, span: Span, cuts: Sequence[Array], surface: Straightening) -> Cell:
    """Let the sides of a cell that lie `on_rule` follow those of the ruled cell that it is a part of."""
    if on_rule.all():
        return replace(cell, polygon=ruled.polygon, score=ruled.score)
    box = _box(span.bounds, cuts) + on_rule * BEYOND_RULE * np.array([-1, -1, 1, 1])
    shared = shapely.intersection(shapely.make_valid(_on_page(box[None], surface)[0]), to_shapes([ruled.polygon])[0])
    part = max(shapely.get_parts(shared), key=lambda part: part.area, default=None)
    return replace(cell, polygon=_corners(part.simplify(0.3))) if part is not None and part.area > 0 else cell


def _with_header(grid: Grid, links: Links, may_lack: bool = False) -> Grid:
    """The header starts at the top, cuts no cell, and leaves a row."""
    table, rows = grid.table, grid.table.shape[ROWS]
    votes = np.zeros(rows)
    for cell, own in zip(table.cells, grid.contents, strict=True):
        votes[cell.row] += links.pieces[own, HEADER].clip(-MOST_ODDS, MOST_ODDS).sum()
    count = int(np.append(0, np.cumsum(votes)).argmax())
    for cell in table.cells:
        if cell.row < count < cell.row + cell.rowspan:
            count = cell.row + cell.rowspan
    count *= count < rows
    return grid._replace(table=replace(table, header_rows=count if count or may_lack else None))
