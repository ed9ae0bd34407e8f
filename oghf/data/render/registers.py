"""Calendars, registers and score sheets: even lattices with little, small writing. Without them, a model that has
learnt to pass over tiles, keyboards and graph paper passes over these too."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.labels import Label, Slot
from oghf.data.render.contents import write_cells
from oghf.data.render.layout import MAX_CELLS, Layout, grid_layout
from oghf.data.render.paint import WHITE, Box, Colour, blank, blend, ink_for, log_uniform, pick
from oghf.data.render.photos import Photos
from oghf.data.render.rules import Rule, draw_rules, random_rules
from oghf.data.render.sheet import Sheet, compose, random_paper, random_sheet_size
from oghf.data.render.table import cell_labels
from oghf.data.render.text import make_pen, random_font


def register_sheet(rng: Generator, photos: Photos) -> Sheet:
    width, height = random_sheet_size(rng)
    paper, chinese = pick(rng, (WHITE, random_paper(rng))), rng.random() < 0.3
    canvas = blank(width, height, paper)

    def draw(box: Box, index: int) -> tuple[Layout, list[Label]]:
        layout = _even_layout(rng, box)
        return layout, _draw_register(rng, canvas, layout, ink_for(rng, paper), paper, chinese, index)

    return canvas, compose(rng, canvas, paper, chinese, draw)


def _even_layout(rng: Generator, box: Box) -> Layout:
    side = log_uniform(rng, 17, 130)
    columns = int(np.clip((box[2] - box[0]) / (side * log_uniform(rng, 0.75, 2.5)), 2, 34))
    rows = int(np.clip((box[3] - box[1]) / side, 2, MAX_CELLS // columns))
    widths, heights = np.ones(columns), np.ones(rows)
    widths[0], heights[0] = pick(rng, (1, 1, 1, 2, 4)), pick(rng, (1, 1, 1, 0.5, 2))
    box = (*box[:3], min(box[3], box[1] + int(1.5 * side * heights.sum())))
    return grid_layout(box, widths, heights, [Slot(0, 0, 1, columns)] if rng.random() < 0.15 else [])


def _draw_register(
    rng: Generator, canvas: Image, layout: Layout, ink: Colour, paper: Colour, chinese: bool, index: int
) -> list[Label]:
    size, written = min(log_uniform(rng, 9, 26), 0.7 * layout.row_height), pick(rng, (1, 1, 1, 0.5, 0.1, 0, 0))
    headed = pick(rng, ((0, 1), (0,), ()) if written else ((0, 1), (0, 1), (0,)))  # the first row, the first column
    headings = [slot for slot in layout.slots if any(slot[axis] == 0 for axis in headed)]
    small = replace(layout, slots=headings, row_height=1.4 * size)
    write_cells(rng, canvas, small, [paper] * len(headings), chinese, True, ink)
    pen = make_pen(random_font(rng, False), pick(rng, ("digits", "digits", "numbers", "signs", "latin")), size)
    across, down = rng.choice([0, 0, 0.5, 1], 2)
    for slot in sorted(set(layout.slots) - set(headings)):
        if rng.random() < written:
            left, top, right, bottom = np.add(layout.box(slot), (3, 1, -3, -1))
            word = pen.line(rng, right - left, 1)
            x, y = left + across * (right - left - word.shape[1]), top + down * (bottom - top - len(word))
            blend(canvas, word, int(x), int(y), ink)
    rules = random_rules(rng, layout, plain=rng.random() < 0.6)
    if rng.random() < 0.4:  # every line alike
        rule = Rule(rng.uniform(0.9, 2), pick(rng, (1, 1, 0.5)))
        rules = [rule] * len(layout.ys), [rule] * len(layout.xs)
    draw_rules(rng, canvas, layout, rules, ink, worn=False)
    return cell_labels(layout, rules, index)
