"""What is written in each cell, apart from paper, shadows, fills and rules."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from oghf.arrays import Array, Image
from oghf.document import Table
from oghf.grid.mesh import Mesh
from oghf.transcription.darkness import darkness_of, light_on_dark, without_rules

ROW_HEIGHT = 40  # pixels: smaller rows are magnified to this, up to MAX_ZOOM
MAX_ZOOM = 3.0
MIN_SIDE = 6

# Darkness is the share of the paper's light that is lost, 0 to 255.
FAINTEST = 14
FAINT_SHARE = 0.22  # of the table's usual ink: anything fainter shows through from the back, or is dirt

# In units of a usual letter's height: how far from a cell's edge the remains of a rule may reach.
RULE_REACH = 0.2
TOUCHING_RULE_REACH = 0.42


@dataclass(eq=False)
class Ink:
    darkness: Array  # (height, width) uint8, of a flat cell: 0 is paper, 255 its darkest stroke
    grey: Array  # as the page shows it, but dark on light and without rules
    mask: Array  # uint8, 1 on strokes
    strength: float  # its darkest stroke against the table's usual one

    def turned(self, turns: int) -> "Ink":
        """Return ink that lay `turns` quarter turns clockwise, upright."""
        darkness, grey, mask = (np.rot90(plane, turns) for plane in (self.darkness, self.grey, self.mask))
        return Ink(darkness, grey, mask, self.strength)


class _Marks(NamedTuple):
    """The connected dark patches of one cell. Patch 0 is the paper."""

    ruled: Array  # the darkness with its rules
    darkness: Array
    calm: Array  # smoothed
    labels: Array
    stats: Array  # (patches, 5): left, top, width, height, area
    depths: Array  # (2, patches): the least and the greatest distance from the cell's edge


def find_ink(table: Table, image: Image, wanted: list[int]) -> tuple[dict[int, Ink], float]:
    """Return the ink of those `wanted` cells that have any, by index, and an ordinary row's height at its scale."""
    mesh = Mesh(table.cells, table.turns, image)
    row = max(float(np.quantile(mesh.sizes.min(axis=1), 0.3)), 4.0)
    zoom = min(max(ROW_HEIGHT / row, 1.0), MAX_ZOOM)
    row *= zoom
    greys = {}
    for index in wanted:
        width, height = (round(side * zoom) for side in mesh.sizes[index].tolist())
        if min(width, height) >= MIN_SIDE:
            greys[index] = cv2.cvtColor(mesh.sample(index, width, height, zoom), cv2.COLOR_RGB2GRAY)
    if not greys:
        return {}, row
    lights = light_on_dark(list(greys.values()), row)
    darks = {index: darkness_of(greys[index], row, light) for index, light in zip(greys, lights, strict=True)}
    greys = {index: 255 - grey if light else grey for (index, grey), light in zip(greys.items(), lights, strict=True)}
    coarsest = 1.5 * float(np.median([grain for _, grain in darks.values()]))  # more than this is blurred text
    marks = {}
    for index, (darkness, grain) in darks.items():
        if some := _marks(darkness, max(FAINTEST, 4 * min(grain, coarsest)), row):
            marks[index] = some
    letter = _letter_height(list(marks.values()), row)
    found = {index: strokes for index, some in marks.items() if (strokes := _strokes(some, letter, zoom))}
    usual = float(np.quantile([peak for _, _, peak in found.values()], 0.85)) if found else 0.0
    return {
        index: Ink(
            cv2.convertScaleAbs(darkness, alpha=255 / peak),
            _unruled(greys[index], marks[index].ruled, darkness),
            mask,
            peak / usual,
        )
        for index, (darkness, mask, peak) in found.items()
        if peak > FAINT_SHARE * usual * (0.5 if _is_dash(mask, letter) else 1)
    }, row


def _unruled(grey: Array, ruled: Array, darkness: Array) -> Array:
    """Give back the light that the rules took."""
    return cv2.addWeighted(grey, 1, cv2.subtract(ruled, darkness), float(np.median(grey[::2, ::2])) / 255, 0)


