"""The rules and fills that a page shows."""

from collections import defaultdict

import numpy as np

from oghf.arrays import Array
from oghf.io.sources.pdf.boxes import as_boxes, middles, shares_inside, sizes
from oghf.io.sources.pdf.drawing import THICKEST_RULE
from oghf.io.sources.pdf.layers import Layers

_FAINTEST = 5  # levels of 255
# In points:
_SAME_LINE = 0.8
_JOINT = 1.2  # a wider gap between long lines is meant, as under the groups of a header
_DASH, _DASH_GAP = 8.0, 4.5
_SHORTEST = 4.5


def visible_fills(areas: Layers, scale: float) -> Array:
    chosen = np.flatnonzero(areas.boxlike & (sizes(areas.boxes).min(axis=1) > THICKEST_RULE * scale))
    boxes, order = areas.boxes[chosen], areas.order[chosen]
    shown = _stands_out(_samples(boxes, (0.1, 0.5, 0.9), (0.1, 0.5, 0.9)), order, areas.colour[chosen], areas)
    fill, cover = areas.above(boxes, order)
    hidden = areas.solid[cover] & (shares_inside(boxes[fill], areas.boxes[cover]).min(axis=1) > 0.98)
    alike = np.abs(areas.colour[chosen[fill]] - areas.colour[cover]).max(axis=1) < _FAINTEST
    shown[fill[hidden & ~alike]] = False  # a cover of the same colour does not stand out, so the first stands for it
    return np.unique(boxes[shown], axis=0)


def visible_rules(lines: Layers, areas: Layers, scale: float) -> Array:
    """Return centre lines as x0, y0, x1, y1: the level ones, then the upright."""
    extent, found = sizes(lines.boxes), []
    for along in (0, 1):
        chosen = np.flatnonzero(extent[:, along] >= 0.7 * extent[:, 1 - along])  # a dot belongs to both ways
        boxes, order = lines.boxes[chosen], lines.order[chosen]
        sides = boxes + np.array([0, -1, 0, 1] if along == 0 else [-1, 0, 1, 0]) * scale / 2
        shares = [(0.1, 0.3, 0.5, 0.7, 0.9), (0.0, 1.0)]
        shown = _stands_out(_samples(sides, shares[along], shares[1 - along]), order, lines.colour[chosen], areas)
        bits = _uncovered(boxes[shown], order[shown], lines.colour[chosen][shown], areas, along)
        level = as_boxes([(start, at, end, at) for at, start, end in _merged(bits, scale)])
        found.append(level[:, [1, 0, 3, 2]] if along else level)
    return np.vstack(found)


def _samples(boxes: Array, across: tuple[float, ...], down: tuple[float, ...]) -> Array:
    shares = np.array([(x, y) for x in across for y in down])
    return boxes[:, None, :2] + shares * sizes(boxes)[:, None]


def _stands_out(points: Array, order: Array, colour: Array, areas: Layers) -> Array:
    count = points.shape[1]
    _, contrast = areas.contrasts(points.reshape(-1, 2), order.repeat(count), colour.repeat(count, axis=0))
    return contrast.reshape(-1, count).max(axis=1) >= _FAINTEST


def _uncovered(boxes: Array, order: Array, colour: Array, areas: Layers, along: int) -> list[tuple[float, ...]]:
    """Return what later fills leave of each line, as its place across, its start and its end."""
    line, area = areas.above(boxes, order)
    covers = areas.solid[area] & (shares_inside(boxes[line], areas.boxes[area])[:, 1 - along] > 0.9)
    # A rule of the cover's colour along its edge is still that edge.
    covers &= ~(np.abs(colour[line] - areas.colour[area]).max(axis=1) < _FAINTEST)
    gaps = defaultdict(list)
    for index, span in zip(line[covers].tolist(), areas.boxes[area[covers], along::2].tolist(), strict=True):
        gaps[index].append(span)
    bits: list[tuple[float, ...]] = []
    for index, (at, start, end) in enumerate(np.c_[middles(boxes)[:, 1 - along], boxes[:, along::2]].tolist()):
        for low, high in sorted(gaps.get(index, ())):
            if low > start:
                bits.append((at, start, low))
            start = max(start, high)
        if end > start:
            bits.append((at, start, end))
    return bits


def _merged(bits: list[tuple[float, ...]], scale: float) -> list[tuple[float, float, float]]:
    bands: list[list[tuple[float, ...]]] = []
    for bit in sorted(bits):
        if not bands or bit[0] - bands[-1][-1][0] > _SAME_LINE * scale or bit[0] - bands[-1][0][0] > 2 * scale:
            bands.append([])
        bands[-1].append(bit)
    rules = []
    for band in bands:
        runs: list[list[float]] = []  # start, end, the last bit's length, the longest bit's length and place
        for at, start, end in sorted(band, key=lambda bit: bit[1]):
            length = end - start
            dashed = runs and max(length, runs[-1][2]) <= _DASH * scale
            if runs and start - runs[-1][1] <= (_DASH_GAP if dashed else _JOINT) * scale:
                run = runs[-1]
                run[1:] = max(run[1], end), length if end > run[1] else run[2], *max(run[3:], [length, at])
            else:
                runs.append([start, end, length, length, at])
        rules += [(at, start, end) for start, end, _, _, at in runs if end - start >= _SHORTEST * scale]
    return rules
