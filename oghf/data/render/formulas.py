"""Fractions and matrices, whose bars and brackets are as long and straight as a rule."""

import numpy as np
from numpy.random import Generator

from oghf.arrays import Array
from oghf.data.render.text import Pen

LEAST_SIDE = 2.5  # line heights: of a cell that has room for a formula


def random_formula(rng: Generator, pen: Pen, width: int, height: int) -> Array:
    """Return the coverage of a few terms side by side, clear of the rules of a cell of this size."""
    margin = pen.height // 4
    width, height = width - 4 * margin, height - 2 * margin
    lines = int(rng.integers(2, min(height // pen.height, 5) + 1))
    layer, x = np.zeros((lines * pen.height, width), np.float32), 0
    for _ in range(rng.integers(1, 5)):
        term = _fraction(rng, pen, width - x) if lines == 2 and rng.random() < 0.8 else _matrix(rng, pen, lines)
        if x + term.shape[1] > width:
            break
        layer[:, x : x + term.shape[1]] = term
        x += term.shape[1] + pen.height // 2
        if x + pen.height > width:
            break
    return np.pad(layer[:, : max(x - pen.height // 2, 1)], ((margin, margin), (2 * margin, 2 * margin)))


def _fraction(rng: Generator, pen: Pen, width: int) -> Array:
    term = _centred([pen.line(rng, width, int(rng.integers(1, 4))) for _ in range(2)])
    term[pen.height] = 1
    return term


def _matrix(rng: Generator, pen: Pen, lines: int) -> Array:
    width, serif = pen.height * rng.uniform(1, 4), int(rng.choice([1, pen.height // 5 + 2]))
    term = np.pad(_centred([pen.line(rng, width) for _ in range(lines)]), ((0, 0), (serif + 2, serif + 2)))
    term[:, [0, -1]] = term[[0, -1], :serif] = term[[0, -1], -serif:] = 1
    return term


def _centred(lines: list[Array]) -> Array:
    spare = [max(other.shape[1] for other in lines) - line.shape[1] for line in lines]
    return np.vstack([np.pad(line, ((0, 0), (n // 2, n - n // 2))) for line, n in zip(lines, spare, strict=True)])
