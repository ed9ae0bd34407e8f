"""Composes a flat sheet: tables among prose and figures."""

from collections.abc import Callable

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.labels import Label
from oghf.data.render.figures import FIGURES, draw_patches, draw_scribbles, draw_stamp
from oghf.data.render.layout import Layout, random_layout
from oghf.data.render.paint import WHITE, Box, Colour, blank, blend, fill, ink_for, log_uniform, random_colour
from oghf.data.render.table import draw_table
from oghf.data.render.text import make_pen, random_font, write_prose

LONG_SIDE = 900
MIN_TABLE_SIDE = 50

Sheet = tuple[Image, list[Label]]


def random_sheet_size(rng: Generator) -> tuple[int, int]:
    short_side = int(LONG_SIDE * rng.uniform(0.35, 1))
    upright = short_side > 0.55 * LONG_SIDE and rng.random() < 0.5
    return (short_side, LONG_SIDE) if upright else (LONG_SIDE, short_side)


def random_sheet(rng: Generator) -> Sheet:
    width, height = random_sheet_size(rng)
    paper, chinese = random_paper(rng), rng.random() < 0.4
    canvas = blank(width, height, paper)
    labels: list[Label] = []
    table_boxes, other_boxes = divide_sheet(rng, width, height)
    for index, box in enumerate(table_boxes):
        layout = random_layout(rng, box)
        labels += draw_table(rng, canvas, layout, paper, chinese, index)
        other_boxes.append((box[0], int(layout.ys[-1]) + 6, box[2], box[3]))
        if len(table_boxes) == 1 and rng.random() < 0.3:
            _rule_beside(rng, canvas, layout, paper)
    for box in other_boxes:
        furnish(rng, canvas, box, paper, chinese)
    if rng.random() < 0.08:  # a border around the page is not a cell
        cv2.rectangle(canvas, (3, 3), (width - 4, height - 4), ink_for(rng, paper), int(rng.integers(1, 4)))
    if rng.random() < 0.15:
        draw_stamp(rng, canvas, make_pen(random_font(rng, chinese), "chinese" if chinese else "latin", 20))
    if rng.random() < 0.1:
        draw_patches(rng, canvas)
    if rng.random() < 0.25:
        draw_scribbles(rng, canvas)
    if rng.random() < 0.08:  # print on the other side shows through
        canvas = cv2.addWeighted(canvas, 0.9, cv2.blur(np.roll(canvas[:, ::-1], 17, axis=0), (5, 5)), 0.1, 0)
    return canvas, labels


def compose(
    rng: Generator, canvas: Image, paper: Colour, chinese: bool, draw: Callable[[Box, int], tuple[Layout, list[Label]]]
) -> list[Label]:
    """`draw` puts the table of that number in a box. Prose and figures fill the room that is left."""
    labels: list[Label] = []
    table_boxes, other_boxes = divide_sheet(rng, canvas.shape[1], canvas.shape[0])
    for index, box in enumerate(table_boxes):
        layout, cells = draw(box, index)
        labels += cells
        other_boxes.append((box[0], int(layout.ys[-1]) + 6, box[2], box[3]))
    for box in other_boxes:
        furnish(rng, canvas, box, paper, chinese)
    return labels


def sheet_around(rng: Generator, picture: Image) -> tuple[Image, tuple[int, int]]:
    """Give a picture margins in the colour of its border, perhaps with prose. Return also where its corner lands."""
    height, width = picture.shape[:2]
    border = np.concatenate([picture[0], picture[-1], picture[:, 0], picture[:, -1]])
    red, green, blue = np.percentile(border, 75, axis=0).astype(int).tolist()
    paper, furnished = (red, green, blue), rng.random() < 0.25
    left, right, top, bottom = (rng.random(4) * max(width, height) * rng.choice([0.01, 0.05, 0.1])).astype(int).tolist()
    if furnished:
        top, bottom = rng.integers(20, 200, 2).tolist()
    canvas = blank(left + width + right, top + height + bottom, paper)
    if furnished:
        for box in ((left, 4, left + width, top - 4), (left, top + height + 4, left + width, len(canvas) - 4)):
            furnish(rng, canvas, box, paper, chinese=False)
    canvas[top : top + height, left : left + width] = picture
    return canvas, (left, top)


