"""Outlines as curved quadrilaterals: where each one's four sides begin and end.

A place on an outline is its distance along it, clockwise as a viewer sees it. Places wrap around.
"""

from collections.abc import Sequence

import cv2
import numpy as np
import shapely

from oghf.arrays import Array, Points
from oghf.geometry.sizes import short_side

TOP, RIGHT, BOTTOM, LEFT = range(4)

# In units of a cell's thickness, which is its short side.
SIMPLIFY = 0.035
CORNER_ARM = 0.4

CORNER_SPACING = 1.5  # arms

MAX_SIMPLIFY = 0.7  # pixels: a large cell's sides must still follow its rules
LONG_ARM = 24.0  # pixels: beyond this an arm grows slowly, or a large cell's waves would pass for its corners
FRAME_TOLERANCE = 1.2  # pixels
FRAME_TURN = 0.45  # radians: a weaker corner than this loses to any point where the picture's frame cuts the cell
BLUNT = 0.7  # radians: a corner that turns less asks its neighbours
SUPPORT = 0.4  # radians that a turn gains from a neighbour's corner
DENT = 1.1  # radians: an outline that turns inwards by this much is several cells
MAX_COORDINATE = 1e6


def clean_outline(polygon: Points) -> Points | None:
    """Return the polygon clockwise and without needless points, or None if it encloses less than a pixel."""
    points = np.asarray(polygon)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 3 or not np.abs(points).max() < MAX_COORDINATE:
        return None
    points = points.astype(np.float32)
    area = cv2.contourArea(points, oriented=True)
    if len(points) > 4 and abs(area) >= 1:
        thickness = short_side(abs(area), cv2.arcLength(points, closed=True))
        points = cv2.approxPolyDP(points, min(SIMPLIFY * float(thickness), MAX_SIMPLIFY), closed=True)[:, 0]
        area = cv2.contourArea(points, oriented=True)
    return None if abs(area) < 1 else points if area > 0 else points[::-1]


def cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def norm(vectors: Array) -> Array:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(norm(vectors), 1e-9)[..., None]


