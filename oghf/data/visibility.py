"""Tells whether the borders of labelled cells can still be seen in a finished picture."""

from collections.abc import Sequence

import numpy as np

from oghf.arrays import Array, Image
from oghf.data.labels import Label

MIN_TYPICAL_CONTRAST = 8  # grey levels
MIN_FAINT_CONTRAST = 5
FAINT_SHARE = 0.25  # of the edges may be fainter still: open sides, glare, and what a finger hides
SAMPLED_CELLS = 24


def borders_show(image: Image, labels: Sequence[Label]) -> bool:
    contrasts = edge_contrasts(image, labels)
    if not len(contrasts):
        return False
    faint, typical = np.quantile(contrasts, (FAINT_SHARE, 0.5))
    return bool(faint >= MIN_FAINT_CONTRAST and typical >= MIN_TYPICAL_CONTRAST)


def edge_contrasts(image: Image, labels: Sequence[Label]) -> Array:
    """Return the change of colour across some of the labels' edges, in grey levels. The frame's cuts are left out."""
    polygons = [label.polygon for label in labels[:: len(labels) // SAMPLED_CELLS + 1]]
    starts, size = np.concatenate(polygons), np.array(image.shape[1::-1])
    steps = np.concatenate([np.roll(polygon, -1, axis=0) for polygon in polygons]) - starts
    inside = (np.abs(starts + steps / 2 - size / 2) < size / 2 - 0.01).all(axis=1)
    starts, steps = starts[inside], steps[inside]
    normals = steps[:, ::-1] * (1, -1) / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-6)
    along = starts[:, None] + steps[:, None] * np.linspace(0.15, 0.85, 11)[:, None]
    points = along[:, :, None] + normals[:, None, None] * np.arange(-3, 4)[:, None]  # (edges, along, across, 2)
    x, y = np.clip(points, 0, size - 1).astype(int).transpose(3, 0, 1, 2)
    # The median along an edge, as noise and the text beside it would pass for a rule.
    return np.ptp(np.median(image[y, x], axis=1), axis=1).max(axis=1)
