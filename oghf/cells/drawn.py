"""The cells that a PDF's own lines enclose."""

import numpy as np
import shapely

from oghf.arrays import Array
from oghf.document import Cell
from oghf.io.sources.pdf.boxes import groups_of, grown, hulls, meeting

_REACH = 4.0  # points: the widest gap at a joint, and between the lines of a double rule
_NARROWEST_OPEN_CELL = 8.0  # points: a line that sticks out less only overshoots


def drawn_cells(rules: Array, pixels_per_point: float = 200 / 72) -> list[Cell]:
    """Return the cells of every grid in `rules`, (n, 4) level or upright lines. A box on its own is no grid."""
    rules = np.sort(np.asarray(rules, float).reshape(-1, 2, 2), axis=1).reshape(-1, 4)
    reach = _REACH * pixels_per_point
    is_level = rules[:, 2] - rules[:, 0] >= rules[:, 3] - rules[:, 1]
    level, upright = _single(rules[is_level], reach), _turned(_single(_turned(rules[~is_level]), reach))
    across, down = _joints(level, upright, reach)
    groups = groups_of(len(level) + len(upright), across, down + len(level))
    order = np.argsort(groups, kind="stable")
    grids = []
    for members in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        rows, columns = members[members < len(level)], members[members >= len(level)] - len(level)
        if len(rows) and len(columns):
            lines = _closed(level[rows], upright[columns], _NARROWEST_OPEN_CELL * pixels_per_point, reach)
            grids.append(_faces(*lines, reach))
    faces = _unnested([grid for grid in grids if len(grid) > 1])
    return [Cell(shapely.get_coordinates(ring)[:-1]) for ring in shapely.get_exterior_ring(faces)]


def _turned(lines: Array) -> Array:
    return lines[:, [1, 0, 3, 2]]


def _single(level: Array, reach: float) -> Array:
    """Make one line of a double or broken one."""
    groups = groups_of(len(level), *meeting(grown(level, reach), level))
    lines, lengths = hulls(level, groups), level[:, 2] - level[:, 0] + 1e-6
    middle = np.bincount(groups, lengths * level[:, 1::2].mean(axis=1)) / np.bincount(groups, lengths)
    hatched = lines[:, 3] - lines[:, 1] > 3 * reach
    lines[:, 1] = lines[:, 3] = middle
    return lines[~hatched]


def _joints(level: Array, upright: Array, reach: float) -> tuple[Array, Array]:
    return meeting(grown(level, np.array([reach, 0])), grown(upright, np.array([0, reach])))


def _closed(level: Array, upright: Array, overhang: float, reach: float) -> tuple[Array, Array]:
    """Add the outer sides that a grid lacks, if its inner rules cross."""
    across, down = _joints(level, upright, reach)
    x, y = upright[down, 0], level[across, 1]
    arms = np.array([x - level[across, 0], level[across, 2] - x, y - upright[down, 1], upright[down, 3] - y])
    if not (arms.min(axis=0) > overhang).any():
        return level, upright
    level, xs = _open_ends(level, across, x, overhang)
    upright, ys = _open_ends(_turned(upright), down, y, overhang)
    upright = _turned(upright)
    left, right, top, bottom = level[:, 0].min(), level[:, 2].max(), upright[:, 1].min(), upright[:, 3].max()
    level = np.vstack([level, *([left, y, right, y] for y in ys)])
    return level, np.vstack([upright, *([x, top, x, bottom] for x in xs)])


def _open_ends(level: Array, line: Array, x: Array, overhang: float) -> tuple[Array, list[float]]:
    """Return the lines, with those that run out past the outermost joint ending together, and where they end."""
    level, sides = level.copy(), []
    for end, outermost, outwards in ((0, x.min(), -1), (2, x.max(), 1)):
        met = np.unique(line[x == outermost])
        longer = met[(level[met, end] - outermost) * outwards > overhang]
        if 2 * len(longer) > len(met):
            sides.append(float(np.median(level[longer, end])))
            level[longer, end] = sides[-1]
    return level, sides


def _faces(level: Array, upright: Array, reach: float) -> Array:
    across, down = _joints(level, upright, reach)
    points = np.c_[upright[down, 0], level[across, 1]]
    edges = []
    for line, along in ((across, points[:, 0]), (down, points[:, 1])):
        order = np.lexsort((along, line))
        a, b = order[:-1], order[1:]
        edges.append(np.stack([points[a], points[b]], axis=1)[(line[a] == line[b]) & (along[a] < along[b])])
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(np.vstack(edges))))
    return shapely.simplify(shapely.normalize(faces), 0)


def _unnested(grids: list[Array]) -> Array:
    """Of a grid that lies in another's cell, and that other, keep the larger. The other is a frame or a field."""
    if not grids:
        return np.array([], object)
    faces, sizes = np.concatenate(grids), np.array([len(grid) for grid in grids])
    owner = np.arange(len(grids)).repeat(sizes)
    inner, face = shapely.STRtree(faces).query([grid[0] for grid in grids], predicate="within")
    inner, outer = inner[inner != owner[face]], owner[face][inner != owner[face]]
    return faces[~np.isin(owner, np.where(sizes[inner] >= sizes[outer], outer, inner))]
