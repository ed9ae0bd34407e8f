"""Writes a table's cells, with the strokes in them that are no rules: brackets, underlines, formulas, diagonals."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.render.formulas import LEAST_SIDE, random_formula
from oghf.data.render.layout import Layout
from oghf.data.render.paint import WHITE, Box, Colour, blend, ink_for, is_dark, random_colour
from oghf.data.render.text import Pen, make_pen, random_font

SCRIPT_SHARES = (0.42, 0.3, 0.21, 0.07)  # of the columns: words, numbers, shares, signs
TABBED_WIDTH = 7  # line heights: a cell so wide may hold several texts


@dataclass
class _Hand:
    """How one table is written."""

    size: float
    pens: list[Pen]  # the first writes words
    heading_pen: Pen
    padding: int
    upright_align: float
    underlined: bool
    boxed: bool
    mathematical: bool
    tabbed: bool  # wide cells hold columns of figures, with no rule between them


def _random_hand(rng: Generator, layout: Layout, chinese: bool) -> _Hand:
    puzzle = layout.kind == "puzzle"
    roomy = np.diff(layout.xs).mean() > 3 * layout.row_height
    tight = roomy and rng.random() < 0.6  # as word processors set it: brackets reach both rules
    size = min(layout.row_height * rng.uniform(*((0.75, 1.02) if tight else (0.38, 0.82))), 64 if puzzle else 50)
    font, bold = random_font(rng, chinese and not puzzle), rng.random() < 0.22
    stretch = rng.uniform(0.55, 0.8) if rng.random() < 0.12 else rng.uniform(0.8, 1.2)
    scripts = ["digits"] if puzzle else ["chinese" if chinese else "latin", "numbers", "shares", "signs"]
    pens = [make_pen(font, script, size, stretch, bold) for script in scripts]
    heading_script = "capitals" if scripts[0] == "latin" and rng.random() < 0.5 else scripts[0]
    return _Hand(
        size,
        pens,
        heading_pen=make_pen(font, heading_script, size, stretch, rng.random() < 0.8)
        if rng.random() < 0.5
        else pens[0],
        padding=int(size * rng.choice([0.05, 0.3, 0.6])),
        upright_align=0.5 if puzzle else rng.choice([0, 0.5, 0.5, 1]),
        underlined=rng.random() < 0.12,
        boxed=not puzzle and rng.random() < 0.1,
        mathematical=not puzzle and rng.random() < 0.15,
        tabbed=not puzzle and rng.random() < (0.8 if layout.kind == "label" else 0.1),
    )


def write_cells(
    rng: Generator,
    canvas: Image,
    layout: Layout,
    fills: list[Colour],
    chinese: bool,
    mostly_full: bool,
    only_ink: Colour | None = None,
) -> None:
    hand, puzzle = _random_hand(rng, layout, chinese), layout.kind == "puzzle"
    column_pens = rng.choice(len(hand.pens), len(layout.xs), p=None if puzzle else SCRIPT_SHARES)
    aligns = rng.choice([0, 0.5, 1], len(layout.xs), p=[0, 1, 0] if puzzle else rng.dirichlet([0.6, 0.8, 0.3]))
    empty_share = _empty_share(rng, layout, mostly_full)
    struck_share = rng.uniform(0.1, 0.6) if not puzzle and rng.random() < 0.08 else 0  # of the empty cells
    inks = {dark: only_ink or ink_for(rng, (0, 0, 0) if dark else WHITE) for dark in (False, True)}
    for slot, ground in zip(layout.slots, fills, strict=True):
        left, top, right, bottom = box = layout.box(slot)
        ink, heading = inks[is_dark(ground)], not puzzle and (slot.row == 0 or slot.col == 0)
        pen = hand.heading_pen if heading else hand.pens[column_pens[slot.col]]
        if heading and slot[:2] == (0, 0) and rng.random() < 0.15:
            _split_heading(rng, canvas, box, pen, ink)
        elif rng.random() < empty_share * (0.3 if heading and empty_share < 1 else 1):
            if rng.random() < struck_share:
                cv2.line(canvas, (left, bottom), (right, top), ink, 1, cv2.LINE_AA)
        elif hand.tabbed and right - left > TABBED_WIDTH * pen.height:
            first, second = (left + (right - left) * percent // 100 for percent in (55, 80))
            _write(rng, canvas, (left, top, first, bottom), hand, pen, ink, 0, wordy=True)
            for start, stop in ((first, second), (second, right)):
                _write(rng, canvas, (start, top, stop, bottom), hand, hand.pens[1], ink, 1, wordy=False)
        else:
            wordy = (heading or pen is hand.pens[0]) and not puzzle
            _write(rng, canvas, box, hand, pen, ink, aligns[slot.col], wordy)


def _empty_share(rng: Generator, layout: Layout, mostly_full: bool) -> float:
    if layout.kind == "puzzle":
        return float(rng.choice([0.65, 0.65, 0.1]))
    if mostly_full or layout.kind == "label":
        return 0.05
    return float(rng.choice([0, 0.1, 0.5, 0.85, 1], p=[0.4, 0.28, 0.17, 0.12, 0.03]))


def _split_heading(rng: Generator, canvas: Image, box: Box, pen: Pen, ink: Colour) -> None:
    """A diagonal, with a word on each side of it. It is still one cell."""
    left, top, right, bottom = box
    cv2.line(canvas, (left, top), (right, bottom), ink, int(rng.choice([1, 1, 2])), cv2.LINE_AA)
    if bottom - top > 1.5 * pen.height:
        upper, lower = (pen.line(rng, (right - left) * 0.45, 1) for _ in range(2))
        blend(canvas, upper, right - upper.shape[1] - 3, top + 1, ink)
        blend(canvas, lower, left + 3, bottom - pen.height - 1, ink)


def _write(
    rng: Generator, canvas: Image, box: Box, hand: _Hand, pen: Pen, ink: Colour, align: float, wordy: bool
) -> None:
    left, top, right, bottom = box
    width, height, size = right - left - 2 * hand.padding, bottom - top, hand.size
    if width <= 3:
        return
    if hand.mathematical and min(width, height) > LEAST_SIDE * pen.height and rng.random() < 0.6:
        block = random_formula(rng, hand.pens[1], width, height)
    else:
        block = _text_block(rng, width, height, pen, wordy, align, hand.underlined)
    spare = height - len(block)
    y = top + spare * (hand.upright_align if spare > 0 else 0.5)
    blend(canvas, block, int(left + hand.padding + (width - block.shape[1]) * align), round(y), ink)
    if hand.boxed and rng.random() < 0.2 and right - left > 4 * size:  # a tick box, or a link's frame
        x, y = int(rng.uniform(left + size / 2, right - 2.5 * size)), int(y + 0.2 * size)
        corner = (x + int(size * rng.choice([0.85, 1.8])), y + int(0.85 * size))
        cv2.rectangle(canvas, (x, y), corner, ink if rng.random() < 0.5 else random_colour(rng, (0.8, 1), (0.7, 1)))


def _text_block(
    rng: Generator, width: int, height: int, pen: Pen, wordy: bool, align: float, underlined: bool
) -> Array:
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
