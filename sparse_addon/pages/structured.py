"""Pictures of one table each, with few rules or none, labelled as PubTables-1M is.

There a table's box is that of its text, and neighbouring rows and columns meet in the middle of the gap between theirs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.render.paint import WHITE, blank, blend, fill, is_dark, log_uniform, mix
from oghf.detection.classes import COLUMN, HEADER, ROW, SECTION, SPAN, TABLE
from oghf.geometry.resizing import resized
from sparse_addon.data.sources import Sample
from sparse_addon.pages.contents import Contents, Entry, random_contents
from sparse_addon.pages.type import Style, heading, prose, random_style

_LOOKS = {"bare": 0.14, "three rules": 0.24, "rows": 0.12, "columns": 0.2, "groups": 0.1, "grid": 0.2}


class _Axis(NamedTuple):
    """Along one direction, in pixels."""

    rules: Array  # (n + 1,): where a rule between the tracks would lie
    pad: int  # from there to the text


class TableComposer:
    def __init__(self, classes: Sequence[str]) -> None:
        self.numbers = {name.casefold(): number for number, name in enumerate(classes)}

    def page(self, rng: Generator) -> Sample:
        style = random_style(rng)
        contents, step = random_contents(rng, style), style.body.height
        margin = 3 * step
        across = _axis(contents, 0, margin, int(step * log_uniform(rng, 0.35, 2.2)) + 1, rng)
        down = _axis(contents, 1, margin, int(step * log_uniform(rng, 0.03, 0.45)), rng)
        canvas = blank(across.rules[-1] + margin, down.rules[-1] + margin, WHITE)
        look = str(rng.choice(list(_LOOKS), p=list(_LOOKS.values())))
        boxes = _write(rng, canvas, contents, style, across, down)
        _rule(rng, canvas, contents, style, across.rules, down.rules, look)
        _surround(rng, canvas, style, margin)
        named = [
            (self.numbers[name], box) for name, box in _labels(contents, boxes, across, down) if name in self.numbers
        ]
        labels = np.array([box for _, box in named], float).reshape(-1, 4)
        return Sample(_scanned(rng, canvas), labels, np.array([number for number, _ in named], np.int64))


def _axis(contents: Contents, axis: int, margin: int, pad: int, rng: Generator) -> _Axis:
    sizes = np.full(contents.shape[axis], 4)
    for entry in sorted(contents.entries, key=lambda entry: entry.span[axis]):
        own = sizes[entry.slot[axis] : entry.slot[axis] + entry.span[axis]]
        own += -(-max(entry.size[axis] + 2 * pad - own.sum(), 0) // len(own))
    if axis == 0 and rng.random() < 0.3:  # figures in columns of one width
        sizes[1:] = np.maximum(sizes[1:], int(np.median(sizes[1:]) * rng.uniform(1, 1.4)))
    return _Axis(margin + np.append(0, sizes.cumsum()), pad)


def _write(rng: Generator, canvas: Image, contents: Contents, style: Style, across: _Axis, down: _Axis) -> Array:
    """Return each entry's box."""
    banner, striped = rng.random() < 0.3, rng.random() < 0.15
    tints = np.array([0.15 * (striped and row % 2 == 0) for row in range(contents.shape[1])])
    tints[: contents.header_rows] = rng.choice([0.25, 1]) * banner
    for top, bottom, tint in zip(down.rules, down.rules[1:], tints, strict=False):
        fill(canvas, (across.rules[0], top, across.rules[-1], bottom), mix(WHITE, style.accent, tint))
    boxes = []
    for entry in contents.entries:
        x, y = (_start(entry, axis, along) for axis, along in enumerate((across, down)))
        ink = WHITE if is_dark(mix(WHITE, style.accent, tints[entry.slot[1]])) else style.ink
        blend(canvas, entry.text, x, y, ink)
        boxes.append((x, y, x + entry.size[0], y + entry.size[1]))
    return np.array(boxes)


def _start(entry: Entry, axis: int, along: _Axis) -> int:
    low, high = along.rules[entry.slot[axis]], along.rules[entry.slot[axis] + entry.span[axis]]
    return int(low + along.pad + (high - low - 2 * along.pad - entry.size[axis]) * entry.align[axis])