class Outlines:
    """One or more polygons from `clean_outline`, end to end in flat arrays so that all are measured at once.

    Without the `picture`'s width and height, whatever runs along the box around all the outlines may be its frame.
    """

    def __init__(self, polygons: Sequence[Points], picture: tuple[int, int] | None = None) -> None:
        self.polygons = polygons
        sizes = np.array([len(polygon) + 1 for polygon in polygons])
        self._owner = np.repeat(np.arange(len(sizes)), sizes)
        self._last = np.cumsum(sizes) - 1
        self._first = self._last - sizes + 1
        source = np.arange(len(self._owner)) - self._owner
        source[self._last] = source[self._first]
        self._points = np.concatenate(polygons).astype(np.float64)[source]
        self.rings = shapely.linearrings(self._points, indices=self._owner)
        self.low, self.high = self._points.min(axis=0), self._points.max(axis=0)

        steps = np.maximum(norm(np.diff(self._points, axis=0)), 1e-6)
        steps[self._last[:-1]] = 1  # from one outline to the next
        self._arc = np.append(0, np.cumsum(steps))
        self.perimeter = self._arc[self._last] - self._arc[self._first]
        swept = np.append(0, np.cumsum(cross(self._points[:-1], self._points[1:])))
        self.area = (swept[self._last] - swept[self._first]) / 2
        self.thickness = short_side(self.area, self.perimeter)

        low, high = (self.low, self.high) if picture is None else (np.zeros(2), np.array(picture))
        near = np.abs(np.hstack([self._points - low, high - self._points])) < FRAME_TOLERANCE
        on_frame = (near[:-1] & near[1:]).any(axis=1)
        on_frame[self._last[:-1]] = False
        arm = CORNER_ARM * self.thickness
        self._arm = np.minimum(arm, 0.75 * LONG_ARM + 0.25 * arm)
        corners, self.dented = self._find_corners(steps, on_frame)
        self.sharpness = self._turns(np.arange(len(self))[:, None], corners)  # (n, 4) radians, in no fixed order
        self.begin, self.end = corners, np.column_stack([corners[:, 1:], corners[:, 0] + self.perimeter])  # (n, 4)
        self.corners = self.at(np.arange(len(self))[:, None], corners)  # (n, 4, 2): where each side begins
        self.framed = self._trim_sides(steps, on_frame)  # (n, 4): the side lies wholly on the frame

    def __len__(self) -> int:
        return len(self.polygons)

    def at(self, cells: Array | int, places: Array) -> Array:
        """Return the points, (..., 2), at `places` on the outlines of `cells`."""
        arc = self._arc[self._first[cells]] + places % self.perimeter[cells]
        return np.stack([np.interp(arc, self._arc, values) for values in self._points.T], axis=-1)

    def side(self, cell: int, side: int) -> tuple[Points, Array]:
        """Return a side's points, clockwise, and the distance of each from the first."""
        span = slice(self._first[cell], self._last[cell] + 1)
        points, arc = self._points[span], self._arc[span] - self._arc[span.start]
        begin, end, perimeter = self.begin[cell, side], self.end[cell, side], self.perimeter[cell]
        between = np.sort((arc[:-1] - begin) % perimeter)
        along = np.concatenate([[0], between[(between > 0) & (between < end - begin)], [end - begin]])
        places = (begin + along) % perimeter
        return np.column_stack([np.interp(places, arc, values) for values in points.T]), along

    def renumber(self, tops: Array) -> None:
        """Make side `tops[i]` of each cell its side TOP."""
        cells, sides = np.arange(len(self))[:, None], (tops[:, None] + np.arange(4)) % 4
        self.begin, self.end = self.begin[cells, sides], self.end[cells, sides]
        self.corners, self.framed = self.corners[cells, sides], self.framed[cells, sides]

    def _turns(self, cells: Array, places: Array) -> Array:
        """Return how far the outlines turn clockwise at `places`, in radians."""
        before, here, after = self.at(cells, places + np.multiply.outer([-1, 0, 1], self._arm[cells]))
        return np.arctan2(cross(here - before, after - here), ((here - before) * (after - here)).sum(axis=-1))

    def _find_corners(self, steps: Array, on_frame: Array) -> tuple[Array, Array]:
        """Return the places of each outline's four sharpest turns, in order, and whether it also turns inwards."""
        edges = np.delete(np.arange(len(steps)), self._last[:-1])
        cells = np.repeat(self._owner[edges], 3)
        # Points within an edge are candidates too, as a triangle needs a fourth corner.
        places = (self._arc[edges, None] + steps[edges, None] * (0, 1 / 3, 2 / 3)).ravel()
        places -= self._arc[self._first[cells]]
        turn = self._turns(cells, places)
        previous = np.where(edges == self._first[self._owner[edges]], self._last[self._owner[edges]], edges) - 1
        framed = np.column_stack([on_frame[edges] | on_frame[previous], on_frame[edges], on_frame[edges]]).ravel()
        merit = np.where(framed, np.maximum(turn, FRAME_TURN), 1.4 * turn)

        starts = np.searchsorted(cells, np.arange(len(self)))
        corners, turns = self._best_four(cells, places, merit.copy(), starts), np.minimum.reduceat(turn, starts)
        sharpness = self._turns(np.arange(len(self))[:, None], corners)
        unsure = np.flatnonzero((sharpness.min(axis=1) < BLUNT)[cells])
        if len(unsure):  # sheared cells: a blunt corner is hard to see, but lies against a neighbour's sharp one
            owners, tips = np.nonzero(sharpness > 1.5 * BLUNT)
            points, tips = self.at(cells[unsure], places[unsure]), self.at(owners, corners[owners, tips])
            reach = 0.5 * self.thickness[cells[unsure]] + 2
            near, tip = shapely.STRtree(shapely.points(tips)).query(shapely.points(points), "dwithin", reach)
            closeness = (1 - norm(points[near] - tips[tip]) / reach[near]) * (owners[tip] != cells[unsure[near]])
            np.add.at(merit, unsure[near], SUPPORT * closeness)
            corners = self._best_four(cells, places, merit, starts)
        return np.sort(self._centre_on_turns(corners), axis=1), turns < -DENT

    def _best_four(self, cells: Array, places: Array, merit: Array, starts: Array) -> Array:
        """Return (n, 4): the places of most merit that keep their distance. `merit` is used up."""
        half, spacing = self.perimeter[cells] / 2, CORNER_SPACING * self._arm[cells]
        corners = np.empty((len(self), 4))
        for k in range(4):
            best = np.flatnonzero(merit == np.maximum.reduceat(merit, starts)[cells])
            corners[:, k] = places[best[np.searchsorted(best, starts)]]
            apart = half - np.abs(half - np.abs(places - corners[cells, k]))
            merit -= 10 * (apart < spacing) + 100 * (apart == 0)
        return corners

    def _centre_on_turns(self, corners: Array) -> Array:
        """Move each corner to the middle of its rounding, where the two straight arms are equally far."""
        cells, reach = np.arange(len(self))[:, None], 0.75 * self._arm[:, None]
        a, b, c, d = self.at(cells, corners + reach * np.array([-2.2, -1, 1, 2.2])[:, None, None])
        bend = unit(b - a) - unit(d - c)
        shift = ((c - b) * bend).sum(axis=-1) / np.maximum((bend * bend).sum(axis=-1), 0.5)
        return (corners + np.clip(shift, -0.7 * reach, 0.7 * reach)) % self.perimeter[:, None]

    def _trim_sides(self, steps: Array, on_frame: Array) -> Array:
        """Take off the ends of sides that run along the frame, where it cuts a corner off. Return those all on it."""
        inner = np.append(0, np.cumsum(np.where(on_frame, 1e-4 * steps, steps)))
        slack = 0.1 * self.thickness[:, None]
        begin, end = self._convert(self.begin, self._arc, inner), self._convert(self.end, self._arc, inner)
        framed = end - begin < 2.5 * slack
        self.begin = np.where(framed, self.begin, self._convert(begin + slack, inner, self._arc) - slack)
        self.end = np.where(framed, self.end, self._convert(end - slack, inner, self._arc) + slack)
        return framed

    def _convert(self, places: Array, source: Array, target: Array) -> Array:
        """Turn places, (n, 4), from one running measure of the outlines into another."""
        first, last = self._first[:, None], self._last[:, None]
        laps, rest = np.divmod(places, source[last] - source[first])
        return np.interp(source[first] + rest, source, target) - target[first] + laps * (target[last] - target[first])
