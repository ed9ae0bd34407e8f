"""A table's grid lines as curves on the page, from which the outline of any block of slots can be drawn again.

Axis 0 is the rows, whose lines run across the table, and axis 1 the columns. Every curve runs left to right or top to
bottom, as the table is read.
"""

from functools import lru_cache

import cv2
import numpy as np

from oghf.arrays import Array, Points
from oghf.document import Cell, Table
from oghf.errors import InputError

ROWS, COLUMNS = 0, 1
MAX_SLOTS = 50_000
_SHARES = np.linspace(0, 1, 17)  # where the edge of one slot is sampled
_THINNEST = 3.0  # pixels that a row or column keeps
_TOLERANCE = 0.3  # pixels by which an outline may leave its samples


def extent(cell: Cell, axis: int) -> tuple[int, int]:
    """The lines before and after a cell."""
    return (cell.row, cell.row + cell.rowspan) if axis == ROWS else (cell.col, cell.col + cell.colspan)


class Borders:
    """`edges[axis][line, slot]` is the curve, (samples, 2), of that line beside that slot of the other axis."""

    def __init__(self, table: Table, page_size: tuple[int, int]) -> None:
        if table.shape[0] * table.shape[1] > MAX_SLOTS:
            raise InputError(f"the grid of a table of more than {MAX_SLOTS:,} slots cannot be edited")
        self._page_size = page_size
        rightward = _rightward(table)
        sides = [_sides(cell.polygon, rightward) for cell in table.cells]
        nodes = _nodes(table, sides)
        self.edges = [_straight(grid[:, :-1], grid[:, 1:]) for grid in (nodes, nodes.swapaxes(0, 1))]
        for cell, curves in zip(table.cells, sides, strict=True):
            for axis in (ROWS, COLUMNS):
                first, last = extent(cell, 1 - axis)
                for line, curve in zip(extent(cell, axis), curves[axis], strict=True):
                    edges = self.edges[axis][line, first:last]
                    edges[:] = _anchored(_cut(curve, edges[1:, 0]), edges[:, 0], edges[:, -1])

    def outline(self, cell: Cell) -> Points:
        (top, bottom), (left, right) = extent(cell, ROWS), extent(cell, COLUMNS)
        across, down = self.edges
        curves = across[top, left:right], down[right, top:bottom], across[bottom, left:right], down[left, top:bottom]
        sides = [cv2.approxPolyDP(np.float32(curve).reshape(-1, 2), _TOLERANCE, False)[:, 0] for curve in curves]
        return np.concatenate([sides[0][:-1], sides[1][:-1], sides[2][:0:-1], sides[3][:0:-1]]).astype(np.float64)

    def halve(self, axis: int, index: int) -> None:
        """Draw a new line through the middle of a row or column."""
        lines, crossing = self.edges[axis], self.edges[1 - axis]
        halves = np.array([[_sampled(curve, (_SHARES + half) / 2) for half in (0, 1)] for curve in crossing[:, index]])
        line = _anchored(lines[index : index + 2].mean(axis=0), halves[:-1, 1, 0], halves[1:, 1, 0])
        self.edges[axis] = np.insert(lines, index + 1, line, axis=0)
        self.edges[1 - axis] = np.concatenate([crossing[:, :index], halves, crossing[:, index + 1 :]], axis=1)

    def extend(self, axis: int, at_end: bool) -> bool:
        """Add a row or column outside, as large as its neighbour. Return False if the page has no room for one."""
        lines, crossing = self.edges[axis], self.edges[1 - axis]
        outer, inner = (lines[-1], lines[-2]) if at_end else (lines[0], lines[1])
        line = (2 * outer - inner).clip(0, self._page_size)
        if np.median(np.linalg.norm(line - outer, axis=-1)) < 2 * _THINNEST:
            return False
        ends = (_ends(outer), _ends(line)) if at_end else (_ends(line), _ends(outer))
        self.edges[axis] = np.insert(lines, len(lines) * at_end, line, axis=0)
        self.edges[1 - axis] = np.insert(crossing, crossing.shape[1] * at_end, _straight(*ends), axis=1)
        return True

    def remove(self, axis: int, line: int) -> None:
        """An inner line's two neighbours become one. An outer line takes its row or column with it."""
        crossing = self.edges[1 - axis]
        if 0 < line < crossing.shape[1]:
            crossing[:, line - 1] = [
                _sampled(pair.reshape(-1, 2), _SHARES) for pair in crossing[:, line - 1 : line + 1]
            ]
        self.edges[1 - axis] = np.delete(crossing, min(line, crossing.shape[1] - 1), axis=1)
        self.edges[axis] = np.delete(self.edges[axis], line, axis=0)

    def move(self, axis: int, line: int, shift: tuple[float, float], first: int, last: int) -> None:
        """Shift a line beside the slots from `first` up to `last`. It stops short of the next line, and on the page."""
        edges, crossing = self.edges[axis][line], self.edges[1 - axis]
        before, after = crossing[first : last + 1, max(line - 1, 0) : line], crossing[first : last + 1, line : line + 1]
        chords = [curves[..., -1, :] - curves[..., 0, :] for curves in (before, after)]
        forward = _unit(np.concatenate(chords, axis=1).sum(axis=(0, 1)))
        back, on = (max(np.linalg.norm(chord, axis=-1).min(initial=np.inf) - _THINNEST, 0) for chord in chords)
        step = forward * np.clip(np.dot(shift, forward), -back, on)
        edges[first:last] = (edges[first:last] + step).clip(0, self._page_size)
        nodes = _ends(edges)
        nodes[last] = edges[last - 1, -1]
        edges[:] = _anchored(edges, nodes[:-1], nodes[1:])
        moved = nodes[first : last + 1, None]
        before[:] = _anchored(before, before[..., 0, :], moved)
        after[:] = _anchored(after, moved, after[..., -1, :])


