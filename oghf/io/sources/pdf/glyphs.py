"""A page's characters as arrays, in PDFium's order, each placed on its baseline."""

from __future__ import annotations

import math
from collections.abc import Container
from contextlib import closing
from dataclasses import dataclass
from itertools import repeat

import numpy as np
import pypdfium2 as pdfium
from pypdfium2 import raw

from oghf.arrays import Array
from oghf.io.sources.pdf import calls
from oghf.io.sources.pdf.boxes import middles, sizes, then
from oghf.io.sources.pdf.drawing import on_white
from oghf.io.sources.pdf.objects import Frame, PageObject
from oghf.io.sources.pdf.symbols import UNKNOWN, family_of, spelled

ASCENT, DESCENT = 0.88, 0.24  # ems; of every font, since those that files declare are often wrong
_STROKED = (raw.FPDF_TEXTRENDERMODE_STROKE, raw.FPDF_TEXTRENDERMODE_STROKE_CLIP)
_UNPAINTED = (raw.FPDF_TEXTRENDERMODE_INVISIBLE, raw.FPDF_TEXTRENDERMODE_CLIP)


@dataclass
class Glyphs:
    """Blanks are left out. `start`, `end` and `base` are pixels in the frame that is turned by the glyph's `angle`."""

    text: Array  # of str objects
    owner: Array  # the text object's place in the order of painting
    ink: Array  # (n, 4), on the page
    angle: Array  # radians, clockwise
    start: Array
    end: Array
    base: Array
    em: Array
    font: Array
    colour: Array  # (n, 3), NaN where nothing is painted
    spaces: Array  # (n, 2): how many guessed and written blanks come before it on the page
    part: Array  # it is a further character of the glyph before it, as in a ligature

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, chosen: Array) -> Glyphs:
        return Glyphs(**{name: values[chosen] for name, values in vars(self).items()})

    @property
    def slanted(self) -> Array:
        return np.abs(np.sin(2 * self.angle)) > 1e-6

    def among(self, characters: Container[str]) -> Array:
        return np.fromiter(map(characters.__contains__, self.text), bool, len(self))


def read_glyphs(page: pdfium.PdfPage, objects: list[PageObject], frame: Frame) -> tuple[Glyphs, Array]:
    """Also return the text objects that gave no character: PDFium passes over one that repeats its neighbour."""
    places = {item.handle: order for order, item in enumerate(objects) if item.kind == raw.FPDF_PAGEOBJ_TEXT}
    with closing(page.get_textpage()) as text_page:
        handle, count = calls.address(text_page.raw), max(text_page.count_chars(), 0)
        codes, unmapped, generated, handles = (
            list(map(getter, repeat(handle), range(count)))
            for getter in (calls.character, calls.is_unmapped, calls.is_generated, calls.character_object)
        )
        origin = _on_page(calls.origins(handle, count), frame)
        ink = _boxes_on_page(calls.ink_boxes(handle, count)[:, [0, 2, 1, 3]], frame)
        loose = _boxes_on_page(calls.loose_boxes(handle, count), frame)
    owner = np.array(list(map(places.get, handles, repeat(-1))), int)
    owners, style_of = np.unique(owner, return_inverse=True)
    styles = np.array([_style(objects[order]) if order >= 0 else [0] * 6 for order in owners.tolist()], float)
    styles = styles.reshape(-1, 6)[style_of]
    angle, em, font = styles[:, 0], styles[:, 1], styles[:, 2].astype(np.int64)
    families = {handle: family_of(calls.font_name(handle)) if handle else "" for handle in set(font.tolist())}
    text = np.array(list(map(spelled, _paired(codes), unmapped, map(families.get, font.tolist()))), object)

    guessed = np.array(generated) == 1
    written = (text == " ") & ~guessed
    start, base = _turned(origin, angle)
    reach = np.abs(np.column_stack([np.cos(angle), np.sin(angle)]))
    end = _turned(middles(loose), angle)[0] + (sizes(loose) * reach).sum(axis=1) / 2
    same = np.r_[False, owner[1:] == owner[:-1]][:count]
    step = start - np.roll(start, 1)
    part = same & (step == 0) & (base == np.roll(base, 1)) & np.roll(end - start > 0.1 * em, 1) & ~np.roll(guessed, 1)
    # PDFium's box takes in the overhang of an italic letter, which can bridge the space after it.
    before_space = np.flatnonzero(same & written & (step > 0)) - 1
    end[before_space] = np.minimum(end[before_space], start[before_space + 1])
    spaces = np.column_stack([guessed & (np.array(codes) == 32), written]).cumsum(axis=0)
    glyphs = Glyphs(text, owner, ink, angle, start, np.maximum(end, start), base, em, font, styles[:, 3:], spaces, part)
    placed = np.isfinite(np.c_[ink, start, end, base, em]).all(axis=1) & (em > 0)
    glyphs = glyphs[placed & ~guessed & (text != " ") & (text != "")]
    _mend_sizes(glyphs)
    slanted = glyphs.slanted  # their boxes are hulls, which say little about their widths
    glyphs.end[slanted] = (glyphs.start + 0.65 * glyphs.em)[slanted]
    _distrust_fonts(glyphs, families)
    return glyphs, np.setdiff1d(list(places.values()), owners).astype(int)


