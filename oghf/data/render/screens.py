"""A monitor that shows a spreadsheet or a document, among a window's bars, buttons and tabs.

Every cell of a spreadsheet's grid is labelled, the empty ones and the headings too. Buttons and tabs are not.
"""

from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.labels import Label, Slot
from oghf.data.render.contents import write_cells
from oghf.data.render.layout import MAX_CELLS, Layout, grid_layout, random_layout
from oghf.data.render.paint import BLACK, WHITE, Box, Colour, blank, blend, fill, log_uniform, mix, pick, random_colour
from oghf.data.render.photos import Photos, random_crop
from oghf.data.render.rules import Rule, draw_rules
from oghf.data.render.sheet import Sheet, furnish
from oghf.data.render.table import cell_labels, draw_table
from oghf.data.render.text import Pen, make_pen, random_font
from oghf.data.render.tinted import draw_tinted_table

ACCENTS = ((33, 115, 70), (33, 115, 70), (43, 87, 154), (26, 115, 232), (200, 75, 40), (90, 90, 100))


def screen_sheet(rng: Generator, photos: Photos) -> Sheet:
    width, height = (960, int(rng.integers(540, 760))) if rng.random() < 0.88 else (int(rng.integers(420, 640)), 900)
    dark, chinese, accent = rng.random() < 0.12, rng.random() < 0.5, pick(rng, ACCENTS)
    paper, ink = (random_colour(rng, (0, 0.4), (0.08, 0.2)), (225, 225, 225)) if dark else (WHITE, (30, 30, 30))
    if not dark and rng.random() < 0.3:
        paper = random_colour(rng, (0.02, 0.15), (0.9, 1))
    bezel = int(rng.integers(4, 36))
    canvas = blank(width, height, random_colour(rng, (0, 0.1), pick(rng, ((0, 0.2), (0, 0.2), (0.6, 0.9)))))
    window = (bezel, bezel, width - bezel, height - bezel)
    if rng.random() < 0.25:  # on a desktop
        canvas[bezel:-bezel, bezel:-bezel] = random_crop(rng, width - 2 * bezel, height - 2 * bezel, photos)
        left, top, right, bottom = (window + rng.integers(0, 50, 4) * (1, 1, -1, -1)).tolist()
        window = (left, top, right, bottom)
    pen = make_pen(random_font(rng, chinese), "chinese" if chinese else "latin", rng.uniform(9, 13))
    box = _draw_window(rng, canvas, window, paper, ink, accent, pen)
    if rng.random() < 0.65:
        labels = _draw_spreadsheet(rng, canvas, box, paper, ink, accent, chinese)
    else:
        labels = _draw_page(rng, canvas, box, paper, ink, chinese, pen)
    arrow = np.array([[0, 0], [0, 16], [4, 12], [7, 18], [9, 17], [7, 11], [12, 11]]) + rng.integers(box[:2], box[2:])
    cv2.fillPoly(canvas, [arrow.astype(np.int32)], WHITE)
    cv2.polylines(canvas, [arrow.astype(np.int32)], True, BLACK, 1, cv2.LINE_AA)
    return canvas, labels


