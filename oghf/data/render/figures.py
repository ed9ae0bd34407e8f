"""What shares a page with tables and must not be taken for one: charts, frames, barcodes, stamps, tape, scribbles."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.render.paint import Box, Colour, blend, fill, log_uniform, mix, random_colour, smooth_noise
from oghf.data.render.text import Pen, write_prose


def draw_chart(rng: Generator, canvas: Image, box: Box, pen: Pen, ink: Colour) -> None:
    left, top, right, bottom = box[0] + 2 * pen.height, box[1], box[2], box[3] - pen.height
    if right - left < 30 or bottom - top < 30:
        return
    grid_colour = mix(ink, (230, 230, 230), rng.uniform(0.2, 0.9))
    xs = np.linspace(left, right, rng.integers(4, 12)).astype(int).tolist()
    level_lines, upright_lines, bars = rng.random(3) < (0.7, 0.3, 0.5)
    for y in np.linspace(top, bottom, rng.integers(4, 9)).astype(int).tolist():
        cv2.line(canvas, (left - 4, y), (right if level_lines else left, y), grid_colour)
        blend(canvas, pen.line(rng, 1.7 * pen.height, 1), box[0], y - pen.height // 2, ink)
    for x in xs:
        cv2.line(canvas, (x, top if upright_lines else bottom), (x, bottom + 4), grid_colour)
        blend(canvas, pen.line(rng, 1.7 * pen.height, 1), x - pen.height // 2, bottom + 3, ink)
    cv2.polylines(
        canvas, [np.array([[left, top], [left, bottom], [right, bottom], [right, top]])], rng.random() < 0.6, ink
    )
    for series in range(rng.integers(1, 4)):
        colour, ys = random_colour(rng, (0.3, 1), (0.2, 1)), rng.integers(top, bottom, len(xs)).tolist()
        if not bars:
            cv2.polylines(canvas, [np.array([xs, ys]).T.copy()], False, colour, 2, cv2.LINE_AA)
            continue
        width = (xs[1] - xs[0]) // 4
        for x, y in zip(xs[:-1], ys, strict=False):
            fill(canvas, (x + series * width + 3, y, x + (series + 1) * width + 3, bottom), colour)
            cv2.rectangle(canvas, (x + series * width + 3, y), (x + (series + 1) * width + 3, bottom), ink)


def draw_framed_prose(rng: Generator, canvas: Image, box: Box, pen: Pen, ink: Colour) -> None:
    left, top, right, bottom = box
    cv2.rectangle(canvas, (left, top), (right, bottom), ink, int(rng.integers(1, 4)))
    write_prose(rng, canvas, (left + 6, top + 5, right - 6, bottom - 5), pen, ink)


def draw_writing_lines(rng: Generator, canvas: Image, box: Box, pen: Pen, ink: Colour) -> None:
    left, top, right, bottom = box
    for y in range(top + pen.height, bottom, int(pen.height * rng.uniform(1.3, 2.5))):
        caption = pen.line(rng, (right - left) * 0.3)
        blend(canvas, caption, left, y - pen.height, ink)
        cv2.line(canvas, (left + caption.shape[1], y), (right, y), ink)


def draw_barcode(rng: Generator, canvas: Image, box: Box, pen: Pen, ink: Colour) -> None:
    left, top, right, bottom = box
    width, height = min(right - left, 260), min(bottom - top, 130)
    if rng.random() < 0.5:
        modules, size = rng.random((1, 70)) < 0.5, (width, height)
    else:
        modules, size = rng.random((25, 25)) < 0.5, (min(width, height),) * 2
    blend(canvas, cv2.resize(modules.astype(np.float32), size, interpolation=cv2.INTER_NEAREST), left, top, ink)


def draw_picture(rng: Generator, canvas: Image, box: Box, pen: Pen, ink: Colour) -> None:
    left, top, right, bottom = box
    noise = smooth_noise(rng, right - left, bottom - top, int(rng.integers(2, 14)), int(rng.integers(2, 14)), 3)
    canvas[top:bottom, left:right] = cv2.convertScaleAbs(noise, alpha=rng.uniform(100, 255))


FIGURES = (draw_chart, draw_chart, draw_framed_prose, draw_writing_lines, draw_barcode, draw_picture)


def draw_stamp(rng: Generator, canvas: Image, pen: Pen) -> None:
    radius = int(rng.integers(35, 110))
    layer = np.zeros((2 * radius + 9,) * 2, np.float32)
    centre = radius + 4
    cv2.ellipse(
        layer, (centre, centre), (radius, int(radius * rng.choice([0.65, 1]))), 0, 0, 360, 1, int(rng.integers(2, 5))
    )
    for y in (centre - pen.height, centre):
        line = pen.line(rng, radius * 1.4)[:radius]
        layer[max(y, 0) : max(y, 0) + len(line), radius // 3 : radius // 3 + line.shape[1]] += line
    turn = cv2.getRotationMatrix2D((centre, centre), rng.uniform(-50, 50), 1)
    coverage = cv2.warpAffine(layer.clip(0, 1), turn, layer.shape) * rng.uniform(0.4, 0.9)
    x, y = (int(rng.integers(side)) - radius for side in canvas.shape[1::-1])
    blend(canvas, coverage, x, y, (205, 30, 40) if rng.random() < 0.75 else (40, 50, 170))


def draw_patches(rng: Generator, canvas: Image) -> None:
    """Highlighter, tape and correction fluid: pale oblongs whose edges are no rules, and through which rules show."""
    colour = random_colour(rng, (0, 0.7), (0.85, 1))
    for _ in range(rng.integers(1, 7)):
        shape = (int(log_uniform(rng, 12, 90)), int(log_uniform(rng, 30, 300)))
        x, y = (int(rng.integers(side)) for side in canvas.shape[1::-1])
        blend(canvas, np.full(shape, rng.uniform(0.15, 0.45), np.float32), x, y, colour)


def draw_scribbles(rng: Generator, canvas: Image) -> None:
    """Handwriting, ticks and long strokes that run over the rules."""
    colour = ((20, 20, 30), (25, 40, 150), (200, 30, 30), (100, 100, 100))[rng.integers(4)]
    thickness = int(rng.integers(1, 3))
    for _ in range(int(log_uniform(rng, 1, 30))):
        count, size = int(rng.integers(3, 16)), log_uniform(rng, 4, 16) if rng.random() < 0.9 else 60
        knots = rng.normal(0, size, (count, 1, 2)).astype(np.float32)
        knots[:, 0, 0] = knots[:, 0, 0] * 0.6 + np.arange(count) * size * 0.6
        stroke = cv2.resize(knots, (1, count * 6), interpolation=cv2.INTER_CUBIC) + rng.random(2) * canvas.shape[1::-1]
        cv2.polylines(canvas, [(stroke * 8).astype(np.int32)], False, colour, thickness, cv2.LINE_AA, 3)
