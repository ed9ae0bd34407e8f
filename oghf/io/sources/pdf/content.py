"""What one page shows, without drawing it."""

import re
from collections import Counter

import numpy as np
import pypdfium2 as pdfium

from oghf.arrays import Array
from oghf.io.sources.content import Content, TextSource
from oghf.io.sources.pdf.boxes import as_boxes, meeting, middles
from oghf.io.sources.pdf.clutter import leaders, reprinted, watermarks
from oghf.io.sources.pdf.drawing import read_drawing
from oghf.io.sources.pdf.glyphs import Glyphs, read_glyphs
from oghf.io.sources.pdf.layers import Layers
from oghf.io.sources.pdf.objects import Frame, PageObject
from oghf.io.sources.pdf.pictures import large_rasters, regions_to_read
from oghf.io.sources.pdf.rules import visible_fills, visible_rules
from oghf.io.sources.pdf.symbols import UNKNOWN
from oghf.io.sources.pdf.ticks import TickBox, drawn_boxes, filled_boxes, outside, tick_words, with_boxes_ticked
from oghf.io.sources.pdf.visible import FAINTEST, draw_window, find_tracings, shown_glyphs
from oghf.io.sources.pdf.words import words_of
from oghf.io.sources.words import Word

_TYPED_RULE = re.compile(r"[-_=─━═—–]{8,}")


def read_content(
    page: pdfium.PdfPage, frame: Frame, objects: list[PageObject], fields: list[TickBox], text: TextSource
) -> Content:
    drawing, scale = read_drawing(objects, frame.scale), frame.scale
    glyphs, repeats = read_glyphs(page, objects, frame)
    tracings = find_tracings(glyphs, Layers(drawing.outlines))
    drawing = drawing.without(set(tracings.tolist()))
    areas = Layers(drawing.areas)
    rules, fills = visible_rules(Layers(drawing.lines), areas, scale), visible_fills(areas, scale)
    if text == "ocr":
        return Content((), rules, fills, as_boxes(frame.box), scale)

    rasters = large_rasters(drawing, frame)
    shown = shown_glyphs(page, frame, objects, glyphs, np.r_[repeats, tracings], areas)
    layer = _ocr_layer(page, frame, glyphs[~shown], rasters, areas) if text == "pdf" else []
    glyphs = glyphs[shown]
    glyphs = glyphs[~reprinted(glyphs)]
    glyphs = glyphs[~watermarks(glyphs, areas, rules)]
    glyphs = with_boxes_ticked(glyphs[~leaders(glyphs)], drawing)

    boxes = fields + filled_boxes(fills[outside(fills, fields, scale)], drawing, scale)
    boxes += drawn_boxes(rules[outside(rules, boxes, scale)], fills, glyphs, drawing, scale)
    if boxes:
        rules, fills = rules[outside(rules, boxes, scale)], fills[outside(fills, boxes, scale)]
        glyphs = glyphs[outside(middles(glyphs.ink), boxes, scale)]
    words, unread, typed = [], [], []
    for word in words_of(glyphs, rules) + layer:
        if UNKNOWN in word.text:
            unread.append(word.box)
        elif _TYPED_RULE.fullmatch(word.text):
            typed.append(_as_rule(word))
        else:
            words.append(word)
    pictures = regions_to_read(rasters, drawing, as_boxes(unread), sum(len(word.text) for word in words), frame)
    turns = Counter(word.turns for word in words).most_common(1)[0][0] if words else 0
    return Content(words + tick_words(boxes, turns), np.vstack([rules, as_boxes(typed)]), fills, pictures, scale)


def _ocr_layer(page: pdfium.PdfPage, frame: Frame, unseen: Glyphs, rasters: Array, areas: Layers) -> list[Word]:
    """Return the unseen words that stand for a picture's print, except where it is blank or blacked out."""
    chosen = np.isnan(unseen.colour[:, 0])
    chosen[meeting(middles(unseen.ink), rasters)[0]] = True
    glyph, area = areas.above(middles(unseen.ink), unseen.owner)
    chosen[glyph[areas.solid[area]]] = False
    unseen = unseen[chosen]
    unseen = unseen[~reprinted(unseen)]
    words = words_of(unseen[~leaders(unseen)], as_boxes([]))
    if not words:
        return []
    pixels, boxes = draw_window(page, frame, [0, 0, frame.width, frame.height]), as_boxes([word.box for word in words])
    cores = np.rint((boxes + np.tile(middles(boxes), 2)) / 2).clip(0).astype(int).tolist()
    patches = (pixels[top : bottom + 1, left : right + 1, 1] for left, top, right, bottom in cores)
    return [word for word, patch in zip(words, patches, strict=True) if patch.size and np.ptp(patch) > 3 * FAINTEST]


def _as_rule(word: Word) -> tuple[float, float, float, float]:
    left, top, right, bottom = word.box
    share = 0.9 if word.text[0] == "_" else 0.5  # of the way down the line
    share = 1 - share if word.turns in (1, 2) else share
    x, y = left + share * (right - left), top + share * (bottom - top)
    return (x, top, x, bottom) if word.turns % 2 else (left, y, right, y)
