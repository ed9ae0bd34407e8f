"""Joins glyphs into words."""

import math
import unicodedata

import numpy as np

from oghf.arrays import Array
from oghf.io.sources.pdf.boxes import meeting, middles
from oghf.io.sources.pdf.glyphs import Glyphs, line_boxes
from oghf.io.sources.pdf.marks import set_scripts, with_accents_joined
from oghf.io.sources.pdf.symbols import EMPTY_BOX, TICKED_BOX
from oghf.io.sources.scripts import has_right_to_left, logical_order
from oghf.io.sources.words import Word

# Within a word, in ems. PDFium guesses at spaces, and misses some between one text object and the next.
_WIDEST_GAP, _WIDEST_JOINT, _NARROWEST_SPACE = 0.35, 0.2, 0.09
_WIDEST_SPACING = 0.235, 0.15  # between letters, and other characters: a space is seldom under a quarter of an em
_TATWEEL = "\u0640"  # only stretches an Arabic word
_ALEFS = "اأإآ"


def words_of(glyphs: Glyphs, rules: Array) -> list[Word]:
    """Return the words in the file's order."""
    if not len(glyphs):
        return []
    glyphs = with_accents_joined(glyphs)
    backwards = has_right_to_left("".join(glyphs.text))
    if backwards:
        glyphs = _from_left_to_right(glyphs)
    _allow_for_tracking(glyphs)
    joined = _joined(glyphs, rules)
    set_scripts(glyphs, joined, rules)
    first = np.flatnonzero(~joined)
    word = np.cumsum(~joined) - 1
    largest = np.lexsort((-glyphs.em.round(1), word))[first]
    start, end = np.minimum.reduceat(glyphs.start, first), np.maximum.reduceat(glyphs.end, first)
    boxes = line_boxes(glyphs.angle[first], start, end, glyphs.base[largest], glyphs.em[largest])
    turns = np.rint(glyphs.angle[first] / (math.pi / 2)).astype(int) % 4
    texts, words = glyphs.text.tolist(), []
    spans = zip(first.tolist(), [*first[1:].tolist(), len(texts)], boxes.tolist(), turns.tolist(), strict=True)
    for begin, stop, box, turn in spans:
        units = texts[begin:stop]
        if backwards and has_right_to_left("".join(units)):
            letters = [units[index] for index in logical_order(units) if units[index] != _TATWEEL]
            units = letters or units
        words.append(Word(unicodedata.normalize("NFC", "".join(units)), tuple(box), turn))
    return words


def _allow_for_tracking(glyphs: Glyphs) -> None:
    """Where letters are set tighter than their widths, so is a word's last, or it would reach the next word."""
    overlap = (glyphs.end[:-1] - glyphs.start[1:]) / glyphs.em[1:]
    overlap[(overlap > 0.35) | (np.diff(glyphs.base) != 0)] = 0
    usual = np.minimum(overlap[:-1], overlap[1:]) * glyphs.em[2:]
    glyphs.end[2:] -= usual.clip(0, (glyphs.end - glyphs.start)[2:] / 2)


def _joined(glyphs: Glyphs, rules: Array) -> Array:
    """Whether each glyph goes on with the word of the one before."""
    before, after = glyphs[np.arange(len(glyphs) - 1)], glyphs[np.arange(1, len(glyphs))]
    em = np.maximum(before.em, after.em)
    gap = (after.start - before.end) / em
    guessed, written = (after.spaces != before.spaces).T
    apart = before.owner != after.owner
    widest = np.where(guessed, _NARROWEST_SPACE, np.where(apart, _WIDEST_JOINT, _WIDEST_GAP))
    widest[after.slanted & ~guessed] = 0.5
    letters = np.fromiter(map(str.isalpha, glyphs.text), bool, len(glyphs))
    widest = np.maximum(widest, _letter_spacing(gap, letters[1:] & letters[:-1]) + 0.06)
    forwards = (after.start - before.start) / em > -0.1
    overhang = np.where(apart & ~after.slanted, -0.4, -np.inf)  # text that runs on into the next cell's
    joined = (gap <= widest) & (gap > overhang) & forwards & ~written & ~(after.slanted & guessed)
    joined &= (np.abs(after.angle - before.angle) < 0.01) & (np.abs(after.base - before.base) < 0.7 * em)
    box = glyphs.among({EMPTY_BOX, TICKED_BOX})
    joined &= ~(box[1:] | box[:-1])
    # Neighbouring cells may be set closer than words are.
    seams = np.flatnonzero(joined & (apart | (gap > _NARROWEST_SPACE)) & ~after.slanted)
    a, b = middles(before.ink[seams]), middles(after.ink[seams])
    seam, rule = meeting(np.hstack([np.minimum(a, b), np.maximum(a, b)]), rules)
    across = (rules[rule, 0] == rules[rule, 2]) == (np.abs(np.cos(after.angle[seams[seam]])) > 0.7)
    joined[seams[seam[across]]] = False
    return np.r_[False, joined | (after.part & ~written & ~apart)]


def _letter_spacing(gaps: Array, letters: Array) -> Array:
    """Return the gap that most glyphs have around each place, where it is too narrow for a space."""
    if not len(gaps):
        return gaps
    window = np.lib.stride_tricks.sliding_window_view(np.pad(gaps, 3, mode="reflect"), 7)
    usual = np.sort(window, axis=1)[:, 3]
    even = (np.abs(window - usual[:, None]) < 0.06).sum(axis=1) >= 4  # kerning aside
    return np.where(even & (usual < np.where(letters, *_WIDEST_SPACING)), usual, 0)


def _from_left_to_right(glyphs: Glyphs) -> Glyphs:
    """PDFium turns right-to-left runs round by rules of its own. Put each such line back as it stands on the page."""
    whole = np.flatnonzero(~glyphs.part | (np.arange(len(glyphs)) == 0))
    texts = ["".join(parts) for parts in np.split(glyphs.text, whole[1:])]
    end = np.maximum.reduceat(glyphs.end, whole)
    glyphs = glyphs[whole]
    # The one glyph that holds an alef and a lam is lam-alef, whichever way round PDFium hands them over.
    glyphs.text[:] = [text[::-1] if text[1:] == "ل" and text[0] in _ALEFS else text for text in texts]
    glyphs.end, glyphs.part[:] = end, False
    breaks = (np.abs(np.diff(glyphs.base)) > 0.7 * glyphs.em[1:]) | (np.diff(glyphs.angle) != 0)
    order = []
    for line in np.split(np.arange(len(glyphs)), np.flatnonzero(breaks) + 1):
        if has_right_to_left("".join(glyphs.text[line])):
            line = line[np.argsort(glyphs.start[line], kind="stable")]
            gaps = (glyphs.start[line[1:]] - glyphs.end[line[:-1]]) / glyphs.em[line[1:]]
            glyphs.spaces[line] = np.c_[np.zeros(len(line)), np.r_[0, np.cumsum(gaps > 0.14)]] - len(glyphs) - line[0]
        order.append(line)
    return glyphs[np.concatenate(order)]
