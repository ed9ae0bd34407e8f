"""Which cells share an edge, and from that, which side of each is its top."""

from typing import NamedTuple

import cv2
import numpy as np
import shapely

from oghf.arrays import Array
from oghf.grid.graphs import DisjointSets
from oghf.grid.outlines import BOTTOM, LEFT, RIGHT, TOP, Outlines, norm, unit

# In units of the thinner cell's thickness.
PROBE_DEPTHS = np.array([0.06, 0.15, 0.27, 0.4, 0.55, 0.7])
TOUCHING = 0.12
DOUBLE_RULE = 0.55
ALIGNED = 0.22

TABLE_GAP = 16.0  # pixels: cells this far apart are in two tables, unless that is still TOUCHING
NOISE = 2.5  # pixels by which two outlines of one rule may differ
MAX_MAP_SIDE = 6000


class Contact(NamedTuple):
    """A stretch of rule between two cells. It is `t` along a's side where it is `meet - t` along b's."""

    a: int
    a_side: int
    b: int
    b_side: int
    meet: float
    length: float
    tolerance: float  # corners that are nearer than this along the rule are one junction
    flush: int  # at how many of its ends both cells have a corner
    touching: bool  # or else across a double rule


def find_contacts(outlines: Outlines) -> list[Contact]:
    """Return each contact once, the surest first."""
    scale = np.minimum(outlines.thickness, 1.5 * np.median(outlines.thickness))
    lengths = outlines.end - outlines.begin
    # Wherever two sides overlap, an end of one lies on the other: three probes a side find every contact.
    inset = np.minimum(0.35 * scale[:, None], 0.3 * lengths)
    along = np.stack([lengths / 2, inset, lengths - inset]).ravel()
    a, a_side = np.divmod(np.tile(np.arange(lengths.size), 3), 4)
    points, normals = _points_and_normals(outlines, a, outlines.begin[a, a_side] + along, scale[a])
    depths = np.maximum(scale, NOISE / PROBE_DEPTHS[-2])[a, None] * PROBE_DEPTHS
    seen = _cells_at(outlines, points[:, None] + normals[:, None] * depths[..., None])
    other = (seen >= 0) & (seen != a[:, None])
    b = seen[np.arange(len(a)), other.argmax(axis=1)]
    hits = np.flatnonzero(other.any(axis=1))
    hits = hits[np.unique((a[hits] * 4 + a_side[hits]) * len(outlines) + b[hits], return_index=True)[1]]
    a, a_side, b, along, points, normals = (values[hits] for values in (a, a_side, b, along, points, normals))

    places = shapely.line_locate_point(outlines.rings[b], shapely.points(points))
    from_begins = (places[:, None] - outlines.begin[b]) % outlines.perimeter[b, None]
    b_side = from_begins.argmin(axis=1)
    meet = along + from_begins.min(axis=1)
    facing_points, facing = _points_and_normals(outlines, b, places, scale[b])
    gap, thinner = norm(facing_points - points), np.minimum(scale[a], scale[b])
    ends = np.stack([meet - lengths[b, b_side], meet - lengths[a, a_side]])
    length = np.minimum(meet, lengths[a, a_side]) - np.maximum(ends[0], 0)
    tolerance = np.maximum(ALIGNED * thinner, NOISE) + 0.005 * length + 0.5 * gap
    tolerance = np.minimum(tolerance, 0.45 * np.minimum(lengths[a, a_side], lengths[b, b_side]))
    flush = (np.abs(ends) < tolerance).sum(axis=0)
    touching = gap < np.maximum(TOUCHING * thinner, NOISE)
    near = touching | (gap < np.minimum(DOUBLE_RULE * thinner, TABLE_GAP))
    sound = np.flatnonzero(near & (length > tolerance) & ((normals * facing).sum(axis=1) < -0.6))
    sound = sound[np.lexsort((-length[sound], -flush[sound], ~touching[sound]))]
    pairs = np.minimum(a, b) * len(outlines) + np.maximum(a, b)
    sound = sound[np.sort(np.unique(pairs[sound], return_index=True)[1])]
    columns = (a, a_side, b, b_side, meet, length, tolerance, flush, touching)
    return list(map(Contact._make, zip(*(column[sound].tolist() for column in columns), strict=True)))


