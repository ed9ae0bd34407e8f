"""Writing by hand, which keeps to no cell: words, signatures, ticks and strokes."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.render.paint import Box, Colour, blend, log_uniform, mix, pick, smooth_noise, spline, stroke
from oghf.data.render.text import Pen, make_pen, random_font

INKS = ((20, 20, 28), (20, 20, 28), (25, 40, 150), (20, 30, 95), (45, 75, 195), (190, 30, 35), (85, 85, 90))


def random_ink(rng: Generator) -> Colour:
    return mix(pick(rng, INKS), (130, 130, 140), rng.uniform(0, 0.25))


def unsteady_pen(rng: Generator, script: str, size: float) -> Pen:
    """A font, slanted and shaken until it looks written."""
    pen = make_pen(random_font(rng, script == "chinese"), script, size, rng.uniform(0.7, 1.1))
    height, width = pen.coverage.shape
    shake = (smooth_noise(rng, width, height, int(2.2 * width / size) + 2, 4, 2) - 0.5) * (size * 0.24)
    ys, xs = np.indices((height, width), np.float32)
    xs += (ys - height / 2) * rng.uniform(-0.1, 0.4)
    return Pen(cv2.remap(pen.coverage, xs + shake[..., 0], ys + shake[..., 1], cv2.INTER_LINEAR), pen.lefts, pen.rights)


def cursive(rng: Generator, width: float, size: float) -> Array:
    """Return the path of joined letters, from x = 0 to about `width`, around y = 0."""
    count = max(int(width / size * 4.5), 4)
    tall = np.where(rng.random(count) < 0.2, rng.uniform(1.8, 3.2, count), rng.uniform(0.4, 1.1, count))
    ys = size * 0.22 * tall * (-1) ** np.arange(count)
    xs = np.linspace(0, width, count) + rng.normal(0, size * 0.16, count) - ys * rng.uniform(0, 0.6)
    return spline(np.column_stack([xs, ys]), 6)


class Writer:
    """One person's hand."""

    def __init__(self, rng: Generator, size: float, chinese: bool) -> None:
        self.size, self.ink, self.thickness = size, random_ink(rng), 1 + int(size * rng.random() > 14)
        self.pens = [unsteady_pen(rng, script, size) for script in ("chinese" if chinese else "latin", "numbers")]
        self.joined_share, self.stray = rng.uniform(0, 0.7), rng.uniform(0.08, 0.35)

    def fill_in(self, rng: Generator, canvas: Image, box: Box) -> None:
        """Write at about `box`: lines drift, and run over its sides."""
        left, top, right, bottom = box
        room = max(int((bottom - top) / (1.4 * self.size)), 1)
        for line in range(rng.integers(1, min(room, 6) + 1)):
            width = min(max((right - left) * rng.uniform(0.35, 1.2), self.size), self.size * 22)
            x = left + (right - left - width) * rng.random()
            y = top + (bottom - top) * (line + 0.5) / room + rng.normal(0, self.stray * self.size)
            if rng.random() < self.joined_share:
                path = cursive(rng, width, self.size)
                path[:, 1] += path[:, 0] * rng.normal(0, 0.04)
                stroke(canvas, path + np.array([x, y]), self.ink, self.thickness)
            else:
                words = pick(rng, self.pens).line(rng, width)
                blend(canvas, words, int(x), int(y - len(words) / 2), self.ink)


def draw_signature(rng: Generator, canvas: Image, x: float, y: float) -> None:
    size = rng.uniform(28, 80)
    path = cursive(rng, size * rng.uniform(1.5, 4), size)
    if rng.random() < 0.6:  # a flourish, back under the name
        end = path[-1]
        path = np.vstack([path, spline(np.array([end, (end[0] * 0.7, size * 0.4), (-size * 0.4, size * 0.5)]))])
    path[:, 1] += path[:, 0] * rng.normal(-0.1, 0.18)
    stroke(canvas, path - path.mean(axis=0) + (x, y), random_ink(rng), int(rng.integers(1, 4)))


def draw_mark(rng: Generator, canvas: Image, x: float, y: float, ink: Colour) -> None:
    """A tick, a ring around a figure, or a long stroke that strikes entries out."""
    size, turns = log_uniform(rng, 10, 45), np.linspace(0, 7.2, 14)
    tick = np.array([[-0.5, 0], [-0.1, 0.45], [0, 0.5], [0.5, -0.3], [1.4, -1.1]])
    ring = np.column_stack([np.cos(turns) * rng.uniform(1, 2.2), np.sin(turns) * 0.8])
    strike = np.linspace(-1, 1, 4)[:, None] * (rng.uniform(2, 6), rng.uniform(1, 4) * rng.choice([-1, 1]))
    knots = pick(rng, (tick, tick, ring, strike))
    stroke(canvas, spline((knots + rng.normal(0, 0.06, knots.shape)) * size + (x, y)), ink, int(rng.integers(1, 3)))
