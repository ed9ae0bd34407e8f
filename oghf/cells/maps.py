"""Maps of regions: (H, W) int32, with each pixel's region, from 1, or 0."""

from collections.abc import Sequence

import numpy as np

from oghf.arrays import Array
from oghf.cells.masks import MASK_STRIDE, Instance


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


def region_means(regions: Array, values: Array) -> Array:
    """Return the mean of the values in each region, from every other pixel."""
    count, numbers = int(regions.max()) + 1, regions[::2, ::2].ravel()
    return np.bincount(numbers, values[::2, ::2].ravel(), count) / np.maximum(np.bincount(numbers, minlength=count), 1)
