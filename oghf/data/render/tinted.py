"""Tables of slides, posters and timetables, whose cells are parted by fills alone, or by light rules on colour."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.labels import Label
from oghf.data.render.contents import write_cells
from oghf.data.render.layout import Layout, random_layout
from oghf.data.render.paint import (
    BLACK,
    WHITE,
    Box,
    Colour,
    blank,
    fill,
    is_dark,
    log_uniform,
    mix,
    pick,
    random_colour,
)
from oghf.data.render.photos import Photos, random_crop
from oghf.data.render.rules import Rule, draw_rules
from oghf.data.render.sheet import Sheet, compose, random_sheet_size
from oghf.data.render.table import cell_labels

MIN_STEP = 16  # levels, in the channel that differs most, between fills that no rule parts


def tinted_sheet(rng: Generator, photos: Photos) -> Sheet:
    width, height = random_sheet_size(rng)
    paper = pick(rng, (WHITE, WHITE, random_colour(rng, (0, 0.2), (0.85, 1)), random_colour(rng, (0.3, 1), (0.1, 0.9))))
    canvas, chinese = blank(width, height, paper), rng.random() < 0.4
    if rng.random() < 0.2:
        canvas = cv2.addWeighted(canvas, 0.8, random_crop(rng, width, height, photos), 0.2, 0)

    def draw(box: Box, index: int) -> tuple[Layout, list[Label]]:
        layout = random_layout(rng, box)
        return layout, draw_tinted_table(rng, canvas, layout, paper, chinese, index)

    return canvas, compose(rng, canvas, paper, chinese, draw)


def draw_tinted_table(
    rng: Generator, canvas: Image, layout: Layout, paper: Colour, chinese: bool, index: int
) -> list[Label]:
    ruled_rows, ruled_columns = pick(rng, [(True, True)] * 4 + [(False, False)] * 3 + [(False, True), (True, False)])
    rule_colour = pick(rng, (WHITE, WHITE, paper))
    avoided = [paper, rule_colour] if ruled_rows or ruled_columns else [paper]
    fills = _told_apart(layout, _scheme(rng, layout), avoided, ruled_rows, ruled_columns)
    if ruled_columns and rng.random() < 0.25:
        fills = _striped_with_paper(layout, fills, paper)
    for slot, colour in zip(layout.slots, fills, strict=True):
        fill(canvas, layout.box(slot), colour)
    write_cells(rng, canvas, layout, fills, chinese, mostly_full=rng.random() < 0.6 or not ruled_columns)
    inner = Rule(log_uniform(rng, 1.1, float(np.clip(layout.row_height / 6, 2, 7))))
    outer = inner if _step(rule_colour, paper) > 60 and rng.random() < 0.6 else Rule(0)
    horizontal = [outer, *[inner if ruled_rows else Rule(0)] * (len(layout.ys) - 2), outer]
    vertical = [outer, *[inner if ruled_columns else Rule(0)] * (len(layout.xs) - 2), outer]
    if ruled_rows and len(horizontal) > 2 and rng.random() < 0.3:
        horizontal[1] = Rule(min(inner.thickness * 2.5, 7))
    seen = [[rule if rule.thickness else Rule(0, 0) for rule in rules] for rules in (horizontal, vertical)]
    draw_rules(rng, canvas, layout, (seen[0], seen[1]), rule_colour, worn=False)
    return cell_labels(layout, (horizontal, vertical), index)


def _scheme(rng: Generator, layout: Layout) -> list[Colour]:
    """Return each cell's fill: even, in bands, a colour for each row or column, a heat map, or a timetable's."""
    theme = random_colour(rng, (0.35, 1) if rng.random() < 0.85 else (0, 0.05), (0.3, 0.95))
    towards, paleness = (WHITE, rng.uniform(0.5, 0.85)) if rng.random() < 0.65 else (BLACK, rng.uniform(0.1, 0.5))
    hues = [mix(random_colour(rng, (0.4, 1), (0.6, 1)), towards, paleness * 0.7) for _ in range(rng.integers(2, 7))]
    scheme, band = pick(rng, ("even", "bands", "bands", "columns", "rows", "heat", "timetable")), rng.uniform(0.1, 0.2)
    header, stub = rng.random(2) < (0.75, 0.3)
    fills = []
    for row, col, _, _ in layout.slots:
        if (header and row == 0) or (stub and col == 0):
            fills.append(theme)
        elif scheme in ("even", "bands"):
            fills.append(mix(theme, towards, paleness - band * (scheme == "bands") * (row % 2)))
        elif scheme == "heat":
            fills.append(mix(hues[0], theme, rng.random()))
        elif scheme == "timetable":
            fills.append(pick(rng, hues))
        else:
            hue, stripe = (col, row) if scheme == "columns" else (row, col)
            fills.append(mix(hues[hue % len(hues)], towards, band * (stripe % 2)))
    return fills


def _striped_with_paper(layout: Layout, fills: list[Colour], paper: Colour) -> list[Colour]:
    """Leave every other row bare, counting from the last, which would not show. The bare rows are cells too."""
    bare = range(len(layout.ys) - 3, 0, -2)
    crossed = {row for slot in layout.slots if slot.rowspan > 1 for row in range(slot.row, slot.row + slot.rowspan)}
    return [
        paper if slot.row in bare and slot.row not in crossed else colour
        for slot, colour in zip(layout.slots, fills, strict=True)
    ]


def _step(a: Colour, b: Colour) -> int:
    return max(abs(a[0] - b[0]), abs(a[1] - b[1]), abs(a[2] - b[2]))


def _told_apart(
    layout: Layout, wished: list[Colour], avoided: list[Colour], ruled_rows: bool, ruled_columns: bool
) -> list[Colour]:
    """Shade each fill until it differs from the paper, the rules, and each neighbour from which no rule parts it."""
    owners, fills = np.pad(layout.owners(), 1, constant_values=-1), list[Colour]()
    for wish, (row, col, rowspan, colspan) in zip(wished, layout.slots, strict=True):
        beside = [] if ruled_rows else owners[row, col + 1 : col + colspan + 1].tolist()
        if not ruled_columns:
            beside += owners[row + 1 : row + rowspan + 1, [col, col + colspan + 1]].ravel().tolist()
        others = {*avoided, *(fills[other] for other in beside if 0 <= other < len(fills))}
        shades = (mix(wish, WHITE if is_dark(wish) else BLACK, share / 20) for share in range(21))
        fills.append(next((shade for shade in shades if all(_step(shade, c) >= MIN_STEP for c in others)), wish))
    return fills
