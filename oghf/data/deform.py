"""Applies a warp to a picture and to its labels."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np
import shapely

from oghf.arrays import Array, Image, Points
from oghf.data.labels import Label
from oghf.data.warps import Projective, Warp

MAP_STEP = 4  # the inverse is solved every 4 px and interpolated, which costs a sixteenth
EDGE_STEP = 3.0  # output pixels between the points that carry an edge through the warp
OUTLINE_TOLERANCE = 0.15  # pixels
MIN_VISIBLE_WIDTH = 2.5  # pixels: less of a cell than this at the frame is not a cell to find


def warp_image(image: Image, warp: Warp, background: Image, zoom: float = 1.0) -> Image:
    """Lay the warped image over `background`, which sets the size. `zoom` is the warp's rough magnification."""
    source = source_map(warp, background.shape[1], background.shape[0])
    if zoom < 0.7:  # bilinear sampling alone would skip thin rules
        height, width = image.shape[:2]
        size = (max(round(width * zoom * 1.2), 1), max(round(height * zoom * 1.2), 1))
        image = cv2.resize(image, size, interpolation=cv2.INTER_AREA)
        source *= np.array([size[0] / width, size[1] / height], np.float32)
    source -= 0.5  # OpenCV indexes pixel centres
    layer = cv2.cvtColor(image, cv2.COLOR_RGB2RGBA)
    # Outside the page, colour and alpha fade to 0 together: the result is premultiplied.
    layer = cv2.remap(layer, source, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_CONSTANT)
    uncovered = cv2.cvtColor(255 - layer[..., 3], cv2.COLOR_GRAY2RGB)
    return cv2.add(cv2.cvtColor(layer, cv2.COLOR_RGBA2RGB), cv2.multiply(background, uncovered, scale=1 / 255))


def source_map(warp: Warp, width: int, height: int) -> Array:
    """Return (height, width, 2): where on the page each output pixel's centre comes from."""
    columns, rows = width // MAP_STEP + 3, height // MAP_STEP + 3  # a spare node on each side
    xs, ys = ((np.arange(n, dtype=np.float32) - 0.5) * MAP_STEP for n in (columns, rows))
    nodes = warp.inverse(np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2))
    coarse = np.clip(nodes, -3e4, 3e4).astype(np.float32).reshape(rows, columns, 2)
    fine = cv2.resize(coarse, None, fx=MAP_STEP, fy=MAP_STEP, interpolation=cv2.INTER_LINEAR)
    return fine[MAP_STEP : MAP_STEP + height, MAP_STEP : MAP_STEP + width].copy()


def warp_labels(labels: Sequence[Label], warp: Warp, width: int, height: int, zoom: float = 1.0) -> list[Label]:
    """Carry whole edges through the warp, not just corners, and cut the result to the frame."""
    if not labels:
        return []
    owners = np.repeat(np.arange(len(labels)), [len(label.polygon) for label in labels])
    rings = shapely.linearrings(np.concatenate([label.polygon for label in labels]), indices=owners)
    points, owners = shapely.get_coordinates(shapely.segmentize(rings, EDGE_STEP / zoom), return_index=True)
    outlines = np.split(warp.forward(points).astype(np.float32), np.flatnonzero(np.diff(owners)) + 1)
    moved = []
    for label, outline in zip(labels, outlines, strict=True):
        simple = cv2.approxPolyDP(outline[:-1], OUTLINE_TOLERANCE, closed=True)[:, 0]
        visible = clip_to_frame(simple, width, height)
        if visible is not None:
            moved.append(replace(label, polygon=visible))
    return moved


def clip_to_frame(polygon: Points, width: float, height: float) -> Points | None:
    """Return the largest part of the polygon inside the frame, or None when next to nothing is left."""
    if len(polygon) < 3:
        return None
    (left, top), (right, bottom) = polygon.min(axis=0), polygon.max(axis=0)
    if left >= 0 and top >= 0 and right <= width and bottom <= height:
        return polygon
    if right <= 0 or bottom <= 0 or left >= width or top >= height:
        return None
    inside = shapely.make_valid(shapely.Polygon(polygon)) & shapely.box(0, 0, width, height)
    parts = [part for part in shapely.get_parts(inside) if part.geom_type == "Polygon" and not part.is_empty]
    largest = max(parts, key=lambda part: part.area, default=None)
    if largest is None or 2 * largest.area < MIN_VISIBLE_WIDTH * largest.length:
        return None
    return np.array(largest.exterior.coords[:-1], np.float32)


def similarity(zoom: float, angle: float, source: Sequence[float], target: Sequence[float]) -> Projective:
    """Scale, and turn clockwise by `angle` radians, about `source`, which lands on `target`."""
    linear = zoom * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    matrix = np.eye(3)
    matrix[:2, :2], matrix[:2, 2] = linear, np.asarray(target) - linear @ np.asarray(source)
    return Projective(matrix)
