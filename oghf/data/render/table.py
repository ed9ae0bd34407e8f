"""Draws one table, with its fills and content, and returns its labels."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.labels import Label
from oghf.data.render.layout import Layout
from oghf.data.render.paint import WHITE, Box, Colour, blend, fill, ink_for, is_dark, mix, random_colour
from oghf.data.render.rules import Rule, draw_rules, random_rules
from oghf.data.render.text import Pen, make_pen, random_font


def draw_table(rng: Generator, canvas: Image, layout: Layout, paper: Colour, chinese: bool, index: int) -> list[Label]:
    look = rng.choice(["ruled", "white rules", "fills only"], p=[0.87, 0.1, 0.03])
    ink = ink_for(rng, paper)
    fills = _random_fills(rng, layout, paper, look)
    for slot, colour in zip(layout.slots, fills, strict=True):
        if colour != paper:
            fill(canvas, layout.box(slot), colour)
    if look == "ruled" and rng.random() < 0.35:
        _draw_seams(rng, canvas, layout, fills, paper)
    if look == "ruled" and rng.random() < 0.05:
        for slot in layout.slots:
            if rng.random() < 0.12:
                _hatch(canvas, layout.box(slot), int(layout.row_height / 3) + 3, ink)
    write_cells(rng, canvas, layout, fills, chinese, mostly_full=look != "ruled")
    if look == "fills only":
        horizontal, vertical, centre = [Rule(0)] * len(layout.ys), [Rule(0)] * len(layout.xs), 0.0
    else:
        (horizontal, vertical), centre = random_rules(rng, layout, plain=look != "ruled"), 0.5
        colour = ink if rng.random() < 0.8 or is_dark(paper) else random_colour(rng, (0.4, 1), (0.4, 0.85))
        worn = look == "ruled" and rng.random() < 0.18
        draw_rules(rng, canvas, layout, (horizontal, vertical), colour if look == "ruled" else WHITE, worn)
    labels = []
    for slot in layout.slots:
        left, top, right, bottom = layout.box(slot)
        left, right = left + vertical[slot.col].spread, right - vertical[slot.col + slot.colspan].spread
        top, bottom = top + horizontal[slot.row].spread, bottom - horizontal[slot.row + slot.rowspan].spread
        corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float32)
        labels.append(Label(corners + centre, slot=slot, table=index))
    return labels


def _draw_seams(rng: Generator, canvas: Image, layout: Layout, fills: list[Colour], paper: Colour) -> None:
    """PDFs shade a cell line by line, and hairlines of paper show between the pieces. Scans have such streaks too."""
    share, strength = rng.uniform(0.1, 0.6), rng.uniform(0.1, 0.4)
    for slot, colour in zip(layout.slots, fills, strict=True):
        left, top, right, bottom = layout.box(slot)
        if bottom - top > 1.4 * layout.row_height and rng.random() < (share if colour != paper else 0.2 * share):
            y = top + int(layout.row_height * rng.uniform(0.75, 1.1))
            seam = mix(colour, paper, strength) if colour != paper else mix(paper, (128, 128, 128), 0.15 * strength)
            fill(canvas, (left, y, right, y + int(rng.integers(1, 3))), seam)


def _hatch(canvas: Image, box: Box, period: int, ink: Colour) -> None:
    ys, xs = np.ogrid[box[1] : box[3], box[0] : box[2]]
    blend(canvas, ((xs + ys) % period < period / 3).astype(np.float32), box[0], box[1], ink)


def _random_fills(rng: Generator, layout: Layout, paper: Colour, look: str) -> list[Colour]:
    theme = random_colour(rng, (0, 0.9) if rng.random() < 0.7 else (0, 0.01), (0.1, 1))
    light, lighter = mix(paper, theme, rng.uniform(0.3, 0.55)), mix(paper, theme, rng.uniform(0.12, 0.25))
    if look == "fills only":  # neighbours must differ, or the border is not there to see
        return _contrasting_fills(layout, [light, lighter, mix(light, theme, 0.4), mix(light, theme, 0.8), theme])
    body = lighter if look == "white rules" or rng.random() < 0.2 else paper
    header = (theme, light)[rng.integers(2)] if rng.random() < (0.7 if look == "white rules" else 0.3) else None
    striped, stub, scattered = rng.random(3) < (0.4 if look == "white rules" else 0.1, 0.18, 0.1)
    fills = []
    for slot in layout.slots:
        if layout.puzzle:
            fills.append(light if striped and (slot.row // 3 + slot.col // 3) % 2 else body)
        elif header and slot.row == 0:
            fills.append(header)
        elif scattered and rng.random() < 0.25:
            fills.append(random_colour(rng, (0, 0.8), (0.6, 1)))
        else:
            fills.append(light if (striped and slot.row % 2) or (stub and slot.col == 0) else body)
    return fills


def _contrasting_fills(layout: Layout, palette: list[Colour]) -> list[Colour]:
    owners, chosen = np.pad(layout.owners(), 1, constant_values=-1), {-1: -1}
    for index, (row, col, rowspan, colspan) in enumerate(layout.slots):
        beside = [*owners[row, col + 1 : col + colspan + 1], *owners[row + 1 : row + rowspan + 1, col]]
        beside += owners[row + 1 : row + rowspan + 1, col + colspan + 1].tolist()
        used = {chosen.get(other) for other in beside}
        chosen[index] = next((shade for shade in range(len(palette)) if shade not in used), 0)
    return [palette[chosen[index]] for index in range(len(layout.slots))]


def write_cells(
    rng: Generator, canvas: Image, layout: Layout, fills: list[Colour], chinese: bool, mostly_full: bool
) -> None:
    roomy = np.diff(layout.xs).mean() > 3 * layout.row_height
    tight = roomy and rng.random() < 0.55  # as word processors set it: brackets reach both rules
    size = min(layout.row_height * rng.uniform(*((0.75, 0.98) if tight else (0.38, 0.82))), 64 if layout.puzzle else 44)
    font, stretch = random_font(rng, chinese and not layout.puzzle), rng.uniform(0.8, 1.15)
    scripts = ["digits"] if layout.puzzle else ["chinese" if chinese else "latin", "numbers", "shares", "signs"]
    bold = rng.random() < 0.15
    pens = [make_pen(font, script, size, stretch, bold) for script in scripts]
    heading_pen = make_pen(font, scripts[0], size, stretch, bold=True) if rng.random() < 0.3 else pens[0]
    column_pens = rng.choice(len(pens), len(layout.xs), p=[0.43, 0.35, 0.15, 0.07] if len(pens) > 1 else None)
    aligns = rng.choice([0, 0.5, 1], len(layout.xs), p=rng.dirichlet([0.6, 0.8, 0.3]))
    upright_align = rng.choice([0, 0.5, 0.5, 1])
    empty_share = 0.05 if mostly_full else rng.choice([0, 0.1, 0.5, 0.85, 1], p=[0.4, 0.28, 0.17, 0.12, 0.03])
    padding, underlined = int(size * rng.choice([0.05, 0.3, 0.6])), rng.random() < 0.12
    boxed = not layout.puzzle and rng.random() < 0.1
    if layout.puzzle:
        aligns[:], upright_align, empty_share = 0.5, 0.5, rng.choice([0.65, 0.65, 0.1])
    inks = {dark: ink_for(rng, (0, 0, 0) if dark else WHITE) for dark in (False, True)}
    for slot, ground in zip(layout.slots, fills, strict=True):
        heading = not layout.puzzle and (slot.row == 0 or slot.col == 0)
        if rng.random() < empty_share * (0.3 if heading and empty_share < 1 else 1):
            continue
        left, top, right, bottom = box = layout.box(slot)
        ink, pen = inks[is_dark(ground)], heading_pen if heading else pens[column_pens[slot.col]]
        if slot[:2] == (0, 0) and not layout.puzzle and rng.random() < 0.08:
            cv2.line(canvas, box[:2], box[2:], ink, 1, cv2.LINE_AA)  # a split heading is still one cell
        elif right - left > 2 * padding + 3:
            inner = (left + padding, top, right - padding, bottom)
            wordy = (heading or pen is pens[0]) and not layout.puzzle
            block = _text_block(rng, inner, pen, wordy, aligns[slot.col], underlined)
            x = inner[0] + (inner[2] - inner[0] - block.shape[1]) * aligns[slot.col]
            spare = bottom - top - len(block)
            y = top + spare * (upright_align if spare > 0 else 0.5)
            blend(canvas, block, int(x), round(y), ink)
            if boxed and rng.random() < 0.2 and right - left > 4 * size:  # a tick box, or a link's frame
                x, y = int(rng.uniform(left + size / 2, right - 2.5 * size)), int(y + 0.2 * size)
                corner = (x + int(size * rng.choice([0.85, 1.8])), y + int(0.85 * size))
                cv2.rectangle(
                    canvas, (x, y), corner, ink if rng.random() < 0.5 else random_colour(rng, (0.8, 1), (0.7, 1))
                )


def _text_block(rng: Generator, box: Box, pen: Pen, wordy: bool, align: float, underlined: bool) -> Array:
    width, height = box[2] - box[0], box[3] - box[1]
    if wordy and height > 2.5 * width > 2.5 * pen.height and rng.random() < 0.4:
        return np.rot90(pen.line(rng, height * rng.uniform(0.4, 0.9)))
    room = max(height // pen.height, 1)
    count = int(rng.choice([1, room, int(rng.integers(1, room + 1))])) if wordy else 1
    words = 1 if not wordy else 99 if count > 1 else int(rng.choice([1, 2, 3, 99]))
    lines = [pen.line(rng, width * (rng.uniform(0.3, 1) if 0 < i == count - 1 else 1), words) for i in range(count)]
    block = np.zeros((count * pen.height, max(line.shape[1] for line in lines)), np.float32)
    for i, line in enumerate(lines):
        x = int((block.shape[1] - line.shape[1]) * align)
        block[i * pen.height : (i + 1) * pen.height, x : x + line.shape[1]] = line
        if underlined and line.shape[1] < 0.85 * width and rng.random() < 0.4:
            block[int((i + 0.88) * pen.height), x : x + line.shape[1]] = 1
    return block
