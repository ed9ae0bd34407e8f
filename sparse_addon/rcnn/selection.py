"""Chooses boxes in fixed numbers, so that no shape depends on the data and a graph needs no NMS operator.

Departure from Faster R-CNN: NMS on the proposals takes a fixed number of rounds, and so is not always greedy NMS's.
"""

import torch
from torch import Tensor

from sparse_addon.overlaps import iou

ROUNDS = 3  # after which all but long chains of overlaps have greedy NMS's answer
CONSIDERED = 6  # times the boxes wanted
MOST_CONSIDERED = 3000  # TensorRT's TopK ends at 3,839


def best_boxes(boxes: Tensor, scores: Tensor, count: int, max_iou: float) -> tuple[Tensor, Tensor]:
    """Return the `count` best of (batch, n, 4) and (batch, n) that NMS keeps. Any that fill up the number score 0.

    This is Cluster-NMS (Zheng et al., 2020): in each round, the boxes still standing strike out their worse twins.
    """
    considered = max(min(CONSIDERED * count, MOST_CONSIDERED), count)
    boxes = torch.cat([boxes, boxes[:, :1].expand(-1, considered, -1)], dim=1)  # a small picture has few anchors
    scores = torch.cat([scores, 0 * scores[:, :1].expand(-1, considered)], dim=1)
    boxes, scores = _top(boxes, scores, considered)
    ranks = torch.arange(considered, device=boxes.device)
    strikes = ((iou(boxes[:, :, None], boxes[:, None]) > max_iou) & (ranks[:, None] < ranks)).float()
    standing = torch.ones_like(scores)
    for _ in range(ROUNDS):
        standing = 1 - (standing[:, :, None] * strikes).amax(dim=1)
    return _top(boxes, scores * standing, count)


def _top(boxes: Tensor, scores: Tensor, count: int) -> tuple[Tensor, Tensor]:
    scores, order = scores.topk(count, dim=1)
    return boxes.gather(1, order[..., None].expand(-1, -1, 4)), scores


def balanced_sample(positive: Tensor, negative: Tensor, count: int, positive_share: float) -> Tensor:
    """Return `count` random indices, or all: positives up to their share, then negatives, then any."""
    lots = torch.rand(len(positive), device=positive.device)
    ranks = (lots + positive).argsort(descending=True).argsort()
    priority = 2 * (positive & (ranks < count * positive_share)) + negative
    return (lots + priority).topk(min(count, len(lots))).indices