def _rule(rng: Generator, canvas: Image, contents: Contents, style: Style, xs: Array, ys: Array, look: str) -> None:
    """No rule crosses a spanning cell."""
    owners = -1 - np.arange(np.prod(contents.shape)).reshape(contents.shape)
    for number, entry in enumerate(contents.entries):
        (column, row), (columns, rows) = entry.slot, entry.span
        owners[column : column + columns, row : row + rows] = number
    parted = np.pad(owners, 1, constant_values=len(contents.entries))
    level, upright = parted[1:-1, 1:] != parted[1:-1, :-1], parted[1:, 1:-1] != parted[:-1, 1:-1]
    ruled = np.full(len(ys), look in ("rows", "grid")) | ((look == "groups") & (rng.random(len(ys)) < 0.3))
    ruled[: contents.header_rows + 1] = ruled[-1] = look != "bare"
    ruled[contents.header_rows] |= rng.random() < 0.4
    ruled[-2] |= look != "bare" and rng.random() < 0.2  # over a total
    if look not in ("columns", "groups", "grid"):
        upright[:] = False
    elif look != "grid" and rng.random() < 0.4:  # some of the columns
        upright[1:-1] &= rng.random((len(xs) - 2, 1)) < 0.5
    upright[[0, -1]] &= rng.random() < 0.75
    colour = mix(style.ink, WHITE, rng.choice([0, 0, 0.6]))
    for column, row in np.argwhere(level & ruled):
        canvas[ys[row], xs[column] : xs[column + 1] + 1] = colour
    for column, row in np.argwhere(upright):
        canvas[ys[row] : ys[row + 1], xs[column]] = colour


def _surround(rng: Generator, canvas: Image, style: Style, margin: int) -> None:
    """A caption and notes, which are no rows."""
    width, gap = canvas.shape[1] - 2 * margin, int(style.body.height * rng.uniform(0.3, 1.5))
    if rng.random() < 0.7:
        above = heading(rng, style, width) if rng.random() < 0.5 else prose(rng, style, width, int(rng.integers(1, 4)))
        above = above[-(margin - gap) :]
        canvas[margin - gap - len(above) : margin - gap, margin:-margin] = above
    if rng.random() < 0.6:
        below, top = prose(rng, style, width, int(rng.integers(1, 4)))[: margin - gap], len(canvas) - margin + gap
        canvas[top : top + len(below), margin:-margin] = below


def _labels(contents: Contents, boxes: Array, across: _Axis, down: _Axis) -> list[tuple[str, list[float]]]:
    xs, ys = (_cuts(contents, boxes, axis, along) for axis, along in enumerate((across, down)))

    def box(column: int, row: int, columns: int, rows: int) -> list[float]:
        return [xs[column], ys[row], xs[column + columns], ys[row + rows]]

    columns, rows = contents.shape
    labels = [(TABLE, box(0, 0, columns, rows))]
    labels += [(HEADER, box(0, 0, columns, contents.header_rows))] if contents.header_rows else []
    labels += [(COLUMN, box(column, 0, 1, rows)) for column in range(columns)]
    labels += [(ROW, box(0, row, columns, 1)) for row in range(rows)]
    spanning = [entry for entry in contents.entries if entry.span != (1, 1)]
    return labels + [(SECTION if each.span[0] == columns else SPAN, box(*each.slot, *each.span)) for each in spanning]


def _cuts(contents: Contents, boxes: Array, axis: int, along: _Axis) -> Array:
    starts, ends = along.rules[:-1] + along.pad, along.rules[1:] - along.pad
    tracks = np.array([entry.slot[axis] if entry.span[axis] == 1 else -1 for entry in contents.entries])
    for track in np.unique(tracks[tracks >= 0]):
        starts[track], ends[track] = boxes[tracks == track, axis].min(), boxes[tracks == track, axis + 2].max()
    first, last = min(starts[0], boxes[:, axis].min()), max(ends[-1], boxes[:, axis + 2].max())
    return np.array([first, *(ends[:-1] + starts[1:]) / 2, last])


def _scanned(rng: Generator, image: Image) -> Image:
    """Lower the resolution, or leave the little skew that straightening would. The labels stay as they are."""
    height, width = image.shape[:2]
    if rng.random() < 0.25:
        turn = cv2.getRotationMatrix2D((width / 2, height / 2), np.degrees(rng.uniform(-5, 5) / max(width, height)), 1)
        image = cv2.warpAffine(image, turn, (width, height), borderValue=WHITE)
    if rng.random() < 0.25:
        zoom = rng.uniform(0.55, 0.9)
        image = resized(resized(image, (int(width * zoom), int(height * zoom))), (width, height))
    return image
