"""Boxes as rows of left, top, right, bottom, and the matrices that place them."""

from collections.abc import Sequence

import numpy as np
import shapely

from oghf.arrays import Array

Box = tuple[float, float, float, float]
Matrix = Sequence[float]  # a PDF's a, b, c, d, e, f: (x, y) goes to (ax + cy + e, bx + dy + f)

_FEW_PAIRS = 40_000  # up to here, comparing all is faster than building a tree
_MOST_PAIRS = 3_000_000


class CrowdedError(Exception):
    """So many boxes lie on top of each other that their pairs would not fit in memory."""


def then(first: Matrix, second: Matrix) -> Matrix:
    (a, b, c, d, e, f), (p, q, r, s, t, u) = first, second
    return a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s, e * p + f * r + t, e * q + f * s + u


def placed(box: Sequence[float], matrix: Matrix) -> Box:
    (x0, y0, x1, y1), (a, b, c, d, e, f) = box, matrix
    xs = a * x0 + c * y0, a * x1 + c * y0, a * x0 + c * y1, a * x1 + c * y1
    ys = b * x0 + d * y0, b * x1 + d * y0, b * x0 + d * y1, b * x1 + d * y1
    return min(xs) + e, min(ys) + f, max(xs) + e, max(ys) + f


def around(points: Sequence[Sequence[float]]) -> Box:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def common(a: Box, b: Box) -> Box:
    """The intersection, which is inside out where there is none."""
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def as_boxes(boxes: object) -> Array:
    return np.array(boxes, float).reshape(-1, 4)


def sizes(boxes: Array) -> Array:
    return boxes[..., 2:] - boxes[..., :2]


def middles(boxes: Array) -> Array:
    return (boxes[..., :2] + boxes[..., 2:]) / 2


def grown(boxes: Array, margin: Array | float) -> Array:
    """`margin` broadcasts to (n, 2): across and down."""
    return np.hstack([boxes[:, :2] - margin, boxes[:, 2:] + margin])


def shares_inside(boxes: Array, others: Array) -> Array:
    """Return (n, 2): how much of each box's width and height lies in the box paired with it."""
    boxes = grown(boxes, 0.01)
    inside = np.minimum(boxes[:, 2:], others[:, 2:]) - np.maximum(boxes[:, :2], others[:, :2])
    return inside.clip(0) / sizes(boxes)


def meeting(first: Array, second: Array) -> tuple[Array, Array]:
    """Return the indices of the pairs that touch or overlap. Rows of two numbers are points."""
    first, second = (np.hstack([boxes[:, :2], boxes[:, -2:]]) for boxes in (first, second))
    if len(first) * len(second) <= _FEW_PAIRS:
        (x0, y0, x1, y1), (u0, v0, u1, v1) = first.T[..., None], second.T
        i, j = np.nonzero((x0 <= u1) & (u0 <= x1) & (y0 <= v1) & (v0 <= y1))
        return i, j
    tree, shapes = shapely.STRtree(shapely.box(*second.T)), shapely.box(*first.T)
    step, found, count = max(_MOST_PAIRS // len(second), 1), [], 0
    for start in range(0, len(first), step):
        found.append(tree.query(shapes[start : start + step]) + np.array([[start], [0]]))
        if (count := count + found[-1].shape[1]) > _MOST_PAIRS:
            raise CrowdedError
    i, j = np.hstack(found)
    return i, j


def groups_of(count: int, first: Array, second: Array) -> Array:
    """Number the connected groups that the pairs form, from 0."""
    labels = np.arange(count)
    while not np.array_equal(a := labels[first], b := labels[second]):
        np.minimum.at(labels, np.maximum(a, b), np.minimum(a, b))
        while not np.array_equal(roots := labels[labels], labels):
            labels = roots
    return np.unique(labels, return_inverse=True)[1]


def hulls(boxes: Array, groups: Array) -> Array:
    low, high = np.full((2, groups.max(initial=-1) + 1, 2), np.inf)
    np.minimum.at(low, groups, boxes[:, :2])
    np.minimum.at(high, groups, -boxes[:, 2:])
    return np.hstack([low, -high])
