"""A PDF page's own characters, joined into words and placed on the rendered page."""

import ctypes
import math
import unicodedata
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import pypdfium2 as pdfium
from pypdfium2 import raw

from oghf.text.words import Word

_LINE_END_HYPHENS = {0x02, 0xAD, 0xFFFE}  # how PDFium and fonts report a hyphen that is drawn
_UNKNOWN = "\ufffd"
_WIDEST_GAP = 0.3  # within a word, as a share of the line's height
_MOST_UNKNOWN = 0.2  # share of a page's characters


class _Frame(NamedTuple):
    """From the PDF's points to pixels, with the page's crop and rotation."""

    matrix: pdfium.PdfMatrix
    width: int
    height: int


def read_words(page: pdfium.PdfPage, width: int, height: int) -> list[Word]:
    """Return the words in the file's order. Those in a font that does not say what its glyphs mean are left to OCR."""
    words: list[Word] = []
    previous = None
    with closing(page.get_textpage()) as text:
        for character in _characters(text, _frame(page, width, height)):
            if character and previous and _follows(previous, character):
                words[-1] = _joined(words[-1], character)
            elif character:
                words.append(character)
            previous = character
    words = [word._replace(text=_composed(word.text)) for word in words]
    if sum(word.text.count(_UNKNOWN) for word in words) > _MOST_UNKNOWN * sum(len(word.text) for word in words):
        return []  # the rest of such a page is seldom right either
    return [word for word in words if _UNKNOWN not in word.text]


def _frame(page: pdfium.PdfPage, width: int, height: int) -> _Frame:
    left, bottom, right, top = page.get_bbox()
    unit = pdfium.PdfMatrix().translate(-left, -top).scale(1 / (right - left), -1 / (top - bottom))
    for _ in range(page.get_rotation() // 90):
        unit = unit.multiply(pdfium.PdfMatrix(0, 1, -1, 0, 1, 0))  # (x, y) to (1 - y, x): a clockwise quarter turn
    return _Frame(unit.scale(width, height), width, height)


def _characters(text: pdfium.PdfTextPage, frame: _Frame) -> Iterator[Word | None]:
    """Yield each character as a word of its own, and None for a space or for what lies off the page."""
    matrix = raw.FS_MATRIX()
    for index in range(text.count_chars()):
        character = _character(text, index)
        if character.isspace():
            yield None
            continue
        left, top, right, bottom = frame.matrix.on_rect(*text.get_charbox(index, loose=True))
        if not (0 <= (left + right) / 2 <= frame.width and 0 <= (top + bottom) / 2 <= frame.height):
            yield None
            continue
        raw.FPDFText_GetMatrix(text, index, ctypes.byref(matrix))
        placed = pdfium.PdfMatrix.from_raw(matrix).multiply(frame.matrix)
        turns = round(math.atan2(placed.b, placed.a) / (math.pi / 2)) % 4
        yield Word(character, (left, top, right, bottom), turns)


def _character(text: pdfium.PdfTextPage, index: int) -> str:
    code = raw.FPDFText_GetUnicode(text, index)
    if code in _LINE_END_HYPHENS:
        return "-"
    if code > 0x10FFFF or raw.FPDFText_HasUnicodeMapError(text, index) == 1:
        return _UNKNOWN
    character = chr(code)
    return _UNKNOWN if unicodedata.category(character) in ("Cc", "Co") and not character.isspace() else character


def _follows(previous: Word, character: Word) -> bool:
    """PDFium adds spaces by guess, and can miss the jump from one cell to the next."""
    along = character.turns % 2  # the axis of reading
    gaps = [
        max(previous.box[axis], character.box[axis]) - min(previous.box[axis + 2], character.box[axis + 2])
        for axis in (along, 1 - along)
    ]
    heights = [word.box[3 - along] - word.box[1 - along] for word in (previous, character)]
    same_line = -gaps[1] >= min(heights) / 2  # the boxes of closely set lines overlap a little
    return previous.turns == character.turns and same_line and gaps[0] <= _WIDEST_GAP * max(heights)


def _joined(word: Word, character: Word) -> Word:
    left, top, right, bottom = zip(word.box, character.box, strict=True)
    return Word(word.text + character.text, (min(left), min(top), max(right), max(bottom)), word.turns)


def _composed(text: str) -> str:
    """PDFium gives a character beyond U+FFFF as its two UTF-16 halves."""
    return unicodedata.normalize("NFC", text.encode("utf-16", "surrogatepass").decode("utf-16", "replace"))
