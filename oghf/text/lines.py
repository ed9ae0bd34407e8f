"""Cuts a cell's ink into pictures of single lines."""

from collections.abc import Iterable

import cv2
import numpy as np

from oghf.arrays import Array, Image
from oghf.text.engine import Reading
from oghf.text.ink import Ink

# In units of the height of the table's usual line of text.
MARGIN = 0.2
SIDE_MARGIN = 0.25
SMALL = 0.42  # a band lower than this is a dash, a dot, an accent or one stroke of a character
TALL = 1.6  # a band higher than this may be two lines that touch

Band = tuple[int, int]  # first row of pixels, and the one after the last


def usual_height(inks: Iterable[Ink], row: float) -> float:
    """Return the height of a usual line of text. Dashes and specks have no say."""
    heights = [stop - start for ink in inks for start, stop in _runs(ink.mask.any(axis=1))]
    heights = [height for height in heights if height > min(0.22 * row, 9)]
    return float(np.quantile(heights, 0.45)) if heights else 0.5 * row


def cut_lines(ink: Ink, height: float) -> list[Image | Reading]:
    """Return the lines from top to bottom: a picture for an engine, or the reading of a lone dash or dot."""
    profile = ink.mask.sum(axis=1)
    bands = _join_fragments([part for band in _runs(profile > 0) for part in _split(band, profile, height)], height)
    full = [band for band in bands if band[1] - band[0] >= SMALL * height]
    bands = full or [max(bands, key=lambda band: profile[band[0] : band[1]].sum())]
    limits = [0, *((above[1] + below[0]) // 2 for above, below in zip(bands, bands[1:], strict=False)), len(profile)]
    lines: list[Image | Reading] = []
    for (top, bottom), first, last in zip(bands, limits, limits[1:], strict=False):
        columns = _runs(ink.mask[top:bottom].any(axis=0))
        left, right = columns[0][0], columns[-1][1]
        if not full and len(columns) == 1 and (mark := _lone_mark(ink, (top, bottom), (left, right), height)):
            lines.append(mark)
        else:
            lines.append(_picture(ink.darkness[first:last], (top - first, bottom - first), (left, right), height))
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
            for index, (above, below) in enumerate(zip(bands, bands[1:], strict=False))
            if below[1] - above[0] < 1.2 * height
            or (min(above[1] - above[0], below[1] - below[0]) < SMALL * height and below[0] - above[1] < 0.25 * height)
        ]
        if not gaps:
            break
        index = min(gaps)[1]
        bands[index : index + 2] = [(bands[index][0], bands[index + 1][1])]
    return bands


def _lone_mark(ink: Ink, rows: Band, columns: Band, height: float) -> Reading | None:
    """A recogniser has nothing to judge these by once they are cut out, but their size tells them apart."""
    core = ink.darkness[rows[0] : rows[1], columns[0] : columns[1]] > 150
    tall, wide = max(int(core.any(axis=1).sum()), 1), int(core.any(axis=0).sum())
    if core.sum() < 0.55 * tall * wide:
        return None
    if wide < 1.45 * tall:
        return Reading("." if ink.strength > 0.45 else "", min(ink.strength, 0.7))
    if wide > 3 * height:  # a line to write on
        return Reading("", 0.7)
    return Reading("—" if wide > 1.15 * height else "-", min(0.5 + ink.strength / 2, 0.95))


def _picture(darkness: Array, rows: Band, columns: Band, height: float) -> Image:
    size = max(rows[1] - rows[0], 0.9 * height)
    dy, dx = round((size - (rows[1] - rows[0])) / 2 + MARGIN * size), round(SIDE_MARGIN * size)
    top, bottom, left, right = rows[0] - dy, rows[1] + dy, columns[0] - dx, columns[1] + dx
    inside = darkness[max(top, 0) : bottom, max(left, 0) : right]
    padding = ((max(-top, 0), max(bottom - len(darkness), 0)), (max(-left, 0), max(right - darkness.shape[1], 0)))
    return cv2.cvtColor(255 - np.pad(inside, padding), cv2.COLOR_GRAY2RGB)
