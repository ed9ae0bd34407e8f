"""Makes scored outlines from the edge maps and the instances together."""

from collections.abc import Sequence

import cv2
import numpy as np

from oghf.arrays import Array, Image, Points
from oghf.cells.maps import paint, region_means, shared_pixels
from oghf.cells.masks import Instance
from oghf.cells.outlines import Detection, sample, simplify, snap, trace
from oghf.cells.regions import find_regions

MIN_WIDTH = 2.0  # pixels, as area over half the perimeter
TOLERANCE = 0.3  # pixels
UNCLEAR = 0.35  # the highest score of a cell whose border could have been judged either way
MIN_FILL = 0.6  # of its outline: a region with less is the margin around a table
VISIBLE = 0.12  # contrast
LEAST_AREA = 0.25
NO_RULE = 0.15
OPEN_STRIP = 0.3  # of the score of a strip with open ends: the gap between two tables, or under a heading's rule


def fuse(edges: Array, instances: Sequence[Instance], image: Image) -> list[Detection]:
    """`edges` is (2, H, W): rules, and table area. `instances` come best first."""
    inside, contrast = edges[1], _contrast(image)
    # Midway along a title row, the network cannot tell its rule from a loose one, and both maps sag together. Dividing
    # restores the rule. Whether it closes a cell is then decided with the whole region in view.
    restored = np.minimum(edges[0] / np.maximum(cv2.dilate(inside, np.ones((7, 7), np.uint8)), LEAST_AREA), 1)
    rules = np.where(contrast > VISIBLE, restored, edges[0])
    regions, clarity = find_regions(np.stack([rules, inside]), instances, contrast)
    areas = np.bincount(regions.ravel())
    insides = region_means(regions, inside)
    support, categories = _support(regions, instances)
    outlines = {
        number: outline for number, outline in _outlines(regions) if 2 * areas[number] > MIN_WIDTH * len(outline)
    }
    cells = []
    for number, outline in zip(outlines, snap(list(outlines.values()), rules), strict=True):
        along = sample(rules, outline)
        score = _score(float(along.mean()), insides[number], support[number])
        score = min(score, float(UNCLEAR + (1 - UNCLEAR) * clarity[number]))
        if areas[number] < MIN_FILL * cv2.contourArea(outline):
            continue
        if _open_ends(along, 2 * areas[number] / len(outline)) > 1:
            score *= OPEN_STRIP
        cells.append(Detection(simplify(outline, TOLERANCE), score, int(categories[number])))
    return cells


def _contrast(image: Image) -> Array:
    """Return 0 to 1: how far the darkest pixel nearby is under the lightest. Shade changes no ratio."""
    grey, around = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), np.ones((5, 5), np.uint8)
    return 1 - (cv2.erode(grey, around) + np.float32(20)) / (cv2.dilate(grey, around) + np.float32(20))


def _score(border: float, inside: float, support: float) -> float:
    return float(min(border / 0.9, 1) ** 2 * (0.35 + 0.5 * inside + 0.15 * support))


def _open_ends(along: Array, width: float) -> int:
    """Count the stretches of an outline without a rule that are about as long as the region is wide."""
    ruled = np.flatnonzero(along > NO_RULE)
    return int((np.diff(ruled, append=ruled[:1] + len(along)) > max(0.6 * width, 4)).sum())


def _outlines(regions: Array) -> list[tuple[int, Points]]:
    """Trace each region in its own box. Boxes come from the pixels on borders alone, which are few."""
    border = np.ones(regions.shape, bool)
    centre = regions[1:-1, 1:-1]
    border[1:-1, 1:-1] = (centre != regions[1:-1, :-2]) | (centre != regions[1:-1, 2:])
    ys, xs = np.nonzero(border & (regions > 0))
    order = np.argsort(regions[ys, xs], kind="stable")
    numbers, starts = np.unique(regions[ys, xs][order], return_index=True)
    outlines = []
    for number, points in zip(numbers.tolist(), np.split(np.column_stack([xs, ys])[order], starts[1:]), strict=False):
        left, top, width, height = cv2.boundingRect(points.astype(np.int32))
        outline = trace(regions[top : top + height, left : left + width] == number)
        if outline is not None:
            outlines.append((number, outline[::2] + np.array([left, top], np.float32)))
    return outlines


def _support(regions: Array, instances: Sequence[Instance]) -> tuple[Array, Array]:
    """Return for each region the greatest product of an instance's score and its IoU, and that instance's class."""
    region, instance, pixels = shared_pixels(regions, paint(instances, regions.shape))
    iou = pixels / (np.bincount(region, pixels)[region] + np.bincount(instance, pixels)[instance] - pixels)
    products = iou * np.array([0, *(each.score for each in instances)])[instance]
    order = np.argsort(products)
    support, best = np.zeros(regions.max() + 1), np.zeros(regions.max() + 1, int)
    support[region[order]], best[region[order]] = products[order], instance[order]
    return support, np.array([0, *(each.category for each in instances)])[best]
