"""The light and shade of folds and wrinkles. They look like rules, and hide them."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.render.paint import log_uniform

STEP = 2  # relief is worked out at half the size


def creased(rng: Generator, sheet: Image) -> Image:
    """Return the flat sheet with a few folds from edge to edge, or many short wrinkles. No label moves."""
    height, width = sheet.shape[:2]
    xs, ys = (np.arange(0, side, STEP, dtype=np.float32) for side in (width, height))
    folded = rng.random() < 0.5
    relief = np.zeros((len(ys), len(xs)), np.float32)
    for _ in range(rng.integers(1, 4) if folded else rng.integers(3, 10)):
        relief += _crease(rng, xs - width * rng.random(), ys[:, None] - height * rng.random(), folded)
    gloss = float(rng.choice([0.5, 1.6]))  # paper, or foil
    shade, shine = (cv2.resize(np.clip(share, 0, 0.7), (width, height)) for share in (-relief, relief * gloss))
    lit = cv2.blendLinear(np.full_like(sheet, 255), sheet, shine, 1 - shine)
    return cv2.blendLinear(np.zeros_like(sheet), lit, shade, 1 - shade)


def _crease(rng: Generator, xs: Array, ys: Array, folded: bool) -> Array:
    """Return how much lighter, or darker, each place is. `xs` and `ys` count from the crease's middle."""
    squared = rng.random() < (0.8 if folded else 0.3)
    angle = rng.integers(2) * np.pi / 2 + rng.normal(0, 0.04) if squared else rng.uniform(0, np.pi)
    cos, sin = float(np.cos(angle)), float(np.sin(angle))
    along = (xs * cos + ys * sin) / (3000 if folded else log_uniform(rng, 40, 300))
    across = ys * cos - xs * sin + along * along * (0 if folded else rng.normal(0, 15))
    distance = np.abs(across)
    # One flank faces the light and the other turns away; the edge between them may show as a hairline.
    flanks = np.tanh(across / log_uniform(rng, 1, 10)) * np.exp(-distance / log_uniform(rng, 6, 90))
    hairline = np.clip(1 - distance / 3, 0, 1) * (rng.uniform(-0.15, 0.2) if rng.random() < 0.5 else 0)
    return (flanks * rng.uniform(-0.35, 0.35) + hairline) * np.clip(1.5 - np.abs(along), 0, 1)
