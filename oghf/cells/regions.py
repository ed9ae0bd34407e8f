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
NECK_RADII = (2, 4, 8, 14)
NECK_RATIO = 1.5
SURE_INSTANCE = 0.5
MIN_BORDER = 0.4  # mean evidence along a border
INSTANCE_WEIGHT = 0.1


def find_regions(edges: Array, instances: Sequence[Instance]) -> Array:
    """Cut wherever a border might be, then join again across the weak ones. The surroundings are regions too."""
    rules, inside = edges
    owners = paint([instance for instance in instances if instance.score > SURE_INSTANCE], rules.shape)
    clear = (rules < FAINT_RULE).view(np.uint8)
    _, cores, stats, _ = cv2.connectedComponentsWithStats(clear, connectivity=4)
    cores[stats[:, cv2.CC_STAT_AREA][cores] < MIN_CORE] = 0
    room = cv2.distanceTransform(clear, cv2.DIST_L2, 3)
    for radius in NECK_RADII:
        _cut_necks(cores, room, radius)
    _cut_by_instances(cores, owners)
    regions, distance = _nearest(cores)  # neighbours meet in the middle of their rule
    regions[distance > REACH] = 0
    return _open_cells(_join(regions, rules, owners), clear, inside)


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


def _share_out(cores: Array, core: int, seeds: Array, members: Array) -> None:
    """Divide a core among these regions of `seeds`, under new numbers."""
    left, top, width, height = cv2.boundingRect((cores == core).view(np.uint8))
    window = np.s_[top : top + height, left : left + width]
    here = cores[window] == core
    parts, _ = _nearest(np.where(here & np.isin(seeds[window], members), seeds[window], 0))
    cores[window][here] = cores.max() + 1 + np.searchsorted(members, parts[here])


def _cut_necks(cores: Array, room: Array, radius: float) -> None:
    """A gap in a rule is a neck: a disc of this radius cannot pass it, though it has room on both sides."""
    count, parts = cv2.connectedComponents((room > radius).view(np.uint8), connectivity=8)
    roomy = room > radius * NECK_RATIO
    core_of = np.zeros(count, np.int32)
    core_of[parts[roomy]] = cores[roomy]
    for core in np.flatnonzero(np.bincount(core_of)[1:] > 1) + 1:
        _share_out(cores, core, parts, np.flatnonzero(core_of == core))


def _cut_by_instances(cores: Array, owners: Array) -> None:
    """Divide each core that a few instances fill."""
    core, instance, pixels = shared_pixels(cores, owners)
    sizes = np.bincount(core, pixels)
    both = (core > 0) & (instance > 0)
    core, instance, pixels = core[both], instance[both], pixels[both]
    held = (pixels > 0.8 * np.bincount(instance, pixels)[instance]) & (pixels > MIN_CORE)
    filled = np.bincount(core[held], pixels[held], len(sizes)) > 0.7 * sizes
    for crowded in np.flatnonzero((np.bincount(core[held], minlength=len(sizes)) > 1) & filled):
        _share_out(cores, crowded, owners, instance[held & (core == crowded)])


def _open_cells(regions: Array, clear: Array, inside: Array) -> Array:
    """Drop the surroundings, but for their parts in the table area: cells that lack a rule on their outer side."""
    rim = np.concatenate([regions[0], regions[-1], regions[:, 0], regions[:, -1]])
    around = np.bincount(rim, minlength=regions.max() + 1) > 0
    around &= np.bincount(regions.ravel(), inside.ravel()) < 0.5 * np.bincount(regions.ravel())
    around[0] = False
    outside = around[regions]
    _, parts = cv2.connectedComponents((outside & (inside > 0.5)).view(np.uint8) & clear, connectivity=4)
    parts = cv2.dilate(parts.astype(np.float32), np.ones((3, 3), np.uint8), iterations=2).astype(np.int32)
    return np.where(outside, np.where(parts > 0, parts + len(around), 0), regions)


def _join(regions: Array, rules: Array, owners: Array) -> Array:
    """Join neighbours whose border is weak. Instances count for a border they share, and against one they cross."""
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
