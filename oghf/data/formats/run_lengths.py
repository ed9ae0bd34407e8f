"""COCO's run-length masks, as outlines. The runs go down the columns, and the first is of background."""

from collections.abc import Mapping
from typing import Any

import cv2
import numpy as np

from oghf.arrays import Array, Points
from oghf.cells.outlines import simplify, trace
from oghf.data.formats.faults import Fault
from oghf.data.formats.values import numbers, whole_number
from oghf.io.sources.limits import MAX_PIXELS

SPECK = 0.01  # of the largest part's area: a brush leaves such strays
_MOST_BITS = 40  # of one run


def mask_size(mask: Mapping[str, Any]) -> tuple[int, int]:
    """Return the width and the height."""
    if len(size := numbers(mask.get("size"), "the run-length mask's size")) != 2:
        raise Fault("the run-length mask's size is not [height, width]")
    height, width = (whole_number(side, "a side of the run-length mask", 1) for side in size)
    if width * height > MAX_PIXELS:
        raise Fault(f"the run-length mask is past the limit of {MAX_PIXELS // 10**6} megapixels")
    return width, height


def mask_outlines(mask: Mapping[str, Any]) -> list[Points]:
    """Return the outer border of each part, the largest first."""
    width, height = mask_size(mask)
    counts = mask.get("counts")
    runs = _unpacked(counts) if isinstance(counts, str) else numbers(counts, "the run-length mask's counts")
    if any(run < 0 or run % 1 for run in runs) or sum(runs) != width * height:
        raise Fault(f"the run-length mask's counts do not add up to {width} x {height} pixels")
    if not any(runs[1::2]):
        raise Fault("the run-length mask is empty")
    pixels, left = _columns_in_use(np.array(runs, np.int64), height)
    _, parts, stats, _ = cv2.connectedComponentsWithStats(pixels)
    areas, outlines = stats[1:, cv2.CC_STAT_AREA], []
    for index in np.argsort(-areas)[: np.count_nonzero(areas >= SPECK * areas.max())] + 1:
        x, y, across, down = stats[index, :4]
        if (border := trace(parts[y : y + down, x : x + across] == index)) is not None:
            outlines.append(simplify(border).astype(np.float64) + np.array([left + x, y]))
    return outlines


def _columns_in_use(runs: Array, height: int) -> tuple[Array, int]:
    """Return those columns of the mask, (height, n) uint8, and the first one's x. A cell is a small part of a photo."""
    ends = np.append(0, runs.cumsum())
    filled = np.flatnonzero(runs[1::2]) * 2 + 1
    left, right = ends[filled[0]] // height, -(-ends[filled[-1] + 1] // height)
    pixels = (np.arange(len(runs)) % 2).astype(np.uint8).repeat(np.diff(ends.clip(left * height, right * height)))
    return np.ascontiguousarray(pixels.reshape(-1, height).T), int(left)


def _unpacked(text: str) -> list[int]:
    """Each letter, less 48, has five bits of a signed number, lowest first, and a sixth that says that more follow.

    From the fourth on, a number is the change from the last run of its kind.
    """
    runs: list[int] = []
    value = bits = 0
    for letter in text:
        if not 0 <= (code := ord(letter) - 48) < 64 or bits > _MOST_BITS:
            raise Fault("the run-length mask's counts are damaged")
        value, bits = value | (code & 31) << bits, bits + 5
        if not code & 32:
            signed = value - (1 << bits) if code & 16 else value
            runs.append(signed + (runs[-2] if len(runs) > 2 else 0))
            value = bits = 0
    return runs
