"""Cuts a cell's ink into pictures of single lines."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from oghf.arrays import Array
from oghf.transcription.ink import Ink
from oghf.transcription.lines import Line

# In units of the height of the table's usual line of text.
MARGIN = 0.2
SIDE_MARGIN = 0.25
SMALL = 0.42  # a band lower than this is a dash, a dot, an accent or one stroke of a character
TALL = 1.6  # a band higher than this may be two lines that touch
WIDE_GAP = 2.0  # a line is read in pieces across this: blank pixels cost time, and the space is often lost

FAINT = 0.55  # of the table's usual ink

Band = tuple[int, int]  # first row of pixels, and the one after the last


def usual_height(inks: Iterable[Ink], row: float) -> float:
    """Return the height of a usual line of text. Dashes and specks have no say."""
    heights = [stop - start for ink in inks for start, stop in _runs(ink.mask.max(axis=1) > 0)]
    heights = [height for height in heights if height > min(0.22 * row, 9)]
    return float(np.quantile(heights, 0.45)) if heights else 0.5 * row


def cut_lines(ink: Ink, height: float) -> list[Line]:
    """Return the lines from top to bottom. One with wide gaps comes in parts, from left to right."""
    profile = ink.mask.sum(axis=1)
    bands = _join_fragments([part for band in _runs(profile > 0) for part in _split(band, profile, height)], height)
    full = [band for band in bands if band[1] - band[0] >= SMALL * height]
    bands = full or [max(bands, key=lambda band: profile[band[0] : band[1]].sum())]
    limits = [0, *((above[1] + below[0]) // 2 for above, below in pairwise(bands)), len(profile)]
    lines = []
    for (top, bottom), (first, last) in zip(bands, pairwise(limits), strict=True):
        line = Ink(ink.darkness[first:last], ink.grey[first:last], ink.mask[first:last], ink.strength)
        phrases: list[list[Band]] = []
        for run in _runs(ink.mask[top:bottom].max(axis=0) > 0):
            if not phrases or run[0] - phrases[-1][-1][1] > WIDE_GAP * max(height, bottom - top):
                phrases.append([])
            phrases[-1].append(run)
        for phrase in phrases:
            left, right = phrase[0][0], phrase[-1][1]
            inked = top - first + np.flatnonzero(ink.mask[top:bottom, left:right].any(axis=1))
            flat = inked[-1] + 1 - inked[0] < SMALL * height
            rows = (inked[0], inked[-1] + 1) if flat else (top - first, bottom - first)
            pictures = _pictures(line, rows, (left, right), height)
            inside = min(left, ink.mask.shape[1] - right), min(top, len(ink.mask) - bottom)
            large = max(right - left, bottom - top) > TALL * height
            intruding = max(inside) <= 1 or (large and min(inside) < MARGIN * height)
            lines.append(Line(*pictures, (left, top, right, bottom), 0, ink.strength < FAINT, intruding))
    return lines


def _runs(flags: Array) -> list[Band]:
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def _split(band: Band, profile: Array, height: float) -> list[Band]:
    """Part lines that touch, at rows that hold little ink compared with the lines on both sides."""
    parts, waiting, least = [], [band], max(int(0.6 * height), 1)
    while waiting:
        top, bottom = waiting.pop()
        if bottom - top > max(TALL * height, 2 * least):
            counts = profile[top:bottom]
            beside = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
            depth = (counts / beside)[least:-least]
            if depth.min() < 0.3:
                cut = top + least + int(depth.argmin())
                waiting += [(cut, bottom), (top, cut)]
                continue
        parts.append((top, bottom))
    return parts


def _join_fragments(bands: list[Band], height: float) -> list[Band]:
    """Join an i to its dot, and the strokes of = or 三, the closest first."""
    while len(bands) > 1:
        gaps = [
            (below[0] - above[1], index)
            for index, (above, below) in enumerate(pairwise(bands))
            if below[1] - above[0] < 1.2 * height
            or (min(above[1] - above[0], below[1] - below[0]) < SMALL * height and below[0] - above[1] < 0.25 * height)
        ]
        if not gaps:
            break
        index = min(gaps)[1]
        bands[index : index + 2] = [(bands[index][0], bands[index + 1][1])]
    return bands


def _pictures(line: Ink, rows: Band, columns: Band, height: float) -> tuple[Array, Array]:
    """Return its ink and its photo. Beyond the cell, both are paper."""
    size = max(rows[1] - rows[0], 0.9 * height)
    dy, dx = round((size - (rows[1] - rows[0])) / 2 + MARGIN * size), round(SIDE_MARGIN * size)
    top, bottom, left, right = rows[0] - dy, rows[1] + dy, columns[0] - dx, columns[1] + dx
    inside = np.s_[max(top, 0) : bottom, max(left, 0) : right]
    below, beyond = bottom - len(line.grey), right - line.grey.shape[1]
    padding = ((max(-top, 0), max(below, 0)), (max(-left, 0), max(beyond, 0)))
    grey = line.grey[inside]
    return 255 - np.pad(line.darkness[inside], padding), np.pad(grey, padding, constant_values=np.quantile(grey, 0.7))
