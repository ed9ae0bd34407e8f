"""Extent and overlap of polygons, measured on their outlines and not on a raster."""

from collections.abc import Sequence

import numpy as np
import shapely

from oghf.arrays import Array, Points


def to_shapes(polygons: Sequence[Points]) -> Array:
    """Return valid shapely geometries, shape (n,).

    An outline that crosses itself keeps the area of its lobes. One with fewer than three points, no area or a
    coordinate that is not finite becomes empty.
    """
    rings = [np.asarray(polygon, dtype=np.float64).reshape(-1, 2) for polygon in polygons]
    shapes = np.full(len(rings), shapely.Polygon(), dtype=object)
    usable = [index for index, ring in enumerate(rings) if len(ring) >= 3 and np.isfinite(ring).all()]
    if usable:
        closed = [np.concatenate([rings[index], rings[index][:1]]) for index in usable]
        owners = np.repeat(np.arange(len(closed)), [len(ring) for ring in closed])
        shapes[usable] = shapely.polygons(shapely.linearrings(np.concatenate(closed), indices=owners))
        broken = ~shapely.is_valid(shapes)
        shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return shapes


def box_around(polygons: Sequence[Points]) -> tuple[float, float, float, float]:
    """Return left, top, right and bottom."""
    points = np.concatenate(polygons)
    (left, top), (right, bottom) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return left, top, right, bottom


def shared_areas(a: Array, b: Array) -> tuple[Array, Array, Array]:
    """Return the pairs of valid geometries whose boxes meet, as an index into each array, and the area they share."""
    i, j = shapely.STRtree(b).query(a)
    return i, j, shapely.area(shapely.intersection(a[i], b[j]))


def shape_iou(a: Array, b: Array) -> Array:
    """Return the IoU of valid geometries, shape (len(a), len(b))."""
    iou = np.zeros((len(a), len(b)))
    if iou.size:
        i, j, shared = shared_areas(a, b)
        union = shapely.area(a)[i] + shapely.area(b)[j] - shared
        iou[i, j] = np.divide(shared, union, out=np.zeros_like(shared), where=union > 0).clip(0, 1)
    return iou


def polygon_iou(a: Sequence[Points], b: Sequence[Points]) -> Array:
    """Return intersection over union, shape (len(a), len(b)). A degenerate polygon overlaps nothing."""
    return shape_iou(to_shapes(a), to_shapes(b))
