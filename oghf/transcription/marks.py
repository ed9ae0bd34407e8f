"""Marks that their shape tells better than a recogniser does: lone dashes, dots and slashes, leaders and tick boxes."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from oghf.arrays import Array
from oghf.text.engine import Reading
from oghf.transcription.glyphs import INK, Glyph, glyphs_of
from oghf.transcription.lines import Line

# In heights of the line's picture.
FLAT = 0.29  # no letter is so low
DOT, LONG_DASH, BLANK_LINE = 0.22, 0.65, 2.2  # widths
SMALLEST_BOX = 0.4

LEADERS = 4  # dots: an ellipsis has three
SLASH_SLOPES = (0.2, 0.75)
BY_SHAPE = 0.95  # the score of a mark
UNTICKED, TICKED = "☐", "☑"


def lone_mark(ink: Array, glyphs: Sequence[Glyph]) -> Reading | None:
    """Return None if the picture holds anything else. What is no text at all reads as nothing."""
    size = len(ink)
    glyphs = [glyph for glyph in glyphs if glyph.bottom > 0.15 * size and glyph.top < 0.85 * size] or glyphs
    if not glyphs:
        return Reading("", BY_SHAPE)
    if len(glyphs) == 1 and glyphs[0].height > 0.45 * size:
        return _stroke(glyphs[0].mask(ink), size)
    if max(glyph.bottom for glyph in glyphs) - min(glyph.top for glyph in glyphs) > FLAT * size:
        return None
    if len(glyphs) >= LEADERS or max(glyph.width for glyph in glyphs) > BLANK_LINE * size:  # or a line to write on
        return Reading("", BY_SHAPE)
    text = ""
    for glyph in glyphs:
        dash = glyph.width > 1.3 * glyph.height
        if glyph.area < 0.55 * glyph.width * glyph.height or not (dash or glyph.width < DOT * size):  # ~, * or •
            return None
        text += "." if not dash else "—" if glyph.width > LONG_DASH * size else "-"
    return Reading(text, 0.7 if text == "." else BY_SHAPE)


def stands_out(ink: Array, glyphs: Sequence[Glyph]) -> bool:
    """Whether the glyphs hold most of the darkness. The paper's grain, once its contrast is raised, does not."""
    own = sum(
        int((255 - ink[max(top - 2, 0) : bottom + 2, max(left - 2, 0) : right + 2]).sum())
        for left, top, right, bottom, _ in glyphs
    )
    return own > 0.5 * int((255 - ink).sum())


def shows_a_point(ink: Array, glyphs: Sequence[Glyph]) -> bool:
    """Whether somewhere within a number there is ink at its foot alone. A point often touches the digits beside it."""
    digits = [glyph for glyph in glyphs if FLAT * len(ink) < glyph.height < len(ink)]
    if not digits:
        return False
    left, top, _, _, _ = map(min, zip(*digits, strict=True))
    _, _, right, bottom, _ = map(max, zip(*digits, strict=True))
    size = bottom - top
    mask, foot = ink[top:bottom, left + size // 3 : right - size // 3] < INK, round(0.6 * size)
    return bool((mask[foot:].any(axis=0) & ~mask[:foot].any(axis=0)).sum() >= 0.1 * size)


def _stroke(mask: Array, size: int) -> Reading | None:
    """A slash and the stub of a rule are straight and evenly thin, where a 1 has a flag or a foot."""
    widths, rows = mask.sum(axis=1), np.arange(len(mask))
    usual = float(np.median(widths))
    if usual > 0.2 * len(mask) or widths.max() > 1.25 * usual + 1:
        return None
    middles = mask @ np.arange(mask.shape[1]) / widths
    slope, start = np.polyfit(rows, middles, 1)
    if np.abs(middles - start - slope * rows)[1:-1].max(initial=0) > 0.03 * len(mask) + 0.4:
        return None
    if len(mask) == size:
        return Reading("", BY_SHAPE)
    return Reading("/", BY_SHAPE) if SLASH_SLOPES[0] < -slope < SLASH_SLOPES[1] else None


def trimmed(line: Line) -> tuple[Line, list[Glyph]]:
    """Return the line cut short of dot leaders or a rule at either end, and its glyphs."""
    glyphs, (size, width) = glyphs_of(line.ink), line.ink.shape
    before, after = (_foreign_to_text(order, line.ink) for order in (glyphs, glyphs[::-1]))
    if not 0 < before + after < len(glyphs):
        return line, glyphs
    left = min(glyphs[before - 1].right + 1, glyphs[before].left) if before else 0
    right = max(glyphs[-after].left - 1, max(glyph.right for glyph in glyphs[:-after])) if after else width
    ink, photo = (_between_margins(picture[:, left:right], size // 8) for picture in (line.ink, line.photo))
    return line._replace(ink=ink, photo=photo), glyphs_of(ink)


def _foreign_to_text(glyphs: Sequence[Glyph], ink: Array) -> int:
    """Return how many of the first glyphs are one rule that crosses the line, or dots at even steps."""
    size = len(ink)
    if glyphs and glyphs[0].height == size:
        return int(_stroke(glyphs[0].mask(ink), size) is not None)
    dots = list(takewhile(lambda glyph: max(glyph.width, glyph.height) < DOT * size, glyphs))
    if len(dots) < LEADERS:
        return 0
    across, down = np.abs(np.diff([(dot.left + dot.right, dot.top + dot.bottom) for dot in dots], axis=0)).T / 2
    pitch = np.median(across)
    even = (np.abs(across - pitch) <= 0.25 * pitch + 1) & (down < 0.07 * size) & (pitch > 0.1 * size)
    count = 1 + int(np.cumprod(even).sum())
    return count if count >= LEADERS else 0


def _between_margins(picture: Array, width: int) -> Array:
    paper = np.full_like(picture[:, :1], np.quantile(picture, 0.7, axis=(0, 1))).repeat(width, axis=1)
    return np.hstack([paper, picture, paper])


def tick_box(ink: Array, glyph: Glyph) -> str | None:
    """Return the box that a glyph is, if it has four thin straight sides. A tick may run out of it."""
    least = SMALLEST_BOX * len(ink)
    if min(glyph.width, glyph.height) < least or not 0.7 < glyph.width / glyph.height < 1.45:
        return None
    mask = glyph.mask(ink)
    rows, columns = (np.flatnonzero(counts >= 0.85 * counts.max()) for counts in (mask.sum(axis=1), mask.sum(axis=0)))
    box = mask[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    if min(box.shape) < 0.85 * least or not 0.85 < len(box) / box.shape[1] < 1.18:
        return None
    # Nothing of a round letter reaches its corners, and it bulges beyond its longest rows and columns.
    rim = max(round(len(box) / 14), 1)
    if columns[0] > rim or len(mask) - 1 - rows[-1] > rim or box.mean() > 0.7:
        return None
    sides = (box[: rim + 1], box[-rim - 1 :], box.T[: rim + 1], box.T[-rim - 1 :])
    whole = mask[rows[0] :, : columns[-1] + 1]
    corners = (whole[::y, ::x][: rim + 1, : rim + 1].mean() for y in (1, -1) for x in (1, -1))
    if min(side.any(axis=0).mean() for side in sides) < 0.97 or min(corners) < 0.4:
        return None
    edge = len(box) // 4
    middle = box[edge:-edge, edge:-edge]
    if middle.all(axis=1).any() and box[edge:-edge].all(axis=1).any():  # a bar across it: a blurred B or 8, or 日
        return None
    return TICKED if middle.mean() > 0.08 else UNTICKED
