"""Moves a box's sides onto the dense head's ridges. Seven bins across a page-sized box cannot place them as well.

This is ours, and not SparseTableDet's.
"""

import torch
from torch import Tensor

from sparse_addon.sparse.dense import SIDE_WIDTH, places

REACH = 0.1  # of the box's extent, how far a side looks for its ridge
MIN_REACH = 2.0  # pixels of the map
FAINT = 0.1  # a ridge of this height moves a side half way


def snap_boxes(boxes: Tensor, sides: Tensor) -> Tensor:
    """`boxes` is (batch, n, 4) in shares of the picture, and `sides` (batch, 4, height, width) logits."""
    ridges = sides.sigmoid().unbind(1)
    left, top, right, bottom = boxes[..., None].unbind(2)
    columns, rows = _spread(left, right, sides.shape[3]), _spread(top, bottom, sides.shape[2])
    snapped = [
        _snap(left, right - left, rows @ ridges[0]),
        _snap(top, bottom - top, columns @ ridges[1].transpose(1, 2)),
        _snap(right, right - left, rows @ ridges[2]),
        _snap(bottom, bottom - top, columns @ ridges[3].transpose(1, 2)),
    ]
    return torch.cat(snapped, dim=-1)


def _spread(low: Tensor, high: Tensor, count: int) -> Tensor:
    """Return (batch, n, count): weights that average over the pixels between `low` and `high`."""
    inside = ((places(count, low) - low).minimum(high - places(count, low)) * count + 0.5).clamp(0, 1)
    return inside / inside.sum(dim=-1, keepdim=True).clamp(min=1)


def _snap(side: Tensor, extent: Tensor, profile: Tensor) -> Tensor:
    """`profile` is (batch, n, pixels): the ridge's mean height along the side, wherever that might lie."""
    count = profile.shape[2]
    offsets = (places(count, side) - side) * count
    nearness = (-(offsets / (REACH * extent * count).clamp(min=MIN_REACH)).clamp(-9, 9).square() / 2).exp()
    height, crest = (profile * nearness).topk(1, dim=-1)
    weights = profile * (SIDE_WIDTH + 1 - (offsets - offsets.gather(2, crest)).abs()).clamp(0, 1)
    shift = (weights * offsets).sum(dim=-1, keepdim=True) / weights.sum(dim=-1, keepdim=True).clamp(min=1e-3)
    return side + shift / count * height.square() / (height.square() + FAINT**2)