def _rightward(table: Table) -> Points:
    """The way that the rows run on the page: as the cells lie, or as `turns` says of a lone cell."""
    slots = np.array([[sum(extent(cell, axis)) for axis in (ROWS, COLUMNS)] for cell in table.cells], np.float64)
    centres = np.array([(cell.polygon.min(axis=0) + cell.polygon.max(axis=0)) / 2 for cell in table.cells])
    down, right = np.linalg.lstsq(slots - slots.mean(axis=0), centres - centres.mean(axis=0), rcond=None)[0]
    way = _unit(right) + _unit(down)[::-1] * (1, -1)
    return way if way.any() else np.array([(1.0, 0), (0, 1), (-1, 0), (0, -1)][table.turns % 4])


def _sides(polygon: Points, rightward: Points) -> list[list[Points]]:
    """Return [[top, bottom], [left, right]]."""
    sides = _clockwise_sides(np.asarray(polygon, np.float64).tobytes())
    chords = _unit(np.array([side[-1] - side[0] for side in sides]))
    start = int(np.argmax((chords - chords[[2, 3, 0, 1]]) @ rightward))
    top, right, bottom, left = sides[start:] + sides[:start]
    return [[top, bottom[::-1]], [left[::-1], right]]


@lru_cache(maxsize=10_000)  # an edit leaves most outlines as they were
def _clockwise_sides(polygon: bytes) -> list[Points]:
    """Part an outline at the four points where it turns most. Extreme points would be the crests of a wavy cell."""
    points = np.frombuffer(polygon).reshape(-1, 2)
    area = cv2.contourArea(points.astype(np.float32), oriented=True)
    points = points if area >= 0 else points[::-1]
    corners = [0, 1, 2, 3] if len(points) == 4 else _corners(points, abs(area))
    if len(corners) < 4:
        return _clockwise_sides(cv2.boxPoints(cv2.minAreaRect(points.astype(np.float32))).astype(np.float64).tobytes())
    twice, ends = np.concatenate([points, points]), [*corners[1:], corners[0] + len(points)]
    return [twice[start : end + 1] for start, end in zip(corners, ends, strict=True)]


def _corners(points: Points, area: float) -> list[int]:
    ring = np.concatenate([points, points[:1]])
    distances = _distances(ring)
    if not area:
        return []
    along, reach = distances[:-1] / distances[-1], 0.8 * area / distances[-1] ** 2  # in shares of the way round
    (x0, y0), (x1, y1) = (
        (points - _sampled(ring, (along - reach) % 1)).T,
        (_sampled(ring, (along + reach) % 1) - points).T,
    )
    corners: list[int] = []
    for index in np.argsort(-np.arctan2(x0 * y1 - y0 * x1, x0 * x1 + y0 * y1)).tolist():
        if all(1.5 * reach < abs(along[index] - along[corner]) < 1 - 1.5 * reach for corner in corners):
            corners.append(index)
            if len(corners) == 4:
                break
    return sorted(corners)


