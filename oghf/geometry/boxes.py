"""Upright boxes, as (n, 4) arrays of left, top, right, bottom: how they overlap, and which to keep."""

from typing import NamedTuple

import numpy as np

from oghf.arrays import Array

_TINY = 1e-12


class Boxes(NamedTuple):
    corners: Array  # (n, 4)
    scores: Array  # (n,)
    classes: Array  # (n,) int

    def take(self, chosen: Array) -> "Boxes":
        return Boxes(self.corners[chosen], self.scores[chosen], self.classes[chosen])


def areas(boxes: Array) -> Array:
    return (boxes[:, 2:] - boxes[:, :2]).clip(0).prod(axis=1)


def intersections(a: Array, b: Array) -> Array:
    """Return the shared areas, shape (len(a), len(b)), as every measure here does."""
    return (np.minimum(a[:, None, 2:], b[:, 2:]) - np.maximum(a[:, None, :2], b[:, :2])).clip(0).prod(axis=2)


def iou(a: Array, b: Array) -> Array:
    shared = intersections(a, b)
    return shared / np.maximum(areas(a)[:, None] + areas(b) - shared, _TINY)


def coverage(a: Array, b: Array) -> Array:
    """Return the share of each of `b` that each of `a` covers."""
    return intersections(a, b) / np.maximum(areas(b), _TINY)


def suppress(boxes: Boxes, max_iou: float, max_inside: float, by_class: bool = True) -> Boxes:
    """Non-maximum suppression, best first.

    A box also goes if over `max_inside` of it, or of the better one, lies in the other: half a table is no new table.
    """
    boxes = boxes.take(np.argsort(-boxes.scores, kind="stable"))
    covered = coverage(boxes.corners, boxes.corners)
    clash = (iou(boxes.corners, boxes.corners) > max_iou) | (np.maximum(covered, covered.T).clip(0, 1) > max_inside)
    if by_class:
        clash &= boxes.classes[:, None] == boxes.classes
    kept = np.ones(len(clash), bool)
    for index in range(len(kept)):
        if kept[index]:
            kept[index + 1 :] &= ~clash[index, index + 1 :]
    return boxes.take(kept)
