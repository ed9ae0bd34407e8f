"""Turns the grey picture of a flat cell into darkness: the share of the paper's light that is lost, 0 to 255.

`row` is the height of an ordinary row of the table, in the picture's pixels.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from oghf.arrays import Array

# In units of `row`.
THICKEST_STROKE = 0.45
RULE_DEPTH = 0.1  # how far inside an outline the middle of its rule may lie
RULE_BAND = 0.3  # how far its blur may reach
RULE_LENGTH = 2.0

CLEARLY = 1.6  # so much more of one kind of outlier than of the other settles a cell by itself
DARK_GROUND = 0.75  # of the table's usual ground: on it, a smaller lead is enough for light text
# Of the table's usual contrast. Light text is rarer, and must show more.
LEAST_DARK, LEAST_LIGHT = 0.1, 0.35


def light_on_dark(greys: Sequence[Array], row: float) -> list[bool]:
    """Return for each cell whether its text is lighter than its ground. An unclear cell follows a clear one like it."""
    dark, light, thin_dark, thin_light, ground = np.array([_outliers(grey, row) for grey in greys]).T
    usual = np.quantile(np.maximum(thin_dark, thin_light), 0.85)
    lead = np.where(ground < DARK_GROUND * np.median(ground), 1, CLEARLY)
    is_light = thin_light > np.maximum(lead * dark, LEAST_LIGHT * usual)
    clear = np.flatnonzero(is_light | (thin_dark > np.maximum(1.2 * light, LEAST_DARK * usual)))
    if is_light.any():
        for index in np.setdiff1d(np.arange(len(greys)), clear).tolist():
            is_light[index] = is_light[clear[np.abs(ground[clear] - ground[index]).argmin()]]
    return is_light.tolist()


def _outliers(grey: Array, row: float) -> list[float]:
    """Text is the minority: measure what is darker and lighter than the local median, then only the thin of it.

    The ground's own brightness comes last.
    """
    dy, dx = (min(int(0.15 * row), side // 4) for side in grey.shape)
    step = max(int(row / 32), 1)
    inner = np.ascontiguousarray(grey[dy : grey.shape[0] - dy : step, dx : grey.shape[1] - dx : step])
    median = cv2.medianBlur(cv2.copyMakeBorder(inner, 15, 15, 15, 15, cv2.BORDER_REFLECT), 31)[15:-15, 15:-15]
    stroke = np.ones((int(0.25 * row / step) | 1,) * 2, np.uint8)  # the edge of a shadow is not thin
    dark, light = cv2.subtract(median, inner), cv2.subtract(inner, median)
    thin_dark = np.minimum(dark, cv2.morphologyEx(inner, cv2.MORPH_BLACKHAT, stroke))
    thin_light = np.minimum(light, cv2.morphologyEx(inner, cv2.MORPH_TOPHAT, stroke))
    apart = np.array([dark, light, thin_dark, thin_light], np.float32)
    ground = float(median.mean()) + 64  # shade dims the text with it
    return [*(np.cbrt((apart * apart * apart).sum(axis=(1, 2))) / ground).tolist(), ground]


def darkness_of(grey: Array, row: float, light_text: bool) -> tuple[Array, float]:
    """Return how much darker than its surroundings each pixel is, or lighter for light text, and the grain's size."""
    brightest = max(int(grey.max()), 96)
    if light_text:
        grey = 255 - grey
    size = int(THICKEST_STROKE * row) | 1
    calm = cv2.blur(grey, (3, 3))
    paper = cv2.morphologyEx(calm, cv2.MORPH_CLOSE, np.ones((size, size), np.uint8))  # keeps the edges of shadows
    light = np.full_like(paper, brightest) if light_text else np.maximum(paper, 32)
    darkness = cv2.divide(cv2.subtract(paper, grey), light, scale=255)
    some = darkness[::2, ::2]
    grain = int(np.searchsorted(np.cumsum(np.bincount(some.ravel())), 0.4 * some.size))
    return cv2.subtract(darkness, np.full_like(darkness, grain)), grain


def without_rules(darkness: Array, row: float) -> Array:
    """Subtract what runs along each edge for longer than a letter. Text that touches a rule keeps its own strokes."""
    rules = np.zeros_like(darkness)
    along, across = np.ones((1, int(RULE_LENGTH * row) | 1), np.uint8), np.ones((3, 1), np.uint8)
    depth = int(RULE_DEPTH * row) + 1
    for view, rule in ((darkness, rules), (darkness.T, rules.T)):
        size = max(min(int(RULE_BAND * row), len(view) // 3), 1)
        for inwards in (1, -1):
            band = cv2.dilate(np.ascontiguousarray(view[::inwards][:size]), across)  # an outline wanders about its rule
            lines = cv2.morphologyEx(band, cv2.MORPH_OPEN, along)
            lines[depth:] = np.minimum.accumulate(lines[depth:], axis=0)
            np.maximum(rule[::inwards][:size], lines, out=rule[::inwards][:size])
    return cv2.subtract(darkness, rules)
