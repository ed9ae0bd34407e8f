"""What is written in each cell, apart from paper, shadows, fills and rules."""

from dataclasses import dataclass

import cv2
import numpy as np

from oghf.arrays import Array, Image
from oghf.document import Table
from oghf.grid.mesh import Mesh

ROW_HEIGHT = 40  # pixels: smaller rows are magnified to this, up to MAX_ZOOM
MAX_ZOOM = 3.0

# In units of an ordinary row's height.
THICKEST_STROKE = 0.45
RULE_DEPTH = 0.1  # how far inside an outline the middle of its rule may lie
RULE_BAND = 0.3  # how far its blur may reach
RULE_LENGTH = 1.2

# Darkness is the share of the paper's light that is lost, 0 to 255.
FAINTEST = 14
FAINT_SHARE = 0.25  # of the table's usual ink: anything fainter shows through from the back, or is dirt


@dataclass(eq=False)
class Ink:
    darkness: Array  # (height, width) uint8, of a flat cell: 0 is paper, 255 its darkest stroke
    mask: Array  # uint8, 1 on strokes
    strength: float  # its darkest stroke against the table's usual one

    def turned(self, turns: int) -> "Ink":
        """Return ink that lay `turns` quarter turns clockwise, upright."""
        return Ink(np.rot90(self.darkness, turns), np.rot90(self.mask, turns), self.strength)


def find_ink(table: Table, image: Image, wanted: list[int]) -> tuple[dict[int, Ink], float]:
    """Return the ink of those `wanted` cells that have any, by index, and an ordinary row's height at its scale."""
    mesh = Mesh(table.cells, table.turns, image)
    row = max(float(np.quantile(mesh.sizes.min(axis=1), 0.3)), 4.0)
    zoom = min(max(ROW_HEIGHT / row, 1.0), MAX_ZOOM)
    row *= zoom
    found = {}
    for index in wanted:
        width, height = (max(round(side * zoom), 1) for side in mesh.sizes[index].tolist())
        if min(width, height) >= 6:
            grey = cv2.cvtColor(mesh.sample(index, width, height, zoom), cv2.COLOR_RGB2GRAY)
            darkness, noise = _darkness(grey, row)
            marks = _strokes(_without_rules(darkness, row), max(FAINTEST, 4 * noise), row, zoom)
            if marks:
                found[index] = marks
    usual = float(np.quantile([peak for _, _, peak in found.values()], 0.8)) if found else 0.0
    return {
        index: Ink(cv2.convertScaleAbs(darkness, alpha=255 / peak), mask, peak / usual)
        for index, (darkness, mask, peak) in found.items()
        if peak > FAINT_SHARE * usual
    }, row


def _darkness(grey: Array, row: float) -> tuple[Array, float]:
    """Return how much darker than its surroundings each pixel is, or lighter for light text, and the grain's size."""
    light_text = _is_light_on_dark(grey, row)
    if light_text:
        grey = 255 - grey
    size = int(THICKEST_STROKE * row) | 1
    calm = cv2.blur(grey, (3, 3))
    paper = cv2.morphologyEx(calm, cv2.MORPH_CLOSE, np.ones((size, size), np.uint8))  # keeps the edges of shadows
    darkness = cv2.divide(cv2.subtract(paper, grey), np.maximum(paper, 32), scale=255)
    grain = int(np.searchsorted(np.cumsum(np.bincount(darkness[::2, ::2].ravel())), 0.4 * darkness.size / 4))
    return cv2.subtract(darkness, np.full_like(darkness, grain)), grain


def _is_light_on_dark(grey: Array, row: float) -> bool:
    """Text is the minority: see on which side of the local median the outliers lie."""
    dy, dx = (min(int(0.15 * row), side // 4) for side in grey.shape)
    step = max(int(row / 24), 1)
    inner = np.ascontiguousarray(grey[dy : grey.shape[0] - dy : step, dx : grey.shape[1] - dx : step])
    padded = cv2.copyMakeBorder(inner, 15, 15, 15, 15, cv2.BORDER_REFLECT)
    apart = inner.astype(np.float32) - cv2.medianBlur(padded, 31)[15:-15, 15:-15]
    return bool((apart * apart * apart).sum() > 0)


def _without_rules(darkness: Array, row: float) -> Array:
    """Subtract what runs along each edge for longer than a letter. Text that touches a rule keeps its own strokes."""
    rules = np.zeros_like(darkness)
    for turns in range(4):
        view, rule = np.rot90(darkness, turns), np.rot90(rules, turns)
        band = np.ascontiguousarray(view[: max(min(int(RULE_BAND * row), len(view) // 3), 1)])
        length = int(min(RULE_LENGTH * row, 0.85 * view.shape[1])) | 1
        wide = cv2.dilate(band, np.ones((3, 3), np.uint8))  # an outline wanders about its rule
        along = cv2.morphologyEx(wide, cv2.MORPH_OPEN, np.ones((1, length), np.uint8))
        depth = int(RULE_DEPTH * row) + 1
        along[depth:] = np.minimum.accumulate(along[depth:], axis=0)
        rule[: len(band)] = np.maximum(rule[: len(band)], along)
    return cv2.subtract(darkness, rules)


def _strokes(darkness: Array, floor: float, row: float, zoom: float) -> tuple[Array, Array, float] | None:
    """Return the darkness near strokes, their mask and their peak, or None for an empty cell."""
    height, width = darkness.shape
    calm = cv2.blur(darkness, (3, 3))
    edge = min(int(0.15 * row), min(height, width) // 3)
    peak = float(calm[edge : height - edge, edge : width - edge].max())
    if peak < floor:
        return None
    marked = (calm > max(0.33 * peak, 0.6 * floor)).astype(np.uint8)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(marked, connectivity=8)
    left, top, wide, tall, area = stats.T
    gaps = np.stack([left, top, width - left - wide, height - top - tall])  # to each edge
    reach = gaps + np.stack([wide, tall, wide, tall])
    on_rule = ((gaps <= 0.06 * row) & (reach <= 0.17 * row)) | (reach <= 0.11 * row)
    keep = ~on_rule.any(axis=0) & (area >= 1.2 * zoom * zoom)
    keep[0] = False
    if not keep.any():
        return None
    mask = keep.astype(np.uint8)[labels]
    remains = cv2.dilate(marked - mask, np.ones((3, 3), np.uint8)) > mask
    return np.where(remains, np.uint8(0), darkness), mask, max(float(calm[mask > 0].max()), 1.0)
