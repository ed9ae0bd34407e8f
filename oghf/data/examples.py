"""Makes one labelled picture from a seed: a rendered sheet, or a user's labelled picture, in a random scene."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.labels import Label, LabelledImage
from oghf.data.render.sheet import random_sheet, sheet_around
from oghf.data.scenes import random_scene
from oghf.io.sources.pages import read_image

SHEET_SCALE = 1.4  # a sheet is this much larger than its picture, so that warping it costs no sharpness
MIN_RULE_CONTRAST = 8  # grey levels
SCENE_ATTEMPTS = 3


def make_example(rng: Generator, size: int, source: LabelledImage | None = None) -> tuple[Image, list[Label]]:
    """Return a picture whose long side is `size`, and its labels."""
    sheet, labels = _source_sheet(rng, source, size) if source else random_sheet(rng)
    for _ in range(SCENE_ATTEMPTS):
        image, moved = random_scene(rng, sheet, labels, size)
        if not moved or rule_contrast(image, moved) >= MIN_RULE_CONTRAST:
            return image, moved
    # Labels on rules that nobody can see would teach the model to invent them.
    return (image, moved) if source else make_example(rng, size)


def _source_sheet(rng: Generator, source: LabelledImage, size: int) -> tuple[Image, list[Label]]:
    image = read_image(source.path)
    zoom = size * SHEET_SCALE / max(image.shape[:2])
    width, height = (max(round(side * zoom), 1) for side in image.shape[1::-1])
    filters = (cv2.INTER_LINEAR, cv2.INTER_CUBIC, cv2.INTER_LANCZOS4)
    scale = np.array([width, height], np.float32) / image.shape[1::-1]
    image = cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA if zoom < 1 else filters[rng.integers(3)])
    sheet, origin = sheet_around(rng, image)
    return sheet, [replace(label, polygon=label.polygon * scale + origin) for label in source.labels]


def rule_contrast(image: Image, labels: Sequence[Label]) -> float:
    """Return the typical change of colour across the labels' edges, in grey levels."""
    polygons = [label.polygon for label in labels[:: len(labels) // 24 + 1]]
    starts = np.concatenate(polygons)
    steps = np.concatenate([np.roll(polygon, -1, axis=0) for polygon in polygons]) - starts
    normals = steps[:, ::-1] * (1, -1) / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-6)
    along = starts[:, None] + steps[:, None] * np.linspace(0.2, 0.8, 8)[:, None]  # averaged, against noise
    points = along[:, :, None] + normals[:, None, None] * np.arange(-3, 4)[:, None]  # (edges, along, across, 2)
    x, y = np.clip(points, 0, np.array(image.shape[1::-1]) - 1).astype(int).transpose(3, 0, 1, 2)
    return float(np.median(np.ptp(image[y, x].mean(axis=1), axis=1).max(axis=1)))