def _rule_beside(rng: Generator, canvas: Image, layout: Layout, paper: Colour) -> None:
    """A heading's or a footnote's rule. The strip between it and the table is not a row."""
    gap = log_uniform(rng, 8, 50)
    y = int(layout.ys[0] - gap if rng.random() < 0.6 else layout.ys[-1] + gap)
    left, right = (layout.xs[[0, -1]] + rng.uniform(-25, 70, 2) * (-1, 1)).astype(int).tolist()
    cv2.line(canvas, (left, y), (right, y), ink_for(rng, paper), int(rng.choice([1, 1, 2, 3])))


def random_paper(rng: Generator) -> Colour:
    kind = rng.random()
    if kind < 0.5:
        return WHITE
    if kind < 0.8:
        return random_colour(rng, (0, 0.18), (0.75, 1))
    return random_colour(rng, (0.2, 0.9), (0.6, 1)) if kind < 0.93 else random_colour(rng, (0, 1), (0.05, 0.5))


def divide_sheet(rng: Generator, width: int, height: int) -> tuple[list[Box], list[Box]]:
    """Return the boxes for tables, and those for everything else."""
    margin = int(log_uniform(rng, 8, 60))
    boxes: list[Box] = [(margin, margin, width - margin, height - margin)]
    for _ in range(rng.choice([0, 1, 2, 3, 5], p=[0.15, 0.25, 0.3, 0.2, 0.1])):
        left, top, right, bottom = boxes.pop()
        share = rng.choice([rng.uniform(0.06, 0.25), rng.uniform(0.75, 0.94), rng.uniform(0.3, 0.7)])
        gap = int(log_uniform(rng, 3, 20))
        if rng.random() < 0.75:
            cut = int(top + (bottom - top) * share)
            boxes += [(left, top, right, cut - gap), (left, cut + gap, right, bottom)]
        else:
            cut = int(left + (right - left) * share)
            boxes += [(left, top, cut - gap, bottom), (cut + gap, top, right, bottom)]
        boxes.sort(key=lambda box: (box[2] - box[0]) * (box[3] - box[1]))
    count = rng.choice([0, 1, 2, 3], p=[0.05, 0.72, 0.15, 0.08])
    tables = [box for box in boxes[::-1] if min(box[2] - box[0], box[3] - box[1]) >= MIN_TABLE_SIDE][:count]
    others = [box for box in boxes if box not in tables]
    inset = 4 if len(tables) > 1 else 0  # or two tables would read as one with a double rule
    return [(x0 + inset, y0 + inset, x1 - inset, y1 - inset) for x0, y0, x1, y1 in tables], others


def furnish(rng: Generator, canvas: Image, box: Box, paper: Colour, chinese: bool) -> None:
    left, top, right, bottom = box
    width, height = right - left, bottom - top
    if min(width, height) < 12 or rng.random() < 0.15:
        return
    font, script, ink = random_font(rng, chinese), "chinese" if chinese else "latin", ink_for(rng, paper)
    if rng.random() < (0.6 if height < 90 else 0.2):  # a heading
        if rng.random() < 0.25:
            banner = random_colour(rng)
            fill(canvas, (left, top + 3, right, bottom - 3), banner)
            ink = ink_for(rng, banner)
        line = make_pen(font, script, min(height, 140) * rng.uniform(0.35, 0.75), bold=rng.random() < 0.3).line(
            rng, width * rng.uniform(0.3, 1)
        )
        blend(canvas, line, left + int((width - line.shape[1]) * rng.choice([0, 0.5])), top, ink)
        if rng.random() < 0.25:
            cv2.line(canvas, (left, top + len(line)), (right, top + len(line)), ink, int(rng.integers(1, 3)))
        return
    pen = make_pen(font, script, log_uniform(rng, 9, 30))
    if min(width, height) > 60 and rng.random() < 0.5:
        FIGURES[rng.integers(len(FIGURES))](rng, canvas, (left + 4, top + 6, right - 4, bottom - 6), pen, ink)
    else:
        write_prose(rng, canvas, box, pen, ink)
