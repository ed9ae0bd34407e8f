"""Lays out the pages of old reports, typed or printed, whose tables mostly have no rules."""

import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.render.paint import WHITE, Box, blank, blend, log_uniform
from sparse_addon.data.sources import Sample
from sparse_addon.pages.figures import figure
from sparse_addon.pages.page import LONG_SIDE
from sparse_addon.pages.press import Press, random_press
from sparse_addon.pages.tables import report_table
from sparse_addon.pages.type import formulas, heading, inked, listing, prose, write
from sparse_addon.pages.unruled import KINDS, unruled_table

TYPED = 0.55  # of the pages, as are the next two
WITHOUT_TABLES = 0.15
ONE_TABLE_ALONE = 0.35
UNRULED = 0.85  # of the tables
MIN_TABLE = 50  # pixels of height
MOST_MISFITS = 4  # blocks that were too high for the rest of a column, which then stays blank


def old_page(rng: Generator, table_class: int) -> Sample:
    press, content = random_press(rng, rng.random() < TYPED), rng.random()
    alone, short = content < ONE_TABLE_ALONE, int(LONG_SIDE * rng.uniform(0.7, 0.79))
    width, height = (LONG_SIDE, short) if rng.random() < (0.3 if alone else 0.03) else (short, LONG_SIDE)
    canvas = blank(width, height, WHITE)
    left, top, right, bottom = (rng.uniform(0.06, 0.16, 4) * short).astype(int).tolist()
    text = (left, top, width - right, height - bottom)
    folio_y = top // 3 if rng.random() < 0.4 else height - bottom * 2 // 3
    folio_x = int(rng.choice([left, width // 2, width - right]))
    blend(canvas, press.face.set(str(rng.integers(1, 400))), folio_x, folio_y, press.style.ink)
    if alone:
        boxes = _fill(rng, canvas, press, text, tables=1, alone=True)
    else:
        tables = 0 if content > 1 - WITHOUT_TABLES else rng.choice([0.25, 0.4, 0.6])
        boxes = [box for column in _columns(rng, press, text) for box in _fill(rng, canvas, press, column, tables)]
    return Sample(canvas, np.array(boxes, float).reshape(-1, 4), np.full(len(boxes), table_class))


def _columns(rng: Generator, press: Press, text: Box) -> list[Box]:
    left, top, right, bottom = text
    layout = rng.random()
    if rng.random() < 0.2:  # the end of a chapter
        bottom = int(top + (bottom - top) * rng.uniform(0.4, 0.8))
    if layout < (0.05 if press.typed else 0.55):
        middle, gap = (left + right) // 2, int(rng.integers(8, 18))
        return [(left, top, middle - gap, bottom), (middle + gap, top, right, bottom)]
    if layout > 0.8 and not press.typed:  # a wide margin, as annual reports have
        left += int((right - left) * rng.uniform(0.15, 0.35))
    return [(left, top, right, bottom)]


def _fill(rng: Generator, canvas: Image, press: Press, column: Box, tables: float, alone: bool = False) -> list[Box]:
    """Return the tables' boxes. `tables` is the chance that a block is one."""
    left, y, right, bottom = column
    width, step, misfits, boxes = right - left, press.face.height, 0, list[Box]()
    while misfits < MOST_MISFITS and not (alone and boxes):
        room, table = bottom - y - 8 * step, None
        if room > MIN_TABLE and rng.random() < tables:
            height = room * min(rng.uniform(0.25, 1.4), 1) if alone else min(log_uniform(rng, MIN_TABLE, 420), room)
            table = _table(rng, press, int(width * min(rng.uniform(0.65, 1.5), 1)), int(height))
            blocks = [*_lead_in(rng, press, width), table, *_notes(rng, press, width)]
        else:
            blocks = [_other_block(rng, press, width)]
        gaps = (step * rng.uniform(0.6, 2.4 if press.typed else 1.3, len(blocks))).astype(int).tolist()
        if sum(map(len, blocks)) + sum(gaps[:-1]) > bottom - y:
            misfits += 1
            continue
        for block, gap in zip(blocks, gaps, strict=True):
            block_width = min(block.shape[1], width)
            x = left + int((width - block_width) * rng.choice([0, 0.5, 0.5]))
            canvas[y : y + len(block), x : x + block_width] = block[:, :block_width]
            if block is table:
                boxes.append((x, y, x + block_width, y + len(block)))
            y += len(block) + gap
    return boxes


def _table(rng: Generator, press: Press, width: int, height: int) -> Image:
    if rng.random() > UNRULED:
        return report_table(rng, press.style, width, height)
    kind = str(rng.choice(list(KINDS), p=list(KINDS.values())))
    return unruled_table(rng, press, "accounts" if not press.typed and rng.random() < 0.3 else kind, width, height)


def _other_block(rng: Generator, press: Press, width: int) -> Image:
    if rng.random() < 0.06:
        return figure(rng, press.style, width, int(rng.uniform(160, 380)))
    return (prose, heading, listing, formulas)[rng.choice(4, p=[0.66, 0.18, 0.11, 0.05])](rng, press.style, width)


def _lead_in(rng: Generator, press: Press, width: int) -> list[Image]:
    """A sentence that leads to the table, a centred title of a few lines, or a blank line."""
    kind, step = rng.random(), press.face.height
    if kind < (0.3 if press.typed else 0.65):
        return [prose(rng, press.style, width, int(rng.integers(1, 4)))]
    if kind > 0.9:
        return [blank(width, step, WHITE)]  # or two tables would read as one
    lines = [press.style.bold.line(rng, width * rng.uniform(0.3, 0.9)) for _ in range(rng.integers(1, 4))]
    if rng.random() < 0.6:
        lines.insert(0, press.bold.set(f"{rng.choice(['Table', 'TABLE'])} {rng.integers(1, 30)}"))
    layer, underlined = np.zeros((len(lines) * (step + 2), width), np.float32), press.typed and rng.random() < 0.25
    for index, line in enumerate(lines):
        x, y = (width - line.shape[1]) // 2, index * (step + 2)
        write(layer, line, x, y)
        layer[y + step, x : x + line.shape[1]] = underlined
    return [inked(layer, press.style.ink)]


def _notes(rng: Generator, press: Press, width: int) -> list[Image]:
    """Footnotes with hanging marks, which look like further rows."""
    if rng.random() < 0.6:
        return []
    step, count, mark = press.face.height, int(rng.integers(1, 5)), str(rng.choice(["({})", "{}/", "{}.", "*"]))
    layer = np.zeros((count * step, width), np.float32)
    for index in range(count):
        write(layer, press.face.set(mark.format(index + 1)), 0, index * step)
        write(layer, press.style.body.line(rng, (width - 2 * step) * rng.uniform(0.3, 1)), 2 * step, index * step)
    return [inked(layer, press.style.ink)]
