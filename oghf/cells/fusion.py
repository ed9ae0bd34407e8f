"""Makes scored outlines from the edge maps and the instances together."""

from collections.abc import Sequence

import cv2
import numpy as np

from oghf.arrays import Array, Image
from oghf.cells.maps import Runs, paint, shared_pixels
from oghf.cells.masks import Instance
from oghf.cells.outlines import Detection, Rings, outer_pixels, sample, simplify
from oghf.cells.regions import find_regions

MIN_WIDTH = 2.0  # pixels, as area over half the perimeter
TOLERANCE = 0.3  # pixels
UNCLEAR = 0.35  # the highest score of a cell whose border could have been judged either way
CREST = 0.84  # the rule map along a plain rule. On validation, 99 in 100 cells that then score over 0.8 are right
MIN_FILL = 0.6  # of its outline: a region with less is the margin around a table
VISIBLE = 0.12  # contrast
LEAST_AREA = 0.25
SURE_INSTANCE = 0.5
NO_RULE = 0.3
OPEN_STRIP = 0.3  # of the score of a strip with open ends: the gap between two tables, or under a heading's rule


def fuse(edges: Array, instances: Sequence[Instance], image: Image) -> list[Detection]:
    """`edges` is (2, H, W): rules, and table area. `instances` come best first."""
    inside, contrast = edges[1], _contrast(image)
    rules = _restored(edges[0], inside, contrast)
    owners = paint(instances, rules.shape)
    sure = sum(instance.score > SURE_INSTANCE for instance in instances)
    regions, clarity = find_regions(rules, inside, owners * (owners <= sure), contrast)
    runs = Runs(regions)
    outlines = _outlines(regions, runs)
    if not outlines:
        return []
    numbers, rings = list(outlines), Rings(list(outlines.values()))
    rings.snap(rules)
    along, areas = sample(rules, rings.xs, rings.ys), runs.areas()[numbers]
    support, categories = _support(regions, runs.count, owners, instances)
    scores = _scores(
        np.add.reduceat(along, rings.starts) / rings.lengths, runs.means(inside)[numbers], support[numbers]
    )
    scores = np.minimum(scores, UNCLEAR + (1 - UNCLEAR) * clarity[numbers])
    scores[open_ends(rings, along > NO_RULE, 2 * areas / rings.lengths) > 1] *= OPEN_STRIP
    cells = zip(rings.polygons(), areas.tolist(), scores.tolist(), categories[numbers].tolist(), strict=True)
    return [
        Detection(simplify(outline, TOLERANCE), score, category)
        for outline, area, score, category in cells
        if area >= MIN_FILL * cv2.contourArea(outline)
    ]


def _contrast(image: Image) -> Array:
    """Return 0 to 1: how far the darkest pixel nearby is under the lightest. Shade changes no ratio."""
    grey, around = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), np.ones((5, 5), np.uint8)
    darkest, lightest = cv2.erode(grey, around), cv2.dilate(grey, around)
    return (lightest - darkest) / (lightest + np.float32(20))


def _restored(rules: Array, inside: Array, contrast: Array) -> Array:
    """Midway along a title row, the network cannot tell its rule from a loose one, and both maps sag together.

    Dividing restores the rule. Whether it closes a cell is then decided with the whole region in view.
    """
    restored = cv2.dilate(inside, np.ones((7, 7), np.uint8))
    np.divide(rules, restored.clip(LEAST_AREA, 1, out=restored), out=restored).clip(0, 1, out=restored)
    return cv2.copyTo(rules, (contrast <= VISIBLE).view(np.uint8), restored)


def _scores(border: Array, inside: Array, support: Array) -> Array:
    return np.minimum(border / CREST, 1) ** 2 * (0.35 + 0.5 * inside + 0.15 * support)


def open_ends(rings: Rings, ruled: Array, widths: Array) -> Array:
    """Count each ring's stretches without a rule that are about as long as its region is wide."""
    places = np.flatnonzero(ruled)
    ring = np.arange(len(widths)).repeat(rings.lengths)[places]
    gaps = np.diff(places, append=0)
    first, last = np.flatnonzero(np.diff(ring, prepend=-1)), np.flatnonzero(np.diff(ring, append=-1))
    gaps[last] = places[first] + rings.lengths[ring[first]] - places[last]
    return np.bincount(ring[gaps > np.maximum(0.6 * widths, 4)[ring]], minlength=len(widths))


def _outlines(regions: Array, runs: Runs) -> dict[int, Array]:
    """Trace each region that is wide enough, in its own box."""
    areas, boxes, outlines = runs.areas(), runs.boxes().tolist(), {}
    for number in (np.flatnonzero(areas[1:]) + 1).tolist():
        left, top, right, bottom = boxes[number]
        pixels = outer_pixels(regions[top:bottom, left:right] == number, (left, top))
        if 2 * areas[number] > MIN_WIDTH * (len(pixels) + 4):  # a corner pixel has two outer edges
            outlines[number] = pixels
    return outlines


def _support(regions: Array, count: int, owners: Array, instances: Sequence[Instance]) -> tuple[Array, Array]:
    """Return for each region the greatest product of an instance's score and its IoU, and that instance's class."""
    region, instance, pixels = shared_pixels(regions, owners)
    iou = pixels / (np.bincount(region, pixels)[region] + np.bincount(instance, pixels)[instance] - pixels)
    products = iou * np.array([0, *(each.score for each in instances)])[instance]
    order = np.argsort(products)
    support, best = np.zeros(count), np.zeros(count, int)
    support[region[order]], best[region[order]] = products[order], instance[order]
    return support, np.array([0, *(each.category for each in instances)])[best]