def _points_and_normals(outlines: Outlines, cells: Array, places: Array, scale: Array) -> tuple[Array, Array]:
    before, here, after = outlines.at(cells, places + scale * np.array([[-0.2], [0], [0.2]]))
    return here, unit(after - before)[:, ::-1] * (1, -1)


def _cells_at(outlines: Outlines, points: Array) -> Array:
    """Return the cell under each point, or -1."""
    extent = outlines.high - outlines.low
    zoom = min(10 / np.quantile(outlines.thickness, 0.2, method="lower"), MAX_MAP_SIDE / extent.max())
    size = (extent * zoom).astype(int) + 5
    owners = np.zeros(size[::-1], np.uint16 if len(outlines) < 2**16 else np.int32)
    origin = outlines.low - 2 / zoom
    for cell in np.argsort(-outlines.area).tolist():
        cv2.fillPoly(owners, [((outlines.polygons[cell] - origin) * (16 * zoom)).astype(np.int32)], cell + 1, shift=4)
    pixels = np.clip(((points - origin) * zoom + 0.5).astype(int), 0, size - 1)
    return owners[pixels[..., 1], pixels[..., 0]].astype(int) - 1


def agree_on_tops(count: int, contacts: list[Contact]) -> tuple[Array, Array]:
    """Return each cell's group, and a choice of top sides by which tops face bottoms throughout a group."""
    # Item 4 * cell + side stands for "this side is the top". Each contact says which of these go together.
    choices = DisjointSets(4 * count)
    groups = DisjointSets(count)
    for a, a_side, b, b_side, *_ in contacts:
        if groups.find(a) != groups.find(b):
            groups.join(a, b)
            for turn in range(4):
                choices.join(4 * a + (a_side + turn) % 4, 4 * b + (b_side + 2 + turn) % 4)
    group = np.array([groups.find(cell) for cell in range(count)])
    choice = np.array([choices.find(item) for item in range(4 * count)]).reshape(count, 4)
    return group, (choice == choice[group, :1]).argmax(axis=1)


def turn_upright(outlines: Outlines, group: Array, tops: Array) -> Array:
    """Return `tops` with each group turned as a whole, so that its rows run most nearly left to right."""
    corners = outlines.corners[np.arange(len(tops))[:, None], (tops[:, None] + np.arange(4)) % 4]
    across, down = np.zeros((2, len(tops), 2))
    np.add.at(across, group, corners[:, RIGHT] - corners[:, TOP] + corners[:, BOTTOM] - corners[:, LEFT])
    np.add.at(down, group, corners[:, LEFT] - corners[:, TOP] + corners[:, BOTTOM] - corners[:, RIGHT])
    x, y = (unit(across) + unit(down)[:, ::-1] * (1, -1)).T
    return (tops - np.rint(np.arctan2(y, x) / (np.pi / 2)).astype(int)[group]) % 4


def renumbered(contacts: list[Contact], tops: Array) -> list[Contact]:
    """Return the contacts that agree with `tops`, in its numbering of sides, with `a` above or left of `b`."""
    top, agreeing = tops.tolist(), []
    for a, a_side, b, b_side, *rest in contacts:
        a_side, b_side = (a_side - top[a]) % 4, (b_side - top[b]) % 4
        if (a_side - b_side) % 4 == 2:
            pair = (a, a_side, b, b_side) if a_side in (RIGHT, BOTTOM) else (b, b_side, a, a_side)
            agreeing.append(Contact._make((*pair, *rest)))
    return agreeing
