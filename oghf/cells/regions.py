"""Divides the table area into cells along the rule map, and lets the instances settle what that leaves open.

The rule map is exact, but one gap in a rule joins two cells. Instances are coarse, but see a cell whole.
"""

import cv2
import numpy as np

from oghf.arrays import Array
from oghf.cells.borders import join_regions
from oghf.cells.maps import Runs, shared_pixels

FAINT_RULE = 0.2  # anything that might be a rule parts the first regions; each border is then judged whole
REACH = 4  # pixels from a region's core to the middle of its rule, at most
MIN_CORE = 6  # pixels
NECK_RADII = (2, 4, 8, 14)
NECK_RATIO = 1.5


def find_regions(rules: Array, inside: Array, owners: Array, contrast: Array) -> tuple[Array, Array]:
    """Cut wherever a border might be, and join again across the weak ones. Return also how clear each region is.

    All four are (H, W): the two edge maps, the map of the sure instances, and the picture's contrast.
    """
    clear = (rules < FAINT_RULE).view(np.uint8)
    cores = _Cores(clear)
    room = cv2.distanceTransform(clear, cv2.DIST_L2, 3)
    for radius in NECK_RADII:
        _cut_necks(cores, room, radius)
    _cut_by_instances(cores, owners)
    regions, clarity = join_regions(_grown(cores.map, len(cores.boxes)), rules, inside, owners, contrast)
    _open_cells(regions, len(clarity), clear, inside)
    return regions, np.append(clarity, np.ones(max(regions.max() + 1 - len(clarity), 0)))


class _Cores:
    """The patches that are clear of rules, as a map, and for each a box that holds it."""

    def __init__(self, clear: Array) -> None:
        patches = Runs(cv2.connectedComponents(clear, connectivity=4)[1])
        self.map = patches.looked_up(np.arange(patches.count, dtype=np.int32) * (patches.areas() >= MIN_CORE))
        self.boxes: list[list[int]] = patches.boxes().tolist()

    def share_out(self, core: int, seeds: Array, members: Array) -> None:
        """Divide a core among these regions of `seeds`, under new numbers. A pixel goes to the nearest."""
        left, top, right, bottom = self.boxes[core]
        x, y, width, height = cv2.boundingRect((self.map[top:bottom, left:right] == core).view(np.uint8))
        left, top, right, bottom = left + x, top + y, left + x + width, top + y + height
        window, seeds = self.map[top:bottom, left:right], seeds[top:bottom, left:right]
        here, seed_runs = window == core, Runs(seeds)
        numbers = np.zeros(max(seed_runs.count, members.max() + 1), np.int32)
        numbers[members] = len(self.boxes) + np.arange(len(members))
        sown = seed_runs.looked_up(numbers) * here
        _, nearest = cv2.distanceTransformWithLabels(
            (sown == 0).view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
        )
        np.copyto(window, np.append(np.int32(0), sown[sown > 0]).take(nearest), where=here)
        self.boxes += [[left, top, right, bottom]] * len(members)


def _grown(cores: Array, count: int) -> Array:
    """Return the cores grown by `REACH`, a pixel at a time, so that neighbours meet in the middle of their rule."""
    regions: Array = cores.astype(np.uint16 if count <= 2**16 else np.float32)  # OpenCV dilates no wider integers
    for step in range(REACH):
        around = cv2.getStructuringElement(cv2.MORPH_RECT if step % 2 else cv2.MORPH_CROSS, (3, 3))  # an octagon
        cv2.copyTo(cv2.dilate(regions, around), (regions == 0).view(np.uint8), regions)
    return regions.astype(np.int32)


def _cut_necks(cores: _Cores, room: Array, radius: float) -> None:
    """A gap in a rule is a neck: a disc of this radius cannot pass it, though it has room on both sides."""
    step = 2 if radius > 2 else 1  # a wide disc needs only every other pixel
    room, owners = room[::step, ::step], cores.map[::step, ::step]
    roomy = room > radius * NECK_RATIO
    # One pixel of each stretch is enough to tell which part and core it lies in.
    flat = roomy.ravel()
    begins = np.append(flat[0], flat[1:] > flat[:-1])
    begins[:: room.shape[1]] = roomy[:, 0]
    samples = np.divmod(np.flatnonzero(begins), room.shape[1])
    count, parts = cv2.connectedComponents((room > radius).view(np.uint8), connectivity=8)
    core_of = np.zeros(count, np.int32)
    core_of[parts[samples].astype(np.intp)] = owners[samples]
    necked = np.flatnonzero(np.bincount(core_of)[1:] > 1) + 1
    if len(necked) and step > 1:
        parts = parts.repeat(step, axis=0).repeat(step, axis=1)
    for core in necked:
        cores.share_out(int(core), parts, np.flatnonzero(core_of == core))


def _cut_by_instances(cores: _Cores, owners: Array) -> None:
    """Divide each core that a few instances fill."""
    core, instance, pixels = shared_pixels(cores.map, owners)
    sizes = np.bincount(core, pixels)
    both = (core > 0) & (instance > 0)
    core, instance, pixels = core[both], instance[both], pixels[both]
    held = (pixels > 0.8 * np.bincount(instance, pixels)[instance]) & (pixels > MIN_CORE)
    filled = np.bincount(core[held], pixels[held], len(sizes)) > 0.7 * sizes
    for crowded in np.flatnonzero((np.bincount(core[held], minlength=len(sizes)) > 1) & filled):
        cores.share_out(int(crowded), owners, instance[held & (core == crowded)])


def _open_cells(regions: Array, first_free: int, clear: Array, inside: Array) -> None:
    """Erase the surroundings, but for their parts in the table area: cells that lack a rule on their outer side."""
    runs, rim = Runs(regions), np.concatenate([regions[0], regions[-1], regions[:, 0], regions[:, -1]])
    around = (np.bincount(rim, minlength=runs.count) > 0) & (runs.means(inside) < 0.5)
    around[0] = False
    outside = runs.looked_up(around)
    np.copyto(regions, 0, where=outside)
    claimed = (outside & (inside > 0.5)).view(np.uint8) & clear
    left, top, width, height = cv2.boundingRect(claimed)
    if width:
        window = np.s_[max(top - 2, 0) : top + height + 2, max(left - 2, 0) : left + width + 2]
        parts: Array = cv2.connectedComponents(claimed[window], connectivity=4)[1].astype(np.float32)
        parts = cv2.dilate(parts, np.ones((5, 5), np.uint8))
        opened = outside[window] & (parts > 0)
        regions[window][opened] = parts[opened] + first_free
