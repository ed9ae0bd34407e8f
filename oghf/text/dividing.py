"""Fits rough pieces to their ink: divides them at gaps and rules, parts lines that were joined, and trims them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from oghf.arrays import Array, Points
from oghf.geometry.centre_lines import NO_LINES, POINTS, lengths_of, strip_along
from oghf.text.pieces import PIECE_GAP, Pieces
from oghf.text.strokes import Strokes

ROWS = 16  # of a strip, to the height of its text
INK = 0.35  # of the piece's darkest strokes
LIGHT_SKEW = 0.2  # light text is rarer, and must show it
HEIGHT_OF_INK = 1.8  # a piece is at most so many times as high as its ink

# In heights of the text.
BODY, REACH = 0.38, 0.75  # from the centre line: where letters are, and where only a rule goes on
BEYOND = 0.3  # the detector may stop short of a last letter
RULE_WIDTH = 0.11
STACK = 3.0  # the widest column of digits
TALL = 1.5  # a taller piece may be several lines
LINE_HEIGHTS, LEAST_PITCH = (0.3, 1.0), 0.66  # of the ink of one such line, and from one to the next


class _Part(NamedTuple):
    line: Points
    height: float
    ground: float
    weight: float
    light: bool
    sideways: bool
    contrast: float


def divided(rough: Pieces, strokes: Strokes, cells: Sequence[Points]) -> tuple[Pieces, float]:
    """Return the pieces, none of which lies in two of the ruled `cells`, and the usual contrast of their ink.

    All is in the frame of the maps.
    """
    unit, borders = rough.unit, np.zeros_like(strokes.grey)
    outlines = [np.round((cell - 0.5) * 8).astype(np.int32) for cell in cells]
    cv2.polylines(borders, outlines, True, 255, max(round(2 * RULE_WIDTH * strokes.unit) - 1, 1), shift=3)
    parts = [
        part
        for line, height in zip(rough.lines, rough.heights.tolist(), strict=True)
        for each in _lines_in(line, height, unit, strokes)
        for part in _parts_of(*each, unit, strokes, borders)
    ]
    if not parts:
        return Pieces.of(NO_LINES, np.zeros(0)), 0.0
    lines, heights, ground, weight, light, sideways, contrast = zip(*parts, strict=True)
    pieces = Pieces.of(np.array(lines), np.array(heights), ground=ground, weight=weight, light=light, sideways=sideways)
    return pieces, float(np.quantile(contrast, 0.3))


def runs_of(flags: Array, gap: float = 0) -> Array:
    """Return (n, 2): the start and stop of each stretch of true flags, with gaps up to `gap` bridged."""
    places = np.flatnonzero(flags)
    breaks = np.flatnonzero(np.diff(places) > gap + 1)
    return np.column_stack([np.append(places[:1], places[breaks + 1]), np.append(places[breaks], places[-1:]) + 1])


def _is_light(grey: Array) -> bool:
    """Ink is the minority, so it lies to one side of the median of its neighbourhood, whatever shadows cross it."""
    columns = grey[::2].T.astype(np.float32)
    count = max(len(columns) // ROWS, 1)
    blocks = columns[: len(columns) // count * count].reshape(count, -1)
    apart = blocks - np.sort(blocks, axis=1)[:, [blocks.shape[1] // 2]]
    squares = apart * apart
    return bool((squares * apart).mean() > LIGHT_SKEW * squares.mean() ** 1.5)


def _without_level_rules(ink: Array) -> Array:
    """Subtract what runs on for longer than a letter, except in the middle rows, where blurred letters do so too."""
    rules = cv2.dilate(ink, np.ones((3, 1), np.uint8))
    rules = cv2.morphologyEx(rules, cv2.MORPH_OPEN, np.ones((1, ROWS + 1), np.uint8))
    rules[2:-2] = 0
    return cv2.subtract(ink, rules)


def _rows_of_letters(ink: Array) -> Array:
    """Flag the rows of a strip that hold patches of a letter's size, which a rule beside them is not."""
    _, patches, stats, _ = cv2.connectedComponentsWithStats((ink > 0.42 * np.quantile(ink, 0.98)).view(np.uint8))
    left, _, wide, tall, _ = stats.T
    letters = (
        (tall < LINE_HEIGHTS[1] * ROWS) & (left + wide / 2 > 0.2 * ROWS) & (left + wide / 2 < ink.shape[1] - 0.2 * ROWS)
    )
    return (letters & (tall > 3))[patches].any(axis=1)


