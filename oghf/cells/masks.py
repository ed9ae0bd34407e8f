"""Turns candidates into masks, each computed and kept on its own box alone, and removes the duplicates.

This is the mask NMS of OG-HFYOLO (Liu and Yang), section 4.5. Departures from the paper: equation 18 is measured at the
prototypes' resolution and only where two boxes meet, and empty masks are dropped. Unlike in the authors' code, it is
on by default and has no time limit.
"""

from typing import NamedTuple

import cv2
import numpy as np

from oghf.arrays import Array
from oghf.cells.bands import BAND_TERMS, band_penalty
from oghf.cells.options import DecodeOptions

MASK_STRIDE = 4


class Outputs(NamedTuple):
    """What a model gives for one picture of H x W pixels."""

    candidates: Array  # (4 + classes + K, N): centre x, centre y, width, height; scores; coefficients; any band
    prototypes: Array  # (K, H / 4, W / 4)
    edges: Array | None = None  # (2, H, W), 0 to 1: on a cell's border; inside a cell


class Instance(NamedTuple):
    box: Array  # left, top, right, bottom, in pixels
    score: float
    category: int
    window: Array  # the box rounded outwards, in prototype pixels
    logits: Array  # over the window

    def sharp_logits(self) -> Array:
        """Return the logits over the window at the input's resolution."""
        return cv2.resize(self.logits, None, fx=MASK_STRIDE, fy=MASK_STRIDE, interpolation=cv2.INTER_LINEAR)


def find_instances(outputs: Outputs, options: DecodeOptions, min_score: float) -> list[Instance]:
    """Return the instances that survive NMS, best first."""
    count, height, width = outputs.prototypes.shape
    terms = count + BAND_TERMS * options.dense
    class_scores = outputs.candidates[4:-terms]
    scores = class_scores.max(axis=0)
    chosen = np.flatnonzero(scores > min_score)
    if options.dense:
        highest = cv2.dilate(scores.reshape(height, width), np.ones((3, 3), np.uint8)).ravel()
        chosen = chosen[scores[chosen] == highest[chosen]]
    chosen = chosen[np.argsort(-scores[chosen], kind="stable")]
    centres, sizes = outputs.candidates[:2, chosen].T, outputs.candidates[2:4, chosen].T
    boxes = np.hstack([centres - sizes / 2, centres + sizes / 2]).clip(0, np.tile([width, height], 2) * MASK_STRIDE)
    low = np.minimum(boxes[:, :2] // MASK_STRIDE, (width - 1, height - 1))
    windows = np.hstack([low, np.maximum(np.ceil(boxes[:, 2:] / MASK_STRIDE), low + 1)]).astype(int)
    prototypes = np.ascontiguousarray(outputs.prototypes.transpose(1, 2, 0), np.float32)
    coefficients = np.ascontiguousarray(outputs.candidates[-terms:, chosen].T, np.float32)
    if options.dense:
        fresh, logits = _banded_masks(prototypes, coefficients, windows, chosen)
        chosen, boxes, windows = chosen[fresh], boxes[fresh], windows[fresh]
    else:
        logits = [
            prototypes[top:bottom, left:right] @ weights
            for (left, top, right, bottom), weights in zip(windows.tolist(), coefficients, strict=True)
        ]
    if options.mask_nms:
        kept = mask_nms([crop > 0 for crop in logits], windows, options.mask_iou)
    else:
        kept = box_nms(boxes, options.box_iou)
    categories = class_scores[:, chosen].argmax(axis=0)
    return [Instance(boxes[i], float(scores[chosen[i]]), int(categories[i]), windows[i], logits[i]) for i in kept]


def _banded_masks(
    prototypes: Array, coefficients: Array, windows: Array, places: Array
) -> tuple[list[int], list[Array]]:
    """Return the indices and logits of a dense head's peaks, less those that lie in a better one's mask."""
    height, width, count = prototypes.shape
    columns, rows = np.arange(width, dtype=np.float32), np.arange(height, dtype=np.float32)[:, None]
    taken, fresh, logits = np.zeros((height, width), bool), [], []
    for index, place in enumerate(places.tolist()):
        row, column = divmod(place, width)
        if not taken[row, column]:
            left, top, right, bottom = windows[index].tolist()
            crop = prototypes[top:bottom, left:right] @ coefficients[index, :count]
            band = coefficients[index, count:].tolist()
            crop -= band_penalty(band, columns[left:right] - column, rows[top:bottom] - row)
            taken[top:bottom, left:right] |= crop > 0
            fresh.append(index)
            logits.append(crop)
    return fresh, logits


def mask_nms(masks: list[Array], windows: Array, threshold: float) -> list[int]:
    """Return the indices of the masks to keep. They come best first, each cut to its window, (N, 4) as corners.

    Bent neighbours share most of their boxes and none of their pixels, so overlap is measured on masks.
    Only pairs whose windows meet are compared. Empty masks are dropped.
    """
    stride, corners = int(windows[:, 2].max(initial=0)), windows.tolist()
    bits = [_as_bits(mask, corner[0], stride) for mask, corner in zip(masks, corners, strict=True)]
    areas, origins = [each.bit_count() for each in bits], (windows[:, 1] * stride).tolist()
    alive, kept = np.array(areas) > 0, []
    lefts, tops, rights, bottoms = np.ascontiguousarray(windows.T, np.int32)
    for index, (left, top, right, bottom) in enumerate(corners):
        if not alive[index]:
            continue
        kept.append(index)
        alive[index] = False
        mine, area, origin = bits[index], areas[index], origins[index]
        meeting = alive & (lefts < right) & (rights > left) & (tops < bottom) & (bottoms > top)
        for other in meeting.nonzero()[0].tolist():
            lower = origins[other] - origin
            shared = (mine >> lower & bits[other] if lower > 0 else bits[other] >> -lower & mine).bit_count()
            if shared > threshold * (area + areas[other] - shared):
                alive[other] = False
    return kept


def _as_bits(mask: Array, left: int, stride: int) -> int:
    """Return the mask's rows end to end, `stride` bits each. On masks so small, integers are far faster than arrays."""
    rows = np.zeros((len(mask), stride), bool)
    rows[:, left : left + mask.shape[1]] = mask
    return int.from_bytes(np.packbits(rows, bitorder="little").tobytes(), "little")


def box_nms(boxes: Array, threshold: float) -> list[int]:
    """YOLO's NMS, for the baseline. The boxes come best first, (N, 4) as corners."""
    sized = np.hstack([boxes[:, :2], boxes[:, 2:] - boxes[:, :2]]).tolist()
    ranks = list(range(len(boxes), 0, -1))
    return np.ravel(cv2.dnn.NMSBoxes(sized, ranks, 0, threshold)).astype(int).tolist()
