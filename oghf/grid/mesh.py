"""A table as a mesh: each cell is a Coons patch, the surface that blends its four curved sides."""

from collections.abc import Sequence

import cv2
import numpy as np

from oghf.arrays import Array, Points
from oghf.document import Cell
from oghf.geometry.sampling import MAX_SAMPLED_SIDE, pixels_at
from oghf.grid.contacts import agree_on_tops, find_contacts, turn_upright
from oghf.grid.outlines import BOTTOM, LEFT, RIGHT, TOP, Outlines, clean_outline, cross, norm, unit
from oghf.grid.seams import within_tables

ROUNDING = 0.25  # of a cell's thickness: so much of each end of a side may belong to a rounded corner


class Mesh:
    """Samples flat, upright pictures of cells. It needs only what a saved result holds: outlines, slots and turns."""

    def __init__(self, cells: Sequence[Cell], turns: int, image: Array) -> None:
        self._image = image
        outlines = Outlines([_outline(cell) for cell in cells], (image.shape[1], image.shape[0]))
        outlines.renumber(_tops(outlines, cells, turns))
        corners = _sharp_corners(outlines)
        self._sides = [_sides(outlines, index, corners[index]) for index in range(len(cells))]
        self.cut = np.array([_is_cut(outlines, index) for index in range(len(cells))])
        for index in np.flatnonzero(self.cut).tolist():
            self._sides[index] = [outlines.side(index, side)[0] for side in range(4)]
        lengths = np.array([[_distances(side)[-1] for side in sides] for sides in self._sides])
        self._lengths = np.where(outlines.framed & self.cut[:, None], 0, lengths)
        opposite = self._lengths.reshape(-1, 2, 2)
        self.sizes = np.where(self.cut[:, None], opposite.max(axis=1), opposite.mean(axis=1))  # (n, 2): width, height

    def sample(self, index: int, width: int, height: int, zoom: float = 1.0) -> Array:
        """Return a cell stretched to this size. One that the frame cuts is magnified by `zoom`, and continued."""
        return pixels_at(self._image, self.places(index, width, height, zoom))

    def places(self, index: int, width: int, height: int, zoom: float = 1.0) -> Array:
        """Return (height, width, 2): where in the picture each pixel of that `sample` lies."""
        u, v = ((np.arange(count, dtype=np.float32) + 0.5) / count for count in (width, height))
        if self.cut[index]:
            return self._continued(index, u * (width / zoom), v * (height / zoom))
        return _coons_patch(self._sides[index], u, v)

    def _continued(self, index: int, xs: Array, ys: Array) -> Array:
        """Slide the longer upright side along the longer level one, from the corner that they share."""
        lengths, sides = self._lengths[index], self._sides[index]
        from_top, from_left = lengths[TOP] >= lengths[BOTTOM], lengths[LEFT] >= lengths[RIGHT]
        level = sides[TOP] if from_top else sides[BOTTOM][::-1]
        upright = sides[LEFT][::-1] if from_left else sides[RIGHT]
        level, xs = (level, xs) if from_left else (level[::-1], xs[::-1])
        upright, ys = (upright, ys) if from_top else (upright[::-1], ys[::-1])
        return _walk(_lengthened(level), xs)[None] + _walk(_lengthened(upright - upright[0]), ys)[:, None]


def _outline(cell: Cell) -> Points:
    outline = clean_outline(cell.polygon)
    if outline is None:  # it has no area: take the pixels that it lies on
        points = np.nan_to_num(np.reshape(cell.polygon, (-1, 2)) if np.size(cell.polygon) else np.zeros((1, 2)))
        (left, top), (right, bottom) = np.sort(points.clip(0, MAX_SAMPLED_SIDE), axis=0)[[0, -1]] + [[-1], [1]]
        outline = np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float32)
    return outline