def _lines_in(line: Points, height: float, unit: float, strokes: Strokes) -> Iterator[tuple[Points, float, bool]]:
    """Yield the centre line and height of each line of text in a piece, and whether it lies on its side."""
    length = float(lengths_of(line[None])[0])
    if height > TALL * unit:
        offsets = np.arange(-height / 2 - BEYOND * unit, height / 2 + BEYOND * unit, unit / ROWS)
        strip = strip_along(line, np.linspace(0, length, max(int(ROWS * length / unit), 2)), offsets)
        light = _is_light(strokes.sample(strokes.grey, strip))
        ink = strokes.sample(strokes.light if light else strokes.dark, strip)
        # No stroke joins stacked digits, while the tails of longer lines may touch.
        profile = ink.mean(axis=1)
        inked = _rows_of_letters(ink) if length < STACK * unit else profile > profile.min() + 0.25 * np.ptp(profile)
        bands = runs_of(inked)
        bands = bands[np.diff(bands)[:, 0] > LINE_HEIGHTS[0] * ROWS]
        if (
            len(bands) > 1
            and np.diff(bands).max() < LINE_HEIGHTS[1] * ROWS
            and np.median(np.diff(bands[:, 1])) > LEAST_PITCH * ROWS
        ):
            middles = offsets[bands.sum(axis=1) // 2]
            yield from ((each, unit, False) for each in strip_along(line, np.linspace(0, length, POINTS), middles))
            return
    yield line, height, height > TALL * max(unit, length)


def _parts_of(
    line: Points, height: float, sideways: bool, unit: float, strokes: Strokes, borders: Array
) -> Iterator[_Part]:
    length = float(lengths_of(line[None])[0])
    if sideways:
        yield _Part(line, height, 1.0, 0.0, False, True, 128.0)
        return
    size = max(height, 0.8 * unit)  # a dash is as high as its font
    pixel, reach, body = size / ROWS, round(REACH * ROWS), round(BODY * ROWS)
    distances = np.arange(-BEYOND * size, length + BEYOND * size, pixel)[: 2**15 - 2]
    strip = strip_along(line, distances, np.arange(-reach, reach + 1) * pixel)
    grey = strokes.sample(strokes.grey, strip[reach - ROWS // 2 : reach + ROWS // 2 + 1])
    light = _is_light(grey)
    ink = strokes.sample(strokes.light if light else strokes.dark, strip)
    letters = _without_level_rules(ink[reach - body : reach + body + 1])
    ruled = strokes.sample(borders, strip[reach : reach + 1])[0] > 127
    profile = letters.max(axis=0) * ~ruled
    if not profile.any():
        return
    peak = float(np.partition(profile, -(len(profile) // 8 + 1))[-(len(profile) // 8 + 1)]) or float(profile.max())
    ruled |= cv2.dilate(ink, np.ones((1, 3), np.uint8)).min(axis=0) > 0.7 * INK * peak
    inked, edge = (profile > INK * peak) & ~ruled, BEYOND * ROWS
    for left, right in runs_of(~ruled).tolist():
        for start, stop in (left + runs_of(inked[left:right], PIECE_GAP * ROWS)).tolist():
            if stop <= edge + 2 or start >= len(inked) - edge - 2:  # a neighbour's
                continue
            mass = letters[:, start:stop].sum(axis=1, dtype=np.float32)
            on_rule = stop - start <= 3 and (0 < left == start or stop == right < len(inked))
            if on_rule or mass.sum() < 3 * peak:  # the rule's blur, or a speck
                continue
            drop = float(mass @ np.arange(-body, body + 1) / mass.sum()) * pixel
            inked_rows = np.count_nonzero(letters[:, start:stop].max(axis=1) > INK * peak)
            along = np.linspace(distances[start] - pixel / 2, distances[stop - 1] + pixel / 2, POINTS)
            ground = np.sort(grey[::4, start:stop], axis=None)
            yield _Part(
                strip_along(line, along, np.array([drop]))[0],
                min(size, max(HEIGHT_OF_INK * inked_rows * pixel, 0.8 * unit)),
                float(ground[len(ground) * (1 if light else 3) // 4]) / 255,
                float(mass.sum()) / (255 * ROWS * (stop - start)),
                light,
                False,
                peak,
            )