def _draw_window(
    rng: Generator, canvas: Image, window: Box, paper: Colour, ink: Colour, accent: Colour, pen: Pen
) -> Box:
    """Return the room that its bars leave."""
    left, top, right, bottom = window
    chrome = mix(mix(paper, ink, rng.uniform(0.04, 0.16)), accent, rng.uniform(0, 0.12))
    line = mix(chrome, ink, 0.25)
    fill(canvas, window, chrome)
    for bar in ("title", *(bar for bar in ("menu", "ribbon", "tools", "field") if rng.random() < 0.65)):
        end = top + int(rng.integers(45, 75) if bar == "ribbon" else rng.integers(19, 28))
        if bar == "title":
            fill(canvas, (left, top, right, end), accent)
            blend(canvas, pen.line(rng, 200), (left + right) // 2 - 100, top + 3, WHITE)
        elif bar == "field":
            for start, stop in ((left + 4, left + 80), (left + 130, right - 8)):
                fill(canvas, (start, top + 2, stop, end - 3), paper)
                cv2.rectangle(canvas, (start, top + 2), (stop, end - 3), line)
                blend(canvas, pen.line(rng, 70), start + 3, top + 3, ink)
        else:
            _draw_buttons(rng, canvas, (left, top, right, end), pen, ink, line, icons=bar != "menu")
        top = end
    if rng.random() < 0.5:  # the task bar
        bottom -= 26
        fill(canvas, (left, bottom, right, bottom + 26), random_colour(rng, (0, 0.6), (0.05, 0.4)))
        _draw_buttons(rng, canvas, (left, bottom, (left + right) // 2, bottom + 26), pen, WHITE, line, icons=True)
    bottom -= 22
    for x in range(left + 40, left + 40 + 70 * int(rng.integers(1, 5)), 70):  # the sheets' tabs
        blend(canvas, pen.line(rng, 56), x + 6, bottom + 4, ink)
        cv2.line(canvas, (x + 68, bottom + 5), (x + 68, bottom + 18), line)
    thumb = int(rng.integers(top, bottom - 80))
    fill(canvas, (right - 11, thumb, right - 3, thumb + 80), line)
    fill(canvas, (left + 2, top + 2, right - 14, bottom), paper)
    return left + 2, top + 2, right - 14, bottom


def _draw_buttons(rng: Generator, canvas: Image, box: Box, pen: Pen, ink: Colour, line: Colour, icons: bool) -> None:
    x, top, right, bottom = box[0] + 6, *box[1:]
    while x < right - 70:
        step = int(rng.integers(22, 64))
        for y in range(top + 3, bottom - 15, 21):
            if icons and rng.random() < 0.6:
                colour = random_colour(rng, (0, 0.9), (0.3, 0.9))
                cv2.rectangle(canvas, (x, y + 1), (x + 12, y + 13), colour, pick(rng, (cv2.FILLED, 1, 2)))
            else:
                blend(canvas, pen.line(rng, step - 8, 1), x, y, ink)
                if icons and rng.random() < 0.3:
                    cv2.rectangle(canvas, (x - 2, y - 1), (x + step - 6, y + 16), line)
        if icons and rng.random() < 0.25:
            cv2.line(canvas, (x + step - 3, top + 3), (x + step - 3, bottom - 4), line)
        x += step


def _draw_page(
    rng: Generator, canvas: Image, box: Box, paper: Colour, ink: Colour, chinese: bool, pen: Pen
) -> list[Label]:
    left, top, right, bottom = box
    if right - left > 600 and rng.random() < 0.5:  # a side panel
        fill(canvas, (left, top, left + 120, bottom), mix(paper, ink, rng.choice([0.08, 0.8])))
        for y in range(top + 8, bottom - 20, int(rng.integers(22, 50))):
            blend(canvas, pen.line(rng, 95, 2), left + 12, y, mix(paper, ink, 0.5))
        left += 120
    margin, heading = int(rng.integers(8, 50)), int(rng.integers(12, 70))
    furnish(rng, canvas, (left + margin, top + 2, right - margin, top + heading - 4), paper, chinese)
    layout = random_layout(rng, (left + margin, top + heading, right - margin, bottom - 12))
    furnish(rng, canvas, (left + margin, int(layout.ys[-1]) + 8, right - margin, bottom), paper, chinese)
    return pick(rng, (draw_table, draw_table, draw_tinted_table))(rng, canvas, layout, paper, chinese, 0)


def _spreadsheet_layout(rng: Generator, box: Box) -> Layout:
    width, height, row_height = box[2] - box[0], box[3] - box[1], log_uniform(rng, 14, 42)
    rows = max(int(height / row_height), 4)
    columns = int(np.clip(width / (row_height * rng.uniform(2.6, 6)), 3, MAX_CELLS // rows))
    widths = np.where(rng.random(columns) < rng.choice([0, 0.4, 0.9]), np.exp(rng.normal(0, 0.5, columns)), 1)
    widths[0] = widths[1:].sum() * row_height * 0.8 / width
    heights = np.where(rng.random(rows) < rng.choice([0, 0.12]), rng.uniform(1.3, 2.5, rows), 1)
    heights[0] = 1
    spans = [Slot(1, 1, 1, int(rng.integers(2, columns)))] if rng.random() < 0.35 else []
    for _ in range(rng.choice([0, 0, 2, 8])):
        spans.append(Slot(*rng.integers([1, 1, 1, 1], [rows, columns, 4, 4]).tolist()))
    return grid_layout((box[0], box[1], box[2] - 1, box[3] - 1), widths, heights, spans)


def _draw_spreadsheet(
    rng: Generator, canvas: Image, box: Box, paper: Colour, ink: Colour, accent: Colour, chinese: bool
) -> list[Label]:
    layout = _spreadsheet_layout(rng, box)
    last_row, last_col = (max(len(lines) * rng.uniform(0.45, 1.4), 3) for lines in (layout.ys, layout.xs))
    used = [slot for slot in layout.slots if 0 < slot.row < last_row and 0 < slot.col < last_col]
    tints = [mix(paper, random_colour(rng, (0.5, 1), (0.8, 1)), rng.uniform(0.15, 0.8)) for _ in range(3)]
    tinted_rows = {1: tints[0]} if rng.random() < 0.55 else {}
    tinted_rows |= dict.fromkeys(pick(rng, ((), (), range(3, 60, 2), rng.integers(2, 30, 3).tolist())), tints[1])
    tinted_col = rng.integers(1, 25)
    fills = [tinted_rows.get(slot.row, tints[2] if slot.col == tinted_col else paper) for slot in used]
    for slot, colour in zip(used, fills, strict=True):
        fill(canvas, layout.box(slot), colour)
    _draw_headings(rng, canvas, layout, mix(paper, ink, rng.uniform(0.05, 0.2)), ink)
    write_cells(rng, canvas, replace(layout, slots=used), fills, chinese, mostly_full=rng.random() < 0.75)
    faint = Rule(rng.uniform(1, 1.4), rng.uniform(0.14, 0.4))
    rules = ([faint] * len(layout.ys), [faint] * len(layout.xs))
    draw_rules(rng, canvas, layout, rules, ink, worn=False)
    if rng.random() < 0.4:  # the range in use has borders
        borders = ([Rule(1.1)] * len(layout.ys), [Rule(1.1)] * len(layout.xs))
        draw_rules(rng, canvas, replace(layout, slots=used), borders, ink, worn=False)
    first = pick(rng, used)
    second = pick(rng, used) if rng.random() < 0.4 else first
    corners = np.reshape([layout.box(first), layout.box(second)], (4, 2))
    (left, top), (right, bottom) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    if first == second or all(slot[2:] == (1, 1) for slot in layout.slots):  # a selection never cuts a merged cell
        blend(canvas, np.full((bottom - top, right - left), 0.2 * (first != second), np.float32), left, top, accent)
        cv2.rectangle(canvas, (left, top), (right, bottom), accent, 2)
        fill(canvas, (right - 2, bottom - 2, right + 4, bottom + 4), accent)
    return cell_labels(layout, rules)


def _draw_headings(rng: Generator, canvas: Image, layout: Layout, ground: Colour, ink: Colour) -> None:
    scale, first_row = layout.row_height / 52, int(rng.choice([0, 0, int(rng.integers(70))]))
    for slot in (slot for slot in layout.slots if 0 in slot[:2]):
        left, top, right, bottom = box = layout.box(slot)
        fill(canvas, box, ground)
        text = str(slot.row + first_row) if slot.row else chr(ord("A") + (slot.col - 1) % 26) * bool(slot.col)
        (width, height), _ = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, scale, 1)
        origin = ((left + right - width) // 2, (top + bottom + height) // 2)
        cv2.putText(canvas, text, origin, cv2.FONT_HERSHEY_SIMPLEX, scale, ink, 1, cv2.LINE_AA)
