"""The unrolled sides of jars, cups, bags and cartons: a small table among print and pictures, under a glossy film."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.creases import creased
from oghf.data.labels import Label, Slot
from oghf.data.render.contents import write_cells
from oghf.data.render.figures import draw_barcode
from oghf.data.render.layout import Layout, grid_layout
from oghf.data.render.paint import (
    BLACK,
    WHITE,
    Box,
    Colour,
    blank,
    blend,
    fill,
    ink_for,
    log_uniform,
    mix,
    pick,
    random_colour,
    smooth_noise,
)
from oghf.data.render.photos import Photos, random_crop
from oghf.data.render.rules import draw_rules, random_rules
from oghf.data.render.sheet import Sheet
from oghf.data.render.table import cell_labels
from oghf.data.render.text import make_pen, random_font, write_prose
from oghf.data.render.tinted import draw_tinted_table
from oghf.data.warps import WRAP_ANGLE

SIDE_MARGIN = 0.09  # of the width: nearer to a jar's outline, nothing can be read
END_MARGIN = 0.11  # of the height: a lid, a foot, or a bag's seams


def jar_sheet(rng: Generator, photos: Photos) -> Sheet:
    canvas, labels = _printed_side(rng, photos)
    height, width = canvas.shape[:2]
    _draw_ends(rng, canvas, random_colour(rng, (0, 0.9)), ribbed=rng.random() < 0.5)
    angles = np.linspace(-WRAP_ANGLE, WRAP_ANGLE, width, dtype=np.float32)
    light = 255 * (1 - rng.uniform(0.25, 0.6) * (1 - np.cos(angles - rng.uniform(-0.6, 0.6)).clip(0)))
    gain = cv2.resize(cv2.cvtColor(light.astype(np.uint8)[None], cv2.COLOR_GRAY2RGB), (width, height))
    canvas = cv2.multiply(canvas, gain, scale=1 / 255)
    for _ in range(rng.integers(0, 4)):  # a lamp or a window is drawn out to an upright streak
        breadth, edge = int(log_uniform(rng, 10, 130)), rng.choice([2, 6])
        across = np.exp(-(np.linspace(-1.9, 1.9, breadth) ** edge))
        streak = across * smooth_noise(rng, breadth, height, 2, int(rng.integers(2, 8))).clip(0.2, 1)
        blend(canvas, (streak * rng.uniform(0.3, 0.85)).astype(np.float32), int(rng.integers(width)), 0, WHITE)
    return canvas, labels


def bag_sheet(rng: Generator, photos: Photos) -> Sheet:
    canvas, labels = _printed_side(rng, photos)
    height, width = canvas.shape[:2]
    _draw_ends(rng, canvas, tuple(canvas[0, 0].tolist()), ribbed=True)
    # Foil shines along the contours of its folds.
    relief = smooth_noise(rng, width // 3, height // 3, int(rng.integers(3, 9)), int(rng.integers(3, 9)))
    ridges = np.clip(1.2 - np.abs(relief - rng.uniform(0.3, 0.7)) / log_uniform(rng, 0.02, 0.15), 0, 1)
    shine = ridges * np.clip(3 * smooth_noise(rng, width // 3, height // 3, 6, 6) - 1.4, 0, 1)
    blend(canvas, cv2.resize(shine * rng.uniform(0.3, 0.8), (width, height)), 0, 0, WHITE)
    return creased(rng, canvas) if rng.random() < 0.6 else canvas, labels


def carton_sheet(rng: Generator, photos: Photos) -> Sheet:
    canvas, labels = _printed_side(rng, photos)
    height, width = canvas.shape[:2]
    for shape in ((height, int(width * SIDE_MARGIN * 0.8)), (int(height * END_MARGIN * 0.8), width)):  # other faces
        blend(canvas, np.full(shape, rng.uniform(0, 0.5), np.float32), 0, 0, pick(rng, (BLACK, BLACK, WHITE)))
    return canvas, labels


def _draw_ends(rng: Generator, canvas: Image, colour: Colour, ribbed: bool) -> None:
    height, width = canvas.shape[:2]
    lid, foot = (height * END_MARGIN * rng.uniform(0.3, 0.9, 2)).astype(int).tolist()
    fill(canvas, (0, 0, width, lid), colour)
    fill(canvas, (0, height - foot, width, height), mix(colour, random_colour(rng), rng.random()))
    fill(canvas, (0, lid - 3, width, lid), mix(colour, BLACK, 0.5))
    for x in range(0, width, int(rng.integers(6, 18))) if ribbed else ():
        fill(canvas, (x, 0, x + 2, lid), mix(colour, BLACK, 0.25))


def _colours(rng: Generator) -> tuple[Colour, Colour]:
    """Return a ground and its ink."""
    if rng.random() < 0.5:
        ground = random_colour(rng, (0.6, 1), (0.15, 0.85))
        return ground, pick(rng, (WHITE, WHITE, (255, 240, 170), random_colour(rng, (0, 0.2), (0.9, 1))))
    ground = random_colour(rng, pick(rng, ((0, 0.12), (0.2, 0.9))), (0.8, 1))
    return ground, ink_for(rng, ground)


def _printed_side(rng: Generator, photos: Photos) -> Sheet:
    width, height = int(rng.integers(520, 860)), int(rng.integers(480, 900))
    (ground, ink), chinese = _colours(rng), rng.random() < 0.6
    canvas = blank(width, height, ground)
    if rng.random() < 0.45:
        share = rng.uniform(0.1, 0.35)
        canvas = cv2.addWeighted(canvas, 1 - share, random_crop(rng, width, height, photos), share, 0)
    for _ in range(rng.integers(0, 4)):  # the brand's swooshes
        shape = ((rng.random(2) * (width, height)).tolist(), rng.uniform(80, 700, 2).tolist(), rng.uniform(0, 180))
        cv2.ellipse(canvas, shape, mix(ground, random_colour(rng), 0.3), pick(rng, (cv2.FILLED, 5, 16)))
    room = np.array([width * (1 - 2 * SIDE_MARGIN), height * (1 - 2 * END_MARGIN)])
    extent = room * (rng.uniform(0.42, 1), rng.uniform(0.3, 0.85))
    corner = (width * SIDE_MARGIN, height * END_MARGIN) + (room - extent) * rng.random(2)
    left, top, right, bottom = np.append(corner, corner + extent).astype(int).tolist()
    gap, middle = int(rng.integers(8, 24)), int(width * rng.uniform(0.3, 0.7))
    above = [(6, 20, width - 6, top - gap)]
    beside = [(6, top, left - gap, bottom), (right + gap, top, width - 6, bottom)]
    below = [(6, bottom + gap, middle - 6, height - 20), (middle + 6, bottom + gap, width - 6, height - 20)]
    for box in above + beside + below:
        _print_around(rng, canvas, box, ink, chinese, photos)
    return canvas, _draw_facts(rng, canvas, _facts_layout(rng, (left, top, right, bottom)), ground, ink, chinese)


def _print_around(rng: Generator, canvas: Image, box: Box, ink: Colour, chinese: bool, photos: Photos) -> None:
    left, top, right, bottom = box
    if min(right - left, bottom - top) < 30:
        return
    font, script, choice = random_font(rng, chinese), "chinese" if chinese else "latin", rng.random()
    if choice < 0.15:
        brand = make_pen(font, script, min((bottom - top) * 0.7, 70), bold=True).line(rng, right - left, 2)
        blend(canvas, brand, (left + right - brand.shape[1]) // 2, bottom - len(brand), random_colour(rng))
    elif choice < 0.32:
        canvas[top:bottom, left:right] = random_crop(rng, right - left, bottom - top, photos)
    elif choice < 0.5:
        fill(canvas, (left, top, min(right, left + 276), min(bottom, top + 146)), WHITE)
        draw_barcode(rng, canvas, (left + 8, top + 8, right - 8, bottom - 8), make_pen(font, script, 9), BLACK)
    else:
        write_prose(rng, canvas, box, make_pen(font, script, rng.uniform(12, 26)), ink)


def _facts_layout(rng: Generator, box: Box) -> Layout:
    rows = int(np.clip((box[3] - box[1]) / log_uniform(rng, 17, 55), 3, 22))
    columns = min(int(rng.choice([1, 2, 3, 4, 6], p=[0.33, 0.17, 0.32, 0.11, 0.07])), (box[2] - box[0]) // 55)
    widths, heights = rng.uniform(0.7, 1.3, columns), np.where(rng.random(rows) < 0.1, 2.0, 1.0)
    widths[0] *= rng.uniform(1, 2)
    if rows > 4 and rng.random() < 0.25:  # a header, and all the rest unruled
        heights = np.array([1.0] * int(rng.integers(1, 3)) + [rows - 2.0])
    spans = [Slot(row, 0, 1, columns) for row, share in ((0, 0.4), (len(heights) - 1, 0.12)) if rng.random() < share]
    layout = grid_layout(box, widths, heights, spans, "label" if columns == 1 else "report")
    return replace(layout, row_height=min(layout.row_height, 55))


def _draw_facts(
    rng: Generator, canvas: Image, layout: Layout, ground: Colour, ink: Colour, chinese: bool
) -> list[Label]:
    if rng.random() < 0.12:
        return draw_tinted_table(rng, canvas, layout, ground, chinese, 0)
    if rng.random() < 0.4:  # on a panel of its own
        (ground, ink), rim = _colours(rng), int(rng.choice([0, 0, 7, 12]))
        fill(canvas, (layout.xs[0] - rim, layout.ys[0] - rim, layout.xs[-1] + rim, layout.ys[-1] + rim), ground)
    tall = [slot for slot in layout.slots if np.ptp(layout.box(slot)[1::2]) > 2.6 * layout.row_height]
    short = [slot for slot in layout.slots if slot not in tall]
    write_cells(rng, canvas, replace(layout, slots=short), [ground] * len(short), chinese, True, ink)
    for slot in tall:
        _write_list(rng, canvas, layout.box(slot), layout.row_height, ink, chinese)
    rules = random_rules(rng, layout, plain=rng.random() < (0.3 if layout.kind == "label" else 0.7))
    # Print on film is coarser than on paper.
    horizontal, vertical = ([replace(rule, thickness=max(rule.thickness, 1.6)) for rule in each] for each in rules)
    unruled = canvas.copy()
    draw_rules(rng, canvas, layout, (horizontal, vertical), ink, worn=False)
    if layout.kind == "label" and rng.random() < 0.6:  # its rules stop short of the frame
        clear = int(max(rule.thickness / 2 + rule.spread for rule in (*vertical, horizontal[0], horizontal[-1]))) + 1
        gap, rows = int(layout.row_height * rng.uniform(0.15, 0.4)), slice(layout.ys[0] + clear, layout.ys[-1] - clear)
        for left in (layout.xs[0] + clear, layout.xs[-1] - clear - gap):
            canvas[rows, left : left + gap] = unruled[rows, left : left + gap]
    return cell_labels(layout, (horizontal, vertical))


def _write_list(rng: Generator, canvas: Image, box: Box, pitch: float, ink: Colour, chinese: bool) -> None:
    """Nutrients and their amounts, in rows and columns that no rule parts."""
    left, top, right, bottom = box
    font, columns = random_font(rng, chinese), int(np.clip((right - left) / pitch / 3, 1, 3))
    step = (right - left) // columns
    for column in range(columns):
        pen = make_pen(font, "numbers" if column else "chinese" if chinese else "latin", pitch * 0.62)
        for y in range(top + 3, bottom - pen.height, int(pitch * 0.9)):
            blend(canvas, pen.line(rng, step * 0.8, 2 - bool(column)), left + column * step + 6, y, ink)
