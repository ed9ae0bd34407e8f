"""Divides the table area into cells along the rule map, and lets the instances settle what that leaves open.

The rule map is exact, but one gap in a rule joins two cells. Instances are coarse, but see a cell whole.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from oghf.arrays import Array
from oghf.cells.borders import join_regions
from oghf.cells.maps import paint, region_means, shared_pixels
from oghf.cells.masks import Instance

FAINT_RULE = 0.2  # anything that might be a rule parts the first regions; each border is then judged whole
REACH = 4.0  # pixels from a region's core to the middle of its rule, at most
MIN_CORE = 6  # pixels
NECK_RADII = (2, 4, 8, 14)
NECK_RATIO = 1.5
SURE_INSTANCE = 0.5


def find_regions(edges: Array, instances: Sequence[Instance], contrast: Array) -> tuple[Array, Array]:
    """Cut wherever a border might be, and join again across the weak ones. Return also how clear each region is."""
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
    regions, clarity = join_regions(regions, edges, owners, contrast)
    regions = _open_cells(regions, len(clarity), clear, inside)
    return regions, np.append(clarity, np.ones(max(regions.max() + 1 - len(clarity), 0)))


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
    core_of[parts[roomy].astype(int)] = cores[roomy]
    for core in np.flatnonzero(np.bincount(core_of)[1:] > 1) + 1:
        _share_out(cores, int(core), parts, np.flatnonzero(core_of == core))


def _cut_by_instances(cores: Array, owners: Array) -> None:
    """Divide each core that a few instances fill."""
    core, instance, pixels = shared_pixels(cores, owners)
    sizes = np.bincount(core, pixels)
    both = (core > 0) & (instance > 0)
    core, instance, pixels = core[both], instance[both], pixels[both]
    held = (pixels > 0.8 * np.bincount(instance, pixels)[instance]) & (pixels > MIN_CORE)
    filled = np.bincount(core[held], pixels[held], len(sizes)) > 0.7 * sizes
    for crowded in np.flatnonzero((np.bincount(core[held], minlength=len(sizes)) > 1) & filled):
        _share_out(cores, int(crowded), owners, instance[held & (core == crowded)])


def _open_cells(regions: Array, first_free: int, clear: Array, inside: Array) -> Array:
    """Drop the surroundings, but for their parts in the table area: cells that lack a rule on their outer side."""
    rim = np.concatenate([regions[0], regions[-1], regions[:, 0], regions[:, -1]])
    around = np.bincount(rim, minlength=regions.max() + 1) > 0
    around &= region_means(regions, inside) < 0.5
    around[0] = False
    outside = around[regions]
    _, parts = cv2.connectedComponents((outside & (inside > 0.5)).view(np.uint8) & clear, connectivity=4)
    parts = cv2.dilate(parts.astype(np.float32), np.ones((3, 3), np.uint8), iterations=2).astype(np.int32)
    return np.where(outside, np.where(parts > 0, parts + first_free, 0), regions)
