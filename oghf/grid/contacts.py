"""Which cells share an edge, and from that, which side of each is its top."""

from typing import NamedTuple

import cv2
import numpy as np
import shapely

from oghf.arrays import Array
from oghf.geometry.disjoint_sets import DisjointSets
from oghf.grid.outlines import BOTTOM, LEFT, RIGHT, TOP, Outlines, norm, unit

# In units of the thinner cell's thickness.
PROBE_DEPTHS = np.array([0.06, 0.15, 0.27, 0.4, 0.55, 0.7])
TOUCHING = 0.12
DOUBLE_RULE = 0.55
ALIGNED = 0.22
RAGGED = 0.6  # a side that juts out by less than this, with no cell beside it, ends with its neighbour

MAX_TOUCHING = 12.0  # pixels
NOISE = 2.5  # pixels by which two outlines of one rule may differ
SLANT = 1.5  # how fast the tolerance grows as rules cross less squarely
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
    gap: float  # 0 if they touch; else the rule is double, or the cells are in two tables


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
    # Where rules cross at a slant, a small error across one is a large error along the other.
    slant = np.abs(outlines.sharpness - np.pi / 2).mean(axis=1)
    slant = 1 + SLANT * np.tan(np.minimum(np.maximum(slant[a], slant[b]), 1.2)) ** 2
    limit = 0.45 * np.minimum(lengths[a, a_side], lengths[b, b_side])
    tolerance = np.minimum((np.maximum(ALIGNED * thinner, NOISE) + 0.5 * gap) * slant + 0.005 * length, limit)
    strict = (np.maximum(TOUCHING * thinner, NOISE) + 0.1 * gap) * slant
    touching = gap < np.clip(TOUCHING * thinner, NOISE, MAX_TOUCHING)
    near = touching | (gap < DOUBLE_RULE * thinner)
    sound = np.flatnonzero(near & (length > tolerance) & ((normals * facing).sum(axis=1) < -0.6))

    bare = _bare_ends(4 * a[sound] + a_side[sound], 4 * b[sound] + b_side[sound], ends[:, sound], lengths.size)
    bare *= bare < np.minimum(RAGGED * thinner * slant, limit)[sound]
    tolerance[sound] = np.maximum(tolerance[sound], 1.01 * bare.max(axis=0))
    # Across a gap, flush ends are the evidence that there is one table, so chance must not give them.
    flush = (np.abs(ends) < np.where(touching, tolerance, np.minimum(tolerance, strict))).sum(axis=0)
    sound = sound[np.lexsort((-length[sound], -flush[sound], ~touching[sound]))]
    pairs = np.minimum(a, b) * len(outlines) + np.maximum(a, b)
    sound = sound[np.sort(np.unique(pairs[sound], return_index=True)[1])]
    sound = sound[_unrivalled(np.column_stack([4 * a + a_side, 4 * b + b_side])[sound], flush[sound] == 2)]
    columns = (a, a_side, b, b_side, meet, length, tolerance, flush, np.where(touching, 0, gap))
    return list(map(Contact._make, zip(*(column[sound].tolist() for column in columns), strict=True)))


def _bare_ends(a: Array, b: Array, ends: Array, count: int) -> Array:
    """Return (2, contacts): by how much side `a` or `b` outruns the other at each end, if it touches nothing there."""
    # Item 2 * side is where a side begins, and the next one where it ends. A's beginning faces b's end.
    tips = np.stack([2 * a, 2 * a + 1]), np.stack([2 * b + 1, 2 * b])
    jut = ends * [[1], [-1]]  # of a, beyond b
    least = np.full(2 * count, np.inf)
    np.minimum.at(least, tips[0], jut)
    np.minimum.at(least, tips[1], -jut)
    return np.abs(jut) * (np.abs(jut) < np.where(jut > 0, least[tips[0]], least[tips[1]]) + NOISE)


def _unrivalled(sides: Array, whole: Array) -> Array:
    """Flag the contacts, (n, 2) sides with the surest first, but for those on a side that a surer one takes whole."""
    _, first, inverse = np.unique(sides, return_index=True, return_inverse=True)
    surest = first[inverse].reshape(sides.shape) // 2  # NumPy 1 gives it flat
    return (~whole[surest] | (surest == np.arange(len(sides))[:, None])).all(axis=1)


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
