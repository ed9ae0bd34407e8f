"""Divides the table area into cells along the rule map, and lets the instances settle what that leaves open.

The rule map is exact, but one gap in a rule joins two cells. Instances are coarse, but see a cell whole.
A map of regions is (H, W) int32: each pixel's region, from 1, or 0.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from oghf.arrays import Array
from oghf.cells.masks import MASK_STRIDE, Instance

FAINT_RULE = 0.2  # anything that might be a rule parts the first regions; `_join` then judges each border whole
REACH = 4.0  # pixels from a region's core to the middle of its rule, at most
MIN_CORE = 6  # pixels
SURE_INSTANCE = 0.3
MIN_BORDER = 0.35  # mean evidence along a border
INSTANCE_WEIGHT = 0.2


def find_regions(edges: Array, instances: Sequence[Instance]) -> Array:
    rules, inside = edges
    sure = [instance for instance in instances if instance.score > SURE_INSTANCE]
    owners = paint(sure, rules.shape)
    clear = rules < FAINT_RULE
    in_table = (inside > 0.5) | ((owners > 0) & (inside > 0.2))
    count, cores, stats, _ = cv2.connectedComponentsWithStats((clear & in_table).view(np.uint8), connectivity=4)
    cores[stats[:, cv2.CC_STAT_AREA][cores] < MIN_CORE] = 0
    cores = _split(cores, count, owners)
    return _join(_grow(cores, clear & ~in_table), rules, owners)


def paint(instances: Sequence[Instance], shape: tuple[int, ...]) -> Array:
    """Return a map of the instances, which come best first. The better one gets a contested pixel."""
    owners = np.zeros(shape, np.int32)
    for number, instance in reversed(list(enumerate(instances, 1))):
        left, top, right, bottom = instance.window * MASK_STRIDE
        window = owners[top:bottom, left:right]
        window[instance.sharp_logits()[: window.shape[0], : window.shape[1]] > 0] = number
    return owners


def shared_pixels(first: Array, second: Array) -> tuple[Array, Array, Array]:
    """Return the pairs of regions of two maps that overlap, 0 included, and by how much, from every other pixel."""
    base = int(second.max()) + 1
    pairs, counts = np.unique(first[::2, ::2].astype(np.int64) * base + second[::2, ::2], return_counts=True)
    return pairs // base, pairs % base, counts


def _nearest(seeds: Array) -> tuple[Array, Array]:
    """Return each pixel's nearest seed, and the distance to it."""
    empty = seeds == 0
    distance, pixel = cv2.distanceTransformWithLabels(
        empty.view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    return np.append(0, seeds[~empty]).astype(np.int32)[pixel], distance


def _split(cores: Array, count: int, owners: Array) -> Array:
    """Share out each core that holds the bulk of several instances."""
    core, instance, pixels = shared_pixels(cores, owners)
    both = (core > 0) & (instance > 0)
    core, instance, pixels = core[both], instance[both], pixels[both]
    held = (pixels > 0.6 * np.bincount(instance, pixels)[instance]) & (pixels > MIN_CORE)
    for crowded in np.flatnonzero(np.bincount(core[held]) > 1):
        left, top, width, height = cv2.boundingRect((cores == crowded).view(np.uint8))
        window = np.s_[top : top + height, left : left + width]
        here, members = cores[window] == crowded, instance[held & (core == crowded)]
        parts, _ = _nearest(np.where(here & np.isin(owners[window], members), owners[window], 0))
        cores[window][here] = count + np.searchsorted(members, parts[here])
        count += len(members)
    return cores


def _grow(cores: Array, outside: Array) -> Array:
    """Give the pixels of each rule to the nearer side, so that neighbours meet in its middle."""
    regions, distance = _nearest(np.where(outside, -1, cores))
    regions[(regions < 0) | (distance > REACH)] = 0
    return regions


def _join(regions: Array, rules: Array, owners: Array) -> Array:
    """Join neighbours whose border is weak. Instances count for a border that they share, and against one they cross."""
    count = int(regions.max()) + 1
    keys, strengths = [], []
    for near, far in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        a, b = regions[near], regions[far]
        border = (a != b) & (a > 0) & (b > 0)
        a, b = a[border].astype(np.int64), b[border].astype(np.int64)
        keys.append(np.minimum(a, b) * count + np.maximum(a, b))
        strengths.append(np.maximum(rules[near][border], rules[far][border]))
    pairs, pair_of, lengths = np.unique(np.concatenate(keys), return_inverse=True, return_counts=True)
    first, second = pairs // count, pairs % count
    evidence = np.bincount(pair_of, np.concatenate(strengths), len(pairs)) / lengths

    region, instance, pixels = shared_pixels(regions, owners)
    most = pixels > 0.5 * np.bincount(region, pixels)[region]
    main = np.zeros(count, int)
    main[region[most]] = instance[most]
    known = (main[first] > 0) & (main[second] > 0)
    evidence += INSTANCE_WEIGHT * known * np.where(main[first] == main[second], -1, 1)

    group = np.arange(count, dtype=np.int32)
    weak = np.flatnonzero((evidence < MIN_BORDER) & (lengths > 2))
    for pair in weak[np.argsort(evidence[weak])]:
        a, b = group[first[pair]], group[second[pair]]
        # Earlier joins may have made their border longer, and stronger.
        between = ((group[first] == a) & (group[second] == b)) | ((group[first] == b) & (group[second] == a))
        if a != b and np.average(evidence[between], weights=lengths[between]) < MIN_BORDER:
            group[group == b] = a
    return group[regions]
