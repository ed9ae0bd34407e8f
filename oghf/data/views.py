"""Chooses the part of a labelled picture that the network sees, and moves the outlines with it."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image, Points
from oghf.cells.framing import PADDING
from oghf.data.deform import clip_to_frame

AIMED_SHARE = 0.7  # of windows are put on a cell; the rest fall anywhere, so that backgrounds are seen too
MIN_SIDE = 0.5  # pixels


@dataclass(frozen=True)
class Augmentation:
    """Ultralytics' arguments of the same names."""

    scale: float = 0.0
    degrees: float = 0.0
    translate: float = 0.0
    fliplr: float = 0.0
    flipud: float = 0.0
    hsv_h: float = 0.0
    hsv_s: float = 0.0
    hsv_v: float = 0.0
    bgr: float = 0.0


def random_view(
    rng: Generator, picture: Array, polygons: Sequence[Points], zoom: float, view: Array, options: Augmentation
) -> Array:
    """Return the (2, 3) map from a picture into a view. `picture` and `view` are width and height."""
    zoom *= (1 + options.scale) ** rng.uniform(-1, 1)
    angle = np.radians(rng.uniform(-options.degrees, options.degrees))
    flips = np.where(rng.random(2) < (options.fliplr, options.flipud), -1, 1)
    linear = zoom * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) * flips
    reach = view / zoom
    if polygons and rng.random() < AIMED_SHARE:
        centre = polygons[int(rng.integers(len(polygons)))].mean(axis=0) + rng.uniform(-0.4, 0.4, 2) * reach
    else:
        centre = rng.random(2) * picture
    slack = np.maximum(picture - reach, 0) / 2 + options.translate * reach * rng.random(2)
    centre = np.clip(centre, picture / 2 - slack, picture / 2 + slack)
    return np.column_stack([linear, view / 2 - linear @ centre])


def view_image(image: Image, matrix: Array, view: Sequence[int]) -> Image:
    zoom = float(np.linalg.norm(matrix[:, 0]))
    if zoom < 0.8:  # bilinear sampling alone would skip thin rules
        size = np.array(image.shape[1::-1])
        smaller = np.maximum((size * zoom).round().astype(int), 1)
        image = cv2.resize(image, smaller.tolist(), interpolation=cv2.INTER_AREA)
        matrix = matrix * np.append(size / smaller, 1)
    centred = matrix.copy()
    centred[:, 2] += matrix[:, :2].sum(axis=1) / 2 - 0.5  # OpenCV indexes pixel centres
    return cv2.warpAffine(image, centred, tuple(view), flags=cv2.INTER_LINEAR, borderValue=(PADDING,) * 3)


def view_polygons(polygons: Sequence[Points], matrix: Array, view: Array) -> tuple[list[Points], Array, Array]:
    """Return the uncut outlines that are in view, their indices, and their visible parts' boxes, (N, 4) as corners."""
    moved, indices, boxes = [], [], []
    if polygons:
        ends = np.cumsum([len(polygon) for polygon in polygons])
        starts = np.append(0, ends[:-1])
        points = (np.concatenate(polygons) @ matrix[:, :2].T + matrix[:, 2]).astype(np.float32)
        lows, highs = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
        whole = (lows.min(axis=1) > -0.5) & ((highs - view).max(axis=1) < 0.5)
        for index in np.flatnonzero(((highs > 0) & (lows < view) & (highs - lows >= MIN_SIDE)).all(axis=1)):
            polygon, box = points[starts[index] : ends[index]], (lows[index], highs[index])
            if not whole[index]:
                if (visible := clip_to_frame(polygon, *view)) is None:
                    continue
                box = (visible.min(axis=0), visible.max(axis=0))
            moved.append(polygon)
            indices.append(index)
            boxes.append(box)
    return (
        moved,
        np.array(indices, int),
        np.array(boxes, np.float32).clip(0, view).reshape(-1, 4) if boxes else np.zeros((0, 4)),
    )


def jitter_colours(rng: Generator, image: Image, options: Augmentation) -> Image:
    if options.hsv_h or options.hsv_s or options.hsv_v:
        hue, saturation, value = rng.uniform(-1, 1, 3) * (options.hsv_h, options.hsv_s, options.hsv_v)
        levels = np.arange(256)
        table = np.stack([(levels + 180 * hue) % 180, levels * (1 + saturation), levels * (1 + value)], axis=1)
        hsv = cv2.LUT(cv2.cvtColor(image, cv2.COLOR_RGB2HSV), table.clip(0, 255).astype(np.uint8)[None])
        image = cv2.cvtColor(hsv, cv2.COLOR_HSV2RGB)
    return cv2.cvtColor(image, cv2.COLOR_RGB2BGR) if rng.random() < options.bgr else image
