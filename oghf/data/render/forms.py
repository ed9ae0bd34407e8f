"""Forms, invoices, ledgers and archive cards: printed first, and then filled in, stamped, signed and aged."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.labels import Label
from oghf.data.render.contents import write_cells
from oghf.data.render.handwriting import Writer, draw_mark, draw_signature, random_ink
from oghf.data.render.layout import MAX_CELLS, Layout, form_spans, grid_layout, report_spans
from oghf.data.render.paint import Box, Colour, blank, blend, fill, log_uniform, mix, mottle, pick, random_colour
from oghf.data.render.photos import Photos, random_crop
from oghf.data.render.rules import draw_rules, random_rules
from oghf.data.render.sheet import LONG_SIDE, Sheet, furnish, random_sheet_size
from oghf.data.render.stamps import draw_watermark, press_stamp
from oghf.data.render.table import cell_labels
from oghf.data.render.text import make_pen, random_font

# White, yellowed, kraft, and the pink, yellow, blue and green of carbon copies.
PAPERS = (
    *[(252, 252, 250)] * 4,
    *((240, 228, 195), (222, 200, 155), (195, 160, 110)),
    *((248, 205, 215), (248, 238, 165), (195, 222, 242), (205, 235, 205)),
)
PRINTS = (*[(25, 25, 25)] * 4, (175, 45, 45), (140, 75, 45), (35, 115, 75), (40, 70, 155), (90, 90, 90))
MOST_ENTRIES = 140  # of a table, for speed


def form_sheet(rng: Generator, photos: Photos) -> Sheet:
    width, height = random_sheet_size(rng)
    if rng.random() < 0.15:  # a slip or a till roll
        width, height = pick(rng, ((LONG_SIDE, int(rng.integers(130, 300))), (int(rng.integers(200, 330)), LONG_SIDE)))
    paper = mix(pick(rng, PAPERS), random_colour(rng, (0, 0.2), (0.85, 1)), rng.uniform(0, 0.5))
    canvas, ink, chinese = blank(width, height, paper), pick(rng, PRINTS), rng.random() < 0.6
    stamp_pen = make_pen(random_font(rng, chinese), "chinese" if chinese else "latin", 24, bold=rng.random() < 0.5)
    if rng.random() < 0.12:
        draw_watermark(rng, canvas, stamp_pen)
    margin = int(log_uniform(rng, 10, 0.1 * width))
    top, bottom = int(height * rng.uniform(0.05, 0.2)), int(height * rng.uniform(0.82, 0.96))
    for box in ((margin, top // 5, width - margin, top - 4), (margin, bottom + 5, width - margin, height - 2)):
        furnish(rng, canvas, box, paper, chinese)
    labels: list[Label] = []
    for index, box in enumerate(_table_boxes(rng, (margin, top, width - margin, bottom))):
        layout = _random_layout(rng, box)
        labels += _draw_form(rng, canvas, layout, paper, ink, chinese, index, photos)
    spots = rng.uniform((margin, top), (width - margin, bottom), (24, 2))
    for x, y in spots[: rng.choice([0, 1, 1, 2, 3, 5])]:
        press_stamp(rng, canvas, x, y, stamp_pen)
    for x, y in spots[5 : 5 + rng.integers(4)]:
        draw_signature(rng, canvas, x, y)
    marking_ink = random_ink(rng)
    for x, y in spots[9 : 9 + rng.choice([0, 0, 2, 6, 15])]:
        draw_mark(rng, canvas, x, y, marking_ink)
    return _aged(rng, canvas, margin), labels


def _table_boxes(rng: Generator, box: Box) -> list[Box]:
    """One table, or a few: stacked, and perhaps side by side."""
    left, top, right, bottom = box
    rows = min(int(rng.choice([1, 2, 3, 4], p=[0.68, 0.18, 0.09, 0.05])), max((bottom - top) // 130, 1))
    columns, gap = 1 + int(right - left > 600 and rng.random() < 0.12), int(rng.integers(14, 45))
    xs, ys = np.linspace(left, right + gap, columns + 1).astype(int), np.linspace(top, bottom + gap, rows + 1)
    ys[1:-1] += rng.uniform(-20, 20, rows - 1)
    return [
        (int(xs[col]), int(ys[row]), int(xs[col + 1]) - gap, int(ys[row + 1]) - gap)
        for row in range(rows)
        for col in range(columns)
    ]


def _random_layout(rng: Generator, box: Box) -> Layout:
    width, height, ledger = box[2] - box[0], box[3] - box[1], rng.random() < 0.4
    row_height = log_uniform(rng, 15, 40) if ledger else log_uniform(rng, 22, 58)
    columns = int(np.clip(width / (row_height * log_uniform(rng, 1.1, 4.5)), 2, 30 if ledger else 12))
    widths = np.exp(rng.normal(0, 0.4, columns))
    if ledger and width > 500 and rng.random() < 0.3:  # an amount, with a narrow column for each digit
        widths = np.insert(widths[:7], rng.integers(1, min(columns, 7) + 1), np.full(rng.integers(6, 11), 0.1))
    heights = np.where(rng.random(60) < (0.03 if ledger else 0.2), rng.uniform(1.4, 5, 60), 1.0)
    heights[0] = rng.choice([1, 1, 1.6])
    rows = int(np.clip(np.searchsorted(heights.cumsum() * row_height, height), 2, MAX_CELLS // len(widths)))
    spans = (report_spans if ledger else form_spans)(rng, rows, len(widths))
    layout = grid_layout(box, widths, heights[:rows], spans, "report" if ledger else "form")
    return replace(layout, row_height=min(layout.row_height, row_height))


def _draw_form(
    rng: Generator, canvas: Image, layout: Layout, paper: Colour, ink: Colour, chinese: bool, index: int, photos: Photos
) -> list[Label]:
    caption_share = 0.45 if layout.kind == "form" else rng.choice([0, 0, 0.5])
    captions = [slot for slot in layout.slots if 0 in slot[:2] or rng.random() < caption_share]
    blanks = sorted(set(layout.slots) - set(captions))
    shade = mix(paper, ink, rng.uniform(0.06, 0.2)) if rng.random() < 0.2 else paper
    for slot in captions if shade != paper else ():
        fill(canvas, layout.box(slot), shade)
    write_cells(rng, canvas, replace(layout, slots=captions), [shade] * len(captions), chinese, True, ink)
    rules = random_rules(rng, layout, plain=rng.random() < 0.4)
    draw_rules(rng, canvas, layout, rules, ink, worn=rng.random() < 0.3)
    share = rng.choice([0.25, 0.6, 0.95])
    entries = [slot for slot in blanks if rng.random() < share][:MOST_ENTRIES]
    if rng.random() < 0.25:  # typed, by a printer that misses the boxes
        dx, dy = (rng.uniform(-0.5, 0.5, 2) * layout.row_height).astype(int)
        shifted = replace(layout, xs=layout.xs + dx, ys=layout.ys + dy, slots=entries, kind="form")
        pen = make_pen(random_font(rng, False), "numbers", min(layout.row_height * 0.6, 26))
        for left, top, right, _ in map(shifted.box, entries):
            blend(canvas, pen.line(rng, right - left, 2), left + 3, top + 2, (45, 45, 90))
    else:
        writer = Writer(rng, min(layout.row_height * rng.uniform(0.55, 1.05), 40), chinese)
        for slot in entries:
            writer.fill_in(rng, canvas, layout.box(slot))
    for left, top, right, bottom in map(layout.box, blanks):
        if 60 < right - left < bottom - top < 260 and rng.random() < 0.4:  # a portrait, glued in
            portrait = random_crop(rng, right - left - 16, bottom - top - 16, photos)
            canvas[top + 8 : bottom - 8, left + 8 : right - 8] = portrait
    return cell_labels(layout, rules, index)


def _aged(rng: Generator, canvas: Image, margin: int) -> Image:
    height, width = canvas.shape[:2]
    if rng.random() < 0.25:  # punched for a binder or a tractor feed
        pitch, colour = int(rng.choice([32, height // 3])), random_colour(rng, (0, 0.3), (0, 0.6))
        for y in range(pitch // 2, height, pitch):
            cv2.circle(canvas, (margin // 2, y), min(margin // 3, 9), colour, cv2.FILLED, cv2.LINE_AA)
    for _ in range(rng.choice([0, 0, 0, 1, 3])):  # stains, darkest at their rims
        side = int(log_uniform(rng, 40, 280))
        ys, xs = np.indices((side, side), np.float32) * (2 / side) - 1
        radii = np.hypot(xs, ys) + cv2.resize(rng.random((5, 5), np.float32), (side, side)) * 0.35
        stain = np.clip((1 - radii) * 25, 0, 1) * (0.4 + radii**4) * rng.uniform(0.1, 0.35)
        blend(canvas, stain, int(rng.integers(width)) - side // 2, int(rng.integers(height)) - side // 2, (130, 85, 35))
    if rng.random() < 0.15:  # thin paper shows its other side
        canvas = cv2.addWeighted(canvas, 0.87, cv2.blur(np.roll(cv2.flip(canvas, 1), 13, axis=0), (5, 5)), 0.13, 0)
    bumps = int(log_uniform(rng, 5, 300))
    return mottle(rng, canvas, rng.uniform(0.03, 0.15), bumps, bumps) if rng.random() < 0.5 else canvas
