"""Graph paper and lined paper, whose printed lines are no rules, and tables that are drawn on them by hand."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.deform import warp_labels
from oghf.data.render.handwriting import Writer, draw_mark
from oghf.data.render.layout import MIN_SIDE, Layout, grid_layout, report_spans
from oghf.data.render.paint import Colour, blank, log_uniform, mix, pick, random_colour, spline, stroke
from oghf.data.render.photos import Photos
from oghf.data.render.rules import Rule
from oghf.data.render.sheet import Sheet, random_sheet_size
from oghf.data.render.table import cell_labels
from oghf.data.warps import Crumple, Warp

TINTS = ((70, 120, 200), (90, 160, 210), (110, 110, 120), (60, 160, 110), (230, 130, 70), (150, 110, 190))


def notebook_sheet(rng: Generator, photos: Photos) -> Sheet:
    """A page with notes, a plotted curve or nothing, and no table."""
    canvas, pitch = _notebook_paper(rng, pick(rng, ("squares", "squares", "squares", "millimetres", "lines")), 0.9)
    height, width = canvas.shape[:2]
    if rng.random() < 0.7:
        writer = Writer(rng, float(np.clip(pitch, 16, 30)), rng.random() < 0.4)
        for y in range(40, int(height * rng.uniform(0.3, 1)), int(writer.size * rng.uniform(1.5, 3))):
            writer.fill_in(rng, canvas, (40, y, int(width * rng.uniform(0.4, 0.9)), y + int(writer.size)))
        if rng.random() < 0.4:
            axes = np.array([[0.15, 0.4], [0.15, 0.9], [0.85, 0.9]]) * (width, height)
            curve = np.column_stack([np.linspace(0.15, 0.85, 6), rng.uniform(0.4, 0.9, 6)]) * (width, height)
            for path in (axes, spline(curve)):
                stroke(canvas, path, writer.ink, 2)
    return canvas, []


def drawn_table_sheet(rng: Generator, photos: Photos) -> Sheet:
    ruling = pick(rng, ("squares", "squares", "squares", "squares", "millimetres", "lines", "none"))
    canvas, pitch = _notebook_paper(rng, ruling, 0.7)
    height, width = canvas.shape[:2]
    layout = _drawn_layout(rng, width, height, pitch)
    writer = Writer(rng, min(layout.row_height * rng.uniform(0.5, 0.8), 38), rng.random() < 0.4)
    tremor = rng.choice([0, 1.0, 2.0])  # 0: along a ruler
    ripples = np.hstack([rng.normal(0, 0.02, (4, 2)), rng.uniform(0, 7, (4, 1)), rng.normal(0, 0.6, (4, 2)) * tremor])
    hand = Crumple(ripples.tolist())
    _draw_by_hand(rng, canvas, layout, hand, writer.ink)
    share = rng.choice([0.3, 0.8, 1])
    for slot in layout.slots:
        if slot.row == 0 or rng.random() < share:
            left, top, right, bottom = layout.box(slot)
            writer.fill_in(rng, canvas, (left + 6, top, right - 6, bottom))
    step = int(writer.size * 1.8)
    for y in (*range(15, layout.ys[0] - step, step), *range(layout.ys[-1] + 12, height - step, step)):
        if rng.random() < 0.5:
            writer.fill_in(rng, canvas, (40, y, width - 60, y + step))
    if rng.random() < 0.3:
        draw_mark(rng, canvas, width * rng.random(), height * rng.random(), writer.ink)
    labels = cell_labels(layout, ([Rule(1)] * len(layout.ys), [Rule(1)] * len(layout.xs)))
    return canvas, warp_labels(labels, hand, width, height)


def _notebook_paper(rng: Generator, ruling: str, strongest: float) -> tuple[Image, int]:
    """Return the page, and its lines' pitch. They lie at its multiples."""
    width, height = random_sheet_size(rng)
    paper, tint, strength = random_colour(rng, (0, 0.14), (0.88, 1)), pick(rng, TINTS), rng.uniform(0.25, strongest)
    canvas = blank(width, height, paper)
    pitch = int(log_uniform(rng, 12 if ruling == "squares" else 24, 42))
    levels = [(pitch, strength)]
    if ruling == "millimetres":
        pitch -= pitch % 5
        levels = [(pitch // 5, strength * 0.45), (pitch, strength)]
    elif ruling == "squares" and rng.random() < 0.2:
        levels = [(pitch, strength * 0.6), (5 * pitch, strength)]
    margin = pitch * int(rng.random() < 0.3)
    printed = canvas[margin : (height - margin) // pitch * pitch + 1, margin : (width - margin) // pitch * pitch + 1]
    printed, broad = printed if margin else canvas, rng.random() < 0.35
    for step, share in levels if ruling != "none" else ():
        for start in range(1 + (broad and step > 16)):
            printed[start::step] = mix(paper, tint, share)
            if ruling != "lines":
                printed[:, start::step] = mix(paper, tint, share)
    if rng.random() < 0.35:
        canvas[:, pick(rng, (3 * pitch, width - 3 * pitch))] = mix(paper, (220, 60, 70), 0.5)
    for y in range(15, height, 30) if rng.random() < 0.3 else ():  # a spiral binding
        stroke(canvas, np.array([[0, y + 5], [18, y]]), (50, 50, 55), 5)
    return canvas, pitch


def _drawn_layout(rng: Generator, width: int, height: int, pitch: int) -> Layout:
    """Most people follow the paper's lines."""
    unit = pitch if rng.random() < 0.7 else int(rng.integers(14, 36))
    left, top = (unit * max(int(side * rng.uniform(0.04, 0.25) / unit), 1) for side in (width, height))
    least = -(-24 // unit)
    columns = rng.integers(least + 1, 3 * least + 4, 10)
    rows = np.full(int(rng.integers(3, 18)), least + int(rng.integers(2)))
    rows[0] += rng.integers(2)
    xs, ys = left + unit * np.append(0, columns.cumsum()), top + unit * np.append(0, rows.cumsum())
    xs, ys = xs[xs < width - 12], ys[ys < height - 12]
    spans = report_spans(rng, len(ys) - 1, len(xs) - 1) if rng.random() < 0.4 else []
    # `grid_layout` gives each side MIN_SIDE first, and shares out the rest.
    layout = grid_layout((xs[0], ys[0], xs[-1], ys[-1]), np.diff(xs) - MIN_SIDE, np.diff(ys) - MIN_SIDE, spans)
    return replace(layout, row_height=min(layout.row_height, 60))


def _draw_by_hand(rng: Generator, canvas: Image, layout: Layout, hand: Warp, ink: Colour) -> None:
    owners, thickness = np.pad(layout.owners(), 1, constant_values=-1), int(rng.choice([1, 2, 2, 2, 3]))
    overshoot = rng.choice([0, 3, 8])
    for upright, grid, positions, along in (
        (False, owners, layout.ys, layout.xs),
        (True, owners.T, layout.xs, layout.ys),
    ):
        for position, parted in zip(positions, grid[:-1] != grid[1:], strict=True):
            for start, stop in along[np.flatnonzero(np.diff(parted))].reshape(-1, 2):
                steps = np.linspace(start - overshoot * rng.random(), stop + overshoot * rng.random(), 80)
                line: Array = np.column_stack([steps, np.full(80, position)]) + 0.5
                stroke(canvas, hand.forward(line[:, ::-1] if upright else line), ink, thickness)