def line_boxes(angle: Array, start: Array, end: Array, base: Array, em: Array) -> Array:
    """Return the boxes on the page of stretches of lines."""
    along = np.array([start, end, start, end])
    down = np.array([base - ASCENT * em, base + DESCENT * em]).repeat(2, axis=0)
    x, y = along * np.cos(angle) - down * np.sin(angle), along * np.sin(angle) + down * np.cos(angle)
    return np.column_stack([x.min(axis=0), y.min(axis=0), x.max(axis=0), y.max(axis=0)])


def _style(item: PageObject) -> list[float]:
    """Return the angle, the em in pixels, the font, and red, green and blue."""
    a, b, c, d, _, _ = then(calls.matrix(item.handle), item.setting.matrix)
    size = calls.font_size(item.handle)[0] or 1
    angle = math.atan2(b * size, a * size) if math.isfinite(a + b) else 0
    quarters = round(angle / (math.pi / 2))
    if abs(angle - quarters * math.pi / 2) < 1e-3:
        angle = quarters % 4 * math.pi / 2
    em = abs(size * (a * d - b * c)) / (math.hypot(a, b) or math.inf)
    mode = calls.render_mode(item.handle)
    rgba = (calls.stroke_colour if mode in _STROKED else calls.fill_colour)(item.handle)
    return [angle, em, calls.font(item.handle) or 0, *([math.nan] * 3 if mode in _UNPAINTED else on_white(rgba))]


def _paired(codes: list[int]) -> list[int]:
    """PDFium gives a character beyond U+FFFF as its two UTF-16 halves. The second becomes one without width."""
    if max(codes, default=0) < 0xD800:
        return codes
    codes = codes.copy()
    for index in range(len(codes) - 1):
        high, low = codes[index] - 0xD800, codes[index + 1] - 0xDC00
        if 0 <= high < 1024 and 0 <= low < 1024:
            codes[index : index + 2] = 0x10000 + 1024 * high + low, 0x200B
    return codes


def _on_page(points: Array, frame: Frame) -> Array:
    matrix = np.reshape(frame.matrix, (3, 2))
    return points @ matrix[:2] + matrix[2]


def _boxes_on_page(boxes: Array, frame: Frame) -> Array:
    first, second = _on_page(boxes[:, :2], frame), _on_page(boxes[:, 2:], frame)
    return np.hstack([np.minimum(first, second), np.maximum(first, second)])


def _turned(points: Array, angle: Array) -> tuple[Array, Array]:
    (x, y), cos, sin = points.T, np.cos(angle), np.sin(angle)
    return x * cos + y * sin, y * cos - x * sin


def _mend_sizes(glyphs: Glyphs) -> None:
    """A Type 3 font has units of its own, so its stated size may be far from that of its letters."""
    across = np.where(np.abs(np.cos(glyphs.angle)) > 0.7, *sizes(glyphs.ink).T[::-1]) / glyphs.em
    for font in np.unique(glyphs.font):
        members = np.flatnonzero(glyphs.font == font)
        sample = [index for index in members[:100].tolist() if glyphs.text[index].isalnum()]
        tall = np.sort(across[sample])[int(0.85 * len(sample))] if sample else 0
        if tall > 0 and not 0.35 < tall < 1.45:
            glyphs.em[members] *= tall / 0.72


def _distrust_fonts(glyphs: Glyphs, families: dict[int, str]) -> None:
    """Where many of a font's glyphs have no meaning, the rest are seldom right."""
    unknown = glyphs.text == UNKNOWN
    for font in np.unique(glyphs.font[unknown]).tolist():
        members = glyphs.font == font
        if not families[font] and unknown[members].mean() > 0.2:
            glyphs.text[members] = UNKNOWN
