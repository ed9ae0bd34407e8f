"""Accents that are drawn on their own, and raised or lowered characters."""

import unicodedata

import numpy as np

from oghf.arrays import Array
from oghf.io.sources.pdf.boxes import grown, meeting, middles
from oghf.io.sources.pdf.glyphs import Glyphs, line_boxes
from oghf.io.sources.scripts import lowered, raised

_SPACING = "`´ˊˋ^ˆ~˜¯ˉ˘˙¨˚˝ˇ¸˛"
_COMBINING = (
    "\u0300\u0301\u0301\u0300\u0302\u0302\u0303\u0303\u0304\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328"
)
# With the marks of Latin, Hebrew and Arabic. Those of Indic scripts and Thai keep the file's order.
_ACCENTS = dict(zip(_SPACING, _COMBINING, strict=True)) | {
    chr(code): chr(code) for code in (*range(0x300, 0x370), *range(0x591, 0x6EE)) if unicodedata.combining(chr(code))
}
_ORDINALS = ("st", "nd", "rd", "th")  # 1st is spelled so, however it is set
_DOTLESS = {"ı": "i", "ȷ": "j"}


def with_accents_joined(glyphs: Glyphs) -> Glyphs:
    is_accent = glyphs.among(_ACCENTS)
    accents = np.flatnonzero(is_accent)
    if not len(accents):
        return glyphs
    centres = middles(glyphs.ink[accents])
    boxes = line_boxes(glyphs.angle, glyphs.start, glyphs.end, glyphs.base - 0.1 * glyphs.em, 1.3 * glyphs.em)
    accent, letter = meeting(centres, boxes)
    distance = np.linalg.norm(centres[accent] - middles(glyphs.ink[letter]), axis=1)
    distance += np.abs(glyphs.base[accents[accent]] - glyphs.base[letter])
    hosts: dict[int, int] = {}
    for pair in np.argsort(distance, kind="stable").tolist():
        mark, host = accents[accent[pair]], letter[pair]
        on_line = abs(glyphs.base[mark] - glyphs.base[host]) < 0.6 * glyphs.em[host]
        if on_line and not is_accent[host] and glyphs.text[host][0].isalpha():
            hosts.setdefault(mark, host)
    kept = np.ones(len(glyphs), bool)
    for mark, host in sorted(hosts.items()):
        glyphs.text[host] = _DOTLESS.get(glyphs.text[host], glyphs.text[host]) + _ACCENTS[glyphs.text[mark]]
        kept[mark] = False
    return glyphs[kept]


def set_scripts(glyphs: Glyphs, joined: Array, rules: Array) -> None:
    """Give superscripts and subscripts their Unicode forms, and the line of the text that they belong to.

    `joined` tells of each glyph whether it goes on with the word before it.
    """
    em, base = glyphs.em, glyphs.base
    level = (np.abs(base - np.roll(base, 1)) < 0.08 * em) & (np.abs(em - np.roll(em, 1)) < 0.05 * em)
    first = np.flatnonzero(~(joined & level))
    start, end = np.minimum.reduceat(glyphs.start, first), np.maximum.reduceat(glyphs.end, first)
    em, base, angle, stop = em[first], base[first], glyphs.angle[first], np.r_[first[1:], len(glyphs)]
    boxes = line_boxes(angle, start, end, base, em)
    small = np.flatnonzero((stop - first <= 9) & ((em < 0.9 * em.max()) | joined[first]))
    run, host = meeting(grown(boxes[small], 0.6 * em[small, None]), boxes)
    run = small[run]
    size, rise = em[run] / em[host], (base[host] - base[run]) / em[host]
    gap = np.maximum(start[run] - end[host], start[host] - end[run]) / em[host]
    near = (angle[run] == angle[host]) & (gap > -0.25) & (gap < 0.35) & (size > 0.4)
    glued = (run == host + 1) & joined[first[run]] & (gap < 0.1)
    above = near & (rise < 0.7) & (((size < 0.9) & (rise > 0.17)) | (glued & (size < 1.01) & (rise > 0.25)))
    below = near & (size < 0.9) & (rise < -0.07) & (rise > -0.4) & (gap < 0.15) & (start[run] > start[host])
    done: set[int] = set()
    for pair in sorted(np.flatnonzero(above | below).tolist(), key=lambda pair: (run[pair], gap[pair])):
        index, line = run[pair], host[pair]
        between = middles(boxes[[index, line]])
        crossing = rules[meeting(np.r_[between.min(axis=0), between.max(axis=0)][None], rules)[1]]
        upright = crossing[:, 0] == crossing[:, 2]
        if line in done or (upright == (abs(np.cos(angle[line])) > 0.7)).any():
            continue
        if size[pair] >= 0.9 and line and joined[first[line]] and abs(base[index] - base[line - 1]) < 0.08 * em[line]:
            continue  # back on the line after a subscript
        while index not in done:
            span = slice(first[index], stop[index])
            text = "".join(glyphs.text[span])
            if sum(map(str.isalpha, text)) > 3 or text in _ORDINALS:
                break
            done.add(index)
            glyphs.text[span] = list(map(raised if above[pair] else lowered, glyphs.text[span]))
            glyphs.base[span], glyphs.em[span] = base[line], em[line]
            after = index + 1  # as in "1, 2"
            if after < len(first) and level[first[after]] and 0 <= start[after] - end[index] < 0.5 * em[index]:
                index = after