def _tops(outlines: Outlines, cells: Sequence[Cell], turns: int) -> Array:
    """Return each cell's top side: as the slots of its neighbours say, or else as `turns` does."""
    contacts = within_tables(find_contacts(outlines), outlines.thickness)
    group, tops = agree_on_tops(len(cells), contacts)
    tops = (turn_upright(outlines, group, tops) + turns) % 4
    votes = np.zeros((len(cells), 4))
    for contact in contacts:
        a, b = cells[contact.a], cells[contact.b]
        beyond = [b.row + b.rowspan <= a.row, b.col >= a.col + a.colspan, b.row >= a.row + a.rowspan]
        beyond.append(b.col + b.colspan <= a.col)
        if sum(beyond) == 1:
            votes[group[contact.a], (contact.a_side - beyond.index(True) - tops[contact.a]) % 4] += 1
    return (tops + votes.argmax(axis=1)[group]) % 4


def _sharp_corners(outlines: Outlines) -> Array:
    """Return (n, 4, 2): where the straight parts of two sides would meet, or the corner itself if they hardly do."""
    cells, reach = np.arange(len(outlines))[:, None], ROUNDING * outlines.thickness[:, None]
    a, b, c, d = outlines.at(cells, outlines.begin + reach * np.array([-2.6, -1, 1, 2.6])[:, None, None])
    arriving, leaving = unit(b - a), unit(d - c)
    meeting = b + arriving * (cross(c - b, leaving) / np.maximum(cross(arriving, leaving), 1e-3))[..., None]
    return np.where((norm(meeting - outlines.corners) < reach)[..., None], meeting, outlines.corners)


def _sides(outlines: Outlines, cell: int, corners: Points) -> list[Points]:
    sides, reach = [], ROUNDING * outlines.thickness[cell]
    for side in range(4):
        points, along = outlines.side(cell, side)
        straight = points[(along > reach) & (along < along[-1] - reach)]
        sides.append(np.vstack([corners[side], straight, corners[(side + 1) % 4]]))
    return sides


def _is_cut(outlines: Outlines, cell: int) -> bool:
    """Whether the frame took a corner off, or one side at a slant, and left two sides to go by."""
    framed, lengths = outlines.framed[cell], outlines.end[cell] - outlines.begin[cell]
    if (framed[:2] & framed[2:]).any():
        return False
    slant = np.abs(lengths[:2] - lengths[2:])[[1, 0, 1, 0]] * framed
    lost = outlines.perimeter[cell] - lengths.sum()
    return bool(max(lost, slant.max()) > ROUNDING * outlines.thickness[cell])


def _distances(curve: Points) -> Array:
    return np.append(0, np.cumsum(norm(curve[1:] - curve[:-1])))


def _walk(curve: Points, distances: Array) -> Points:
    along = _distances(curve)
    return np.stack([np.interp(distances, along, values) for values in curve.T], axis=1).astype(np.float32)


def _lengthened(curve: Points) -> Points:
    return np.vstack([curve, curve[-1] + MAX_SAMPLED_SIDE * unit(curve[-1] - curve[0])])


def _coons_patch(sides: list[Points], u: Array, v: Array) -> Array:
    """Return (len(v), len(u), 2): the points at these shares of the way across and down."""
    top, right, bottom, left = (
        _walk(side, share * _distances(side)[-1]) for side, share in zip(sides, (u, v, 1 - u, 1 - v), strict=True)
    )
    # What the flanks add to the straight lines between their ends.
    left -= np.outer(1 - v, sides[TOP][0]) + np.outer(v, sides[LEFT][0])
    right -= np.outer(1 - v, sides[RIGHT][0]) + np.outer(v, sides[BOTTOM][0])
    planes = [
        np.column_stack([1 - v, v, left[:, axis], right[:, axis]]) @ np.stack([top[:, axis], bottom[:, axis], 1 - u, u])
        for axis in range(2)
    ]
    return cv2.merge(planes)