def _is_dash(mask: Array, letter: float) -> bool:
    """A dash is thinner than a letter's stem, and often than a pixel, so it is pale even in a clean picture."""
    left, top, wide, tall = cv2.boundingRect(mask)
    margin = min(left, top, mask.shape[1] - left - wide, mask.shape[0] - top - tall)
    return 2 * tall < wide < 2.5 * letter and tall < 0.5 * letter and margin > TOUCHING_RULE_REACH * letter


def _marks(ruled: Array, floor: float, row: float) -> _Marks | None:
    darkness = without_rules(ruled, row)
    height, width = darkness.shape
    calm = cv2.GaussianBlur(darkness, (3, 3), 0)
    edge = min(int(0.12 * row), min(height, width) // 3)
    peak = float(calm[edge : height - edge, edge : width - edge].max())
    if peak < floor:
        return None
    marked = (calm > max(0.33 * peak, 0.6 * floor)).astype(np.uint8)
    count, labels, stats, _ = cv2.connectedComponentsWithStats(marked, connectivity=8)
    ys, xs = np.nonzero(marked)
    inside = np.minimum(np.minimum(xs, width - 1 - xs), np.minimum(ys, height - 1 - ys))
    patches, depths = labels[ys, xs].astype(np.intp), np.repeat([[width], [0]], count, axis=1)
    np.minimum.at(depths[0], patches, inside)
    np.maximum.at(depths[1], patches, inside + 1)
    return _Marks(ruled, darkness, calm, labels, stats, depths)


def _letter_height(marks: list[_Marks], row: float) -> float:
    """Rows of several lines are far higher than their letters. The shorter side serves a table on its side too."""
    sizes = [some.stats[1:, 2:4][some.depths[0, 1:] > 1] for some in marks]
    heights = np.concatenate([np.zeros((0, 2)), *sizes]).min(axis=1)
    heights = heights[heights > 4]
    return min(1.2 * float(np.quantile(heights, 0.8)), 0.6 * row) if len(heights) else 0.4 * row


def _is_fringe(marks: _Marks, patch: int) -> bool:
    """Whether an upright stroke lies against a rule all along, as where that is thicker for a stretch."""
    own = marks.labels == patch
    beside = cv2.dilate(cv2.subtract(marks.ruled, marks.darkness), np.ones((1, 3), np.uint8))
    return bool(np.median(beside[own]) > 0.5 * marks.ruled[own].max())


def _strokes(marks: _Marks, letter: float, pixel: float) -> tuple[Array, Array, float] | None:
    """Return the darkness without the remains of rules, the strokes' mask and their peak, or None for an empty cell."""
    (nearest, farthest), (_, top, wide, tall, area) = marks.depths, marks.stats.T
    clear = np.minimum(top, len(marks.labels) - top - tall) > TOUCHING_RULE_REACH * letter
    minus = clear & (wide > 1.2 * tall)  # it stands out from an upright rule, and remains lie along one
    on_rule = (farthest <= RULE_REACH * letter) | ((nearest < 0.7 * pixel) & (farthest <= TOUCHING_RULE_REACH * letter))
    for patch in np.flatnonzero(~on_rule & (farthest <= TOUCHING_RULE_REACH * letter) & (tall > 4 * wide)).tolist():
        on_rule[patch] = _is_fringe(marks, patch)
    sizeable = area >= 1.2 * pixel * pixel  # a smaller speck is no text by itself, but may be a decimal point
    sizeable[0] = on_rule[0] = False
    sliver = (nearest < RULE_REACH * letter) & (tall < 0.5 * letter) & ~clear  # the tip of a shadow
    if not (sizeable & ~on_rule & ~sliver).any():
        return None
    on_rule &= ~minus
    keep = sizeable & ~on_rule
    mask = keep.astype(np.uint8)[marks.labels]
    remains = cv2.dilate(on_rule.astype(np.uint8)[marks.labels], np.ones((3, 3), np.uint8)) > mask
    grown = marks.darkness * mask
    for _ in range(round(1.3 * pixel)):  # letters that run into the rule above or below lost their ends with it
        grown = np.minimum(cv2.dilate(grown, np.ones((3, 1), np.uint8)), marks.ruled)
    return np.maximum(marks.darkness * ~remains, grown), mask, max(float(marks.calm[mask > 0].max()), 1.0)
