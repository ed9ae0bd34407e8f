"""Tick boxes, as the words ☐ and ☑."""

import numpy as np

from oghf.arrays import Array
from oghf.io.sources.pdf.boxes import as_boxes, grown, meeting, middles, shares_inside, sizes
from oghf.io.sources.pdf.drawing import Drawing
from oghf.io.sources.pdf.glyphs import Glyphs
from oghf.io.sources.pdf.symbols import EMPTY_BOX, TICKED_BOX
from oghf.io.sources.words import Word

_SIDES = 5.0, 17.0  # points
_TICKS = frozenset("xX×✓✔✕✖✗✘√■●•")

TickBox = tuple[tuple[float, float, float, float], bool]


def drawn_boxes(rules: Array, fills: Array, glyphs: Glyphs, drawing: Drawing, scale: float) -> list[TickBox]:
    """Return the small squares that stand alone, and hold either nothing or a tick."""
    length = sizes(rules).max(axis=1)
    short = rules[(length >= _SIDES[0] * scale) & (length <= _SIDES[1] * scale)]
    tops = short[short[:, 1] == short[:, 3]]
    side = sizes(tops)[:, :1]
    below = np.c_[tops[:, :1], tops[:, 1:2] + 0.8 * side, tops[:, 2:3], tops[:, 1:2] + 1.2 * side]
    top, bottom = meeting(below, tops)
    squares = np.c_[tops[top, :2], tops[bottom, 2:]]
    square, rule = meeting(grown(squares, 0.5 * scale), rules)
    own = shares_inside(rules[rule], grown(squares[square], 1.5 * scale)).min(axis=1) > 0.99
    upright = rules[rule, 0] == rules[rule, 2]
    count = len(squares)
    closed = (np.bincount(square, own & upright, count) == 2) & (np.bincount(square, minlength=count) == 4)
    squares = squares[closed & (np.bincount(square, own, count) == 4)]
    if not len(squares):
        return []
    square, fill = meeting(middles(squares), fills)
    ratio = sizes(fills[fill]).prod(axis=1) / sizes(squares[square]).prod(axis=1)
    # A square in full colour is a chart's key. A white one may stand out from a shaded row.
    colours = {paint.box: min(paint.colour) for paint in drawing.areas}
    dark = np.array([colours.get(tuple(box), 255) < 200 for box in fills[fill].tolist()], bool)
    other = set(square[dark & (ratio > 0.75) & (ratio < 1.5)].tolist())
    ticked = set(square[dark & (ratio <= 0.75)].tolist()) | _struck(squares, drawing)
    for index, glyph in zip(*meeting(squares, middles(glyphs.ink)), strict=True):
        (ticked if glyphs.text[glyph] in _TICKS else other).add(index)
    return [(tuple(box), index in ticked) for index, box in enumerate(squares.tolist()) if index not in other]


def filled_boxes(fills: Array, drawing: Drawing, scale: float) -> list[TickBox]:
    """Return the small squares in full colour that hold a drawn tick, as browsers print a ticked box."""
    short, long = np.sort(sizes(fills), axis=1).T
    squares = fills[(short >= _SIDES[0] * scale) & (long <= np.minimum(_SIDES[1] * scale, 1.1 * short))]
    strokes = as_boxes(drawing.scribbles)
    square, stroke = meeting(squares, strokes)
    inside = shares_inside(strokes[stroke], squares[square]).min(axis=1) > 0.99
    inside &= sizes(strokes[stroke]).min(axis=1) > 0.3 * sizes(squares[square]).min(axis=1)
    return [(tuple(box), True) for box in squares[np.unique(square[inside])].tolist()]


def with_boxes_ticked(glyphs: Glyphs, drawing: Drawing) -> Glyphs:
    """A tick that is typed or drawn over the glyph of an empty box makes one ticked box."""
    boxes = np.flatnonzero(glyphs.text == EMPTY_BOX)
    if not len(boxes):
        return glyphs
    ticks = np.flatnonzero(glyphs.among(_TICKS))
    box, tick = meeting(glyphs.ink[boxes], middles(glyphs.ink[ticks]))
    glyphs.text[boxes[[*box, *_struck(glyphs.ink[boxes], drawing)]]] = TICKED_BOX
    return glyphs[np.setdiff1d(np.arange(len(glyphs)), ticks[tick])]


def outside(things: Array, boxes: list[TickBox], scale: float) -> Array:
    """Mark the points or boxes that are no part of a tick box."""
    things = np.hstack([things[:, :2], things[:, -2:]])
    places = grown(as_boxes([box for box, _ in boxes]), 1.5 * scale)
    thing, place = meeting(things, places)
    return ~np.isin(np.arange(len(things)), thing[shares_inside(things[thing], places[place]).min(axis=1) > 0.99])


def tick_words(boxes: list[TickBox], turns: int) -> list[Word]:
    return [Word(TICKED_BOX if ticked else EMPTY_BOX, box, turns) for box, ticked in boxes]


def _struck(squares: Array, drawing: Drawing) -> set[int]:
    strokes = as_boxes(drawing.scribbles + [paint.box for paint in drawing.outlines])
    square, stroke = meeting(squares, middles(strokes))
    size = sizes(strokes[stroke]).max(axis=1) / sizes(squares[square]).max(axis=1).clip(1e-6)
    return set(square[(size > 0.3) & (size < 2)].tolist())
