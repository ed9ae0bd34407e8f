"""Draws one table, with its fills and rules, and returns its labels."""

import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.labels import Label
from oghf.data.render.contents import write_cells
from oghf.data.render.layout import Layout
from oghf.data.render.paint import WHITE, Box, Colour, blend, fill, ink_for, is_dark, mix, random_colour
from oghf.data.render.rules import Rule, draw_rules, random_rules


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
        horizontal, vertical = [Rule(0)] * len(layout.ys), [Rule(0)] * len(layout.xs)
    else:
        horizontal, vertical = random_rules(rng, layout, plain=look != "ruled")
        colour = ink if rng.random() < 0.8 or is_dark(paper) else random_colour(rng, (0.4, 1), (0.4, 0.85))
        worn = look == "ruled" and rng.random() < 0.18
        draw_rules(rng, canvas, layout, (horizontal, vertical), colour if look == "ruled" else WHITE, worn)
    return cell_labels(layout, (horizontal, vertical), index)


def cell_labels(layout: Layout, rules: tuple[list[Rule], list[Rule]], index: int = 0) -> list[Label]:
    """A cell ends in the middle of its rule, or where a rule has no thickness, at the edge of its fill."""
    horizontal, vertical = rules
    xs = layout.xs + [0.5 * bool(rule.thickness) for rule in vertical]
    ys = layout.ys + [0.5 * bool(rule.thickness) for rule in horizontal]
    labels = []
    for slot in layout.slots:
        end_row, end_col = slot.row + slot.rowspan, slot.col + slot.colspan
        left, right = xs[slot.col] + vertical[slot.col].spread, xs[end_col] - vertical[end_col].spread
        top, bottom = ys[slot.row] + horizontal[slot.row].spread, ys[end_row] - horizontal[end_row].spread
        corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float32)
        labels.append(Label(corners, slot=slot, table=index))
    return labels


def _draw_seams(rng: Generator, canvas: Image, layout: Layout, fills: list[Colour], paper: Colour) -> None:
    """PDFs shade a cell line by line, and hairlines of paper show between the pieces. Scans have such streaks too."""
    share, strength, inset = rng.uniform(0.1, 0.7), rng.uniform(0.1, 0.5), int(rng.choice([0, layout.row_height / 3]))
    for slot, colour in zip(layout.slots, fills, strict=True):
        left, top, right, bottom = layout.box(slot)
        if rng.random() > (share if colour != paper else 0.2 * share):
            continue
        seam = mix(colour, paper, strength) if colour != paper else mix(paper, (128, 128, 128), 0.15 * strength)
        if bottom - top > 1.4 * layout.row_height:
            y = int(rng.uniform(top + 0.6 * layout.row_height, bottom - 0.6 * layout.row_height))
            fill(canvas, (left, y, right, y + int(rng.integers(1, 3))), seam)
        if inset and right - left > 4 * inset:  # the padding is a piece of its own
            for x in (left + inset, right - inset):
                fill(canvas, (x, top, x + 1, bottom), seam)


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
        if layout.kind == "puzzle":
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
