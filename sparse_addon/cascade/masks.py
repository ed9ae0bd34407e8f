"""Mask R-CNN's branch.

Departure from CDeC-Net: tables are labelled by boxes, so a mask is its box, and the branch only helps the training.
"""

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits
from torchvision.models.detection.mask_rcnn import MaskRCNNHeads, MaskRCNNPredictor

from sparse_addon.rcnn.stage import Matches
from sparse_addon.sparse.dense import places
from sparse_addon.sparse.pooling import pool_boxes


class MaskBranch(nn.Module):
    def __init__(self, channels: int, layers: int, pool: int, count: int) -> None:
        """It trains on `count` proposals a picture, at most."""
        super().__init__()
        self.pool, self.count = pool, count
        self.layers = nn.Sequential(
            MaskRCNNHeads(channels, [channels] * layers, 1), MaskRCNNPredictor(channels, channels, 1)
        )

    def forward(self, levels: Sequence[Tensor], strides: Sequence[int], boxes: Tensor, matches: Matches) -> Tensor:
        positive, order = matches.positive.float().topk(min(self.count, boxes.shape[1]), dim=1)
        boxes, true = (each.gather(1, order[..., None].expand(-1, -1, 4)) for each in (boxes, matches.boxes))
        pooled = pool_boxes(levels, strides, boxes, self.pool).flatten(0, 1).transpose(1, 2)
        logits = self.layers(pooled.unflatten(2, (self.pool, self.pool)))[:, 0].float()
        wanted = box_masks(boxes.flatten(0, 1), true.flatten(0, 1), logits.shape[1])
        errors = binary_cross_entropy_with_logits(logits, wanted, reduction="none").mean(dim=(1, 2))
        return (errors * positive.flatten()).sum() / positive.sum().clamp(min=1)


def box_masks(windows: Tensor, boxes: Tensor, side: int) -> Tensor:
    """Return (n, side, side): where each of the boxes (n, 4) lies in its window."""
    points = torch.lerp(windows[:, :2, None], windows[:, 2:, None], places(side, windows))
    across, down = ((points >= boxes[:, :2, None]) & (points <= boxes[:, 2:, None])).unbind(1)
    return (down[:, :, None] & across[:, None]).float()
