"""Pages of charts. Their grids, stacked bars and legends enclose boxes that are no cells."""

from itertools import pairwise

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.render.figures import draw_chart
from oghf.data.render.paint import (
    WHITE,
    Box,
    Colour,
    blank,
    blend,
    fill,
    ink_for,
    mix,
    pick,
    random_colour,
    spline,
    stroke,
)
from oghf.data.render.photos import Photos
from oghf.data.render.sheet import Sheet, furnish, random_paper, random_sheet_size
from oghf.data.render.text import Pen, make_pen, random_font


def chart_sheet(rng: Generator, photos: Photos) -> Sheet:
    (width, height), paper = random_sheet_size(rng), random_paper(rng)
    canvas, ink = blank(width, height, paper), ink_for(rng, paper)
    pen, top = make_pen(random_font(rng, False), "numbers", rng.uniform(10, 18)), int(height * rng.uniform(0.05, 0.25))
    furnish(rng, canvas, (20, 6, width - 20, top - 6), paper, rng.random() < 0.3)
    xs = np.linspace(15, width, pick(rng, (2, 2, 3))).astype(int).tolist()
    ys = np.linspace(top, height, pick(rng, (2, 3)) if height > 450 else 2).astype(int).tolist()
    for upper, lower in pairwise(ys):
        for left, right in pairwise(xs):
            pick(rng, (draw_chart, _draw_plot, _draw_plot))(
                rng, canvas, (left, upper, right - 20, lower - 20), pen, ink
            )
    return canvas, []


def _draw_plot(rng: Generator, canvas: Image, box: Box, pen: Pen, ink: Colour) -> None:
    left, top, right, bottom = box[0] + 2 * pen.height, box[1], box[2], box[3] - pen.height
    paper: Colour = tuple(canvas[-1, -1].tolist())
    grid = mix(paper, ink, rng.uniform(0.15, 0.9))
    if rng.random() < 0.25:  # light lines on a panel
        fill(canvas, (left, top, right, bottom), mix(paper, ink, 0.12))
        grid = WHITE
    xs, ys = np.linspace(left, right, rng.integers(5, 14)), np.linspace(top, bottom, rng.integers(4, 11))
    decades = left + (right - left) * np.log10(np.outer([1, 10], np.arange(1, 11))).ravel() / 2
    for x in (decades if rng.random() < 0.15 else xs).astype(int).tolist():
        cv2.line(canvas, (x, top), (x, bottom + 4), grid)
    for y in ys.astype(int).tolist():
        cv2.line(canvas, (left - 4, y), (right, y), grid)
        blend(canvas, pen.line(rng, 1.7 * pen.height, 1), box[0], y - pen.height // 2, ink)
    for x in xs.astype(int).tolist():
        blend(canvas, pen.line(rng, 1.7 * pen.height, 1), x - pen.height // 2, bottom + 4, ink)
    cv2.rectangle(canvas, (left, top), (right, bottom), pick(rng, (ink, grid)))
    style, floors = pick(rng, ("curves", "curves", "dots", "stacks")), np.full(len(xs), bottom)
    inset, legend = int((xs[1] - xs[0]) * rng.uniform(0, 0.3)), rng.random() < 0.5
    for series in range(rng.integers(1, 5)):
        colour = random_colour(rng, (0.4, 1), (0.3, 0.95))
        levels = (rng.uniform(0.2, 0.8) + rng.normal(0, 0.1, len(xs)).cumsum()).clip(0.03, 0.97)
        points = np.column_stack([xs, bottom - levels * (bottom - top)])
        if style == "curves":
            stroke(canvas, spline(points) if rng.random() < 0.5 else points, colour, 2)
        elif style == "dots":
            for x, y in (spline(points, 4) + rng.normal(0, 8, (4 * len(xs), 2))).astype(int).tolist():
                cv2.circle(canvas, (x, y), 3, colour, cv2.FILLED, cv2.LINE_AA)
        else:
            tops = floors - (levels * (bottom - top) / 4).astype(int)
            for (start, stop), upper, lower in zip(pairwise(xs.astype(int).tolist()), tops, floors, strict=False):
                fill(canvas, (start + inset, int(upper), stop - inset, int(lower)), colour)
            floors = tops
        if legend:
            y = top + 8 + series * pen.height
            fill(canvas, (right - 80, y + 3, right - 66, y + pen.height - 3), colour)
            blend(canvas, pen.line(rng, 55, 1), right - 62, y, ink)