def _nodes(table: Table, sides: list[list[list[Points]]]) -> Array:
    """Return (rows + 1, columns + 1, 2): where the lines cross, also inside spanning cells and in holes."""
    rows, cols = table.shape
    sums, counts = np.zeros((rows + 1, cols + 1, 2)), np.zeros((rows + 1, cols + 1, 1))
    for cell, (level, _) in zip(table.cells, sides, strict=True):
        for row, curve in zip(extent(cell, ROWS), level, strict=True):
            sums[row, cell.col : cell.col + cell.colspan + 1 : cell.colspan] += curve[[0, -1]]
            counts[row, cell.col : cell.col + cell.colspan + 1 : cell.colspan] += 1
    nodes = sums / np.where(counts, counts, np.nan)
    if counts.all():
        return nodes
    places = [_line_places(table, sides, axis) for axis in (ROWS, COLUMNS)]
    for cell, curves in zip(table.cells, sides, strict=True):
        spans = [slice(first, last + 1) for first, last in (extent(cell, ROWS), extent(cell, COLUMNS))]
        block = nodes[spans[0], spans[1]]
        if (unknown := np.isnan(block)).any():
            down, across = ((p[s] - p[s][0]) / np.ptp(p[s]) for p, s in zip(places, spans, strict=True))
            top, bottom, left, right = (
                _sampled(curve, shares) for pair, shares in zip(curves, (across, down), strict=True) for curve in pair
            )
            block[unknown] = _anchored(top + down[:, None, None] * (bottom - top), left, right, across)[unknown]
    known = ~np.isnan(nodes[..., 0])
    flat = np.dstack([*np.meshgrid(*places, indexing="ij"), np.ones(known.shape)])
    to_page = np.linalg.lstsq(flat[known], nodes[known], rcond=None)[0]
    sure_flat, sure = flat[known], nodes[known]
    for row, col in np.argwhere(~known):
        steps = flat[row, col] - sure_flat
        nearest = np.abs(steps).sum(axis=1).argmin()
        nodes[row, col] = sure[nearest] + steps[nearest] @ to_page
    return nodes


def _line_places(table: Table, sides: list[list[list[Points]]], axis: int) -> Array:
    """How far along the axis each line lies, by the cells that span least."""
    sizes: list[list[tuple[int, float]]] = [[] for _ in range(table.shape[axis])]
    for cell, curves in zip(table.cells, sides, strict=True):
        (first, last), curve = extent(cell, axis), curves[1 - axis][0]
        for index in range(first, last):
            sizes[index].append((last - first, float(np.linalg.norm(curve[-1] - curve[0])) / (last - first)))
    return np.cumsum([0, *(max(min(found, default=(1, 0.0))[1], _THINNEST) for found in sizes)])


def _cut(curve: Points, nodes: Points) -> Array:
    """Return (len(nodes) + 1, samples, 2): a curve's pieces between its points nearest to the nodes."""
    if not len(nodes):
        return _sampled(curve, _SHARES)[None]
    fine = np.linspace(0, 1, 512)
    nearest = fine[np.linalg.norm(_sampled(curve, fine) - nodes[:, None], axis=-1).argmin(axis=1)]
    cuts = np.concatenate([[0], np.sort(nearest), [1]])
    return _sampled(curve, cuts[:-1, None] + np.diff(cuts)[:, None] * _SHARES)


def _anchored(curves: Array, starts: Array, ends: Array, shares: Array = _SHARES) -> Array:
    """Curves, (..., samples, 2), with their ends pulled to these points and their bends kept."""
    return curves + _straight(starts - curves[..., 0, :], ends - curves[..., -1, :], shares)


def _straight(starts: Array, ends: Array, shares: Array = _SHARES) -> Array:
    return starts[..., None, :] + shares[:, None] * (ends - starts)[..., None, :]


def _ends(edges: Array) -> Points:
    return np.concatenate([edges[:, 0], edges[-1:, -1]])


def _sampled(curve: Points, shares: Array) -> Array:
    if len(curve) == 2:
        return curve[0] + shares[..., None] * (curve[1] - curve[0])
    along = _distances(curve)
    return np.stack([np.interp(shares * along[-1], along, values) for values in curve.T], axis=-1)


def _distances(curve: Points) -> Array:
    return np.concatenate([[0], np.hypot(*(curve[1:] - curve[:-1]).T).cumsum()])


def _unit(vectors: Array) -> Array:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(lengths > 1e-9, lengths, np.inf)
