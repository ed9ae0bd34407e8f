"""The region proposal network: a score and an offset for every anchor.

`dense_losses` departs from both CDeC-Net and the structure paper, which keep Faster R-CNN's `sampled_losses`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits
from torchvision.models.detection.rpn import RPNHead

from sparse_addon.overlaps import iou
from sparse_addon.rcnn.anchors import Shape, anchors_on
from sparse_addon.rcnn.coding import decode, encode, inside
from sparse_addon.rcnn.selection import balanced_sample, best_boxes

NEGATIVE_IOU, POSITIVE_IOU, NMS_IOU = 0.3, 0.7, 0.7
SAMPLED = 256  # anchors a picture
CLAIMED = 4  # anchors an object, in the dense loss
PRIOR = -3.0  # the first logit


class Guesses(NamedTuple):
    anchors: Tensor  # (batch, n, 4)
    logits: Tensor  # (batch, n)
    offsets: Tensor  # (batch, n, 4)

    def best(self, count: int, max_iou: float = NMS_IOU) -> tuple[Tensor, Tensor]:
        boxes = inside(decode(self.offsets.detach(), self.anchors))
        return best_boxes(boxes, self.logits.detach().sigmoid(), count, max_iou)


class RegionProposals(nn.Module):
    def __init__(self, channels: int, strides: Sequence[int], shapes: Sequence[Sequence[Shape]]) -> None:
        """`shapes` has as many for each level as for any other."""
        super().__init__()
        self.strides, self.shapes = strides, shapes
        self.head = RPNHead(channels, len(shapes[0]))
        nn.init.constant_(self.head.cls_logits.bias, PRIOR)

    def forward(self, levels: list[Tensor]) -> Guesses:
        logits, offsets = (
            torch.cat([each.float().permute(0, 2, 3, 1).flatten(1) for each in maps], dim=1)
            for maps in self.head(levels)
        )
        anchors = torch.cat(list(map(anchors_on, levels, self.strides, self.shapes)))
        batch = logits.shape[0]
        return Guesses(anchors.expand(batch, -1, -1), logits, offsets.reshape(batch, -1, 4))


def sampled_losses(guesses: Guesses, truths: Sequence[Tensor]) -> tuple[Tensor, Tensor]:
    """Faster R-CNN's losses of scores and of offsets, on a balanced sample of each picture's anchors."""
    score = box = guesses.logits.new_zeros(())
    for anchors, logits, offsets, true in zip(*guesses, truths, strict=True):
        overlaps = iou(anchors[:, None], torch.cat([true, true.new_zeros(1, 4)]))  # so that there is always one
        best, owners = overlaps.max(dim=1)
        positive = (best >= POSITIVE_IOU) | ((overlaps == overlaps.amax(dim=0)) & (overlaps > 0)).any(dim=1)
        chosen = balanced_sample(positive, ~positive & (best < NEGATIVE_IOU), SAMPLED, 0.5)
        score = score + binary_cross_entropy_with_logits(logits[chosen], positive[chosen].float())
        hits = chosen[positive[chosen]]
        box = box + (offsets[hits] - encode(true[owners[hits]], anchors[hits])).abs().sum() / len(chosen)
    return score / len(truths), box / len(truths)


def dense_losses(guesses: Guesses, truths: Sequence[Tensor]) -> tuple[Tensor, Tensor]:
    """The same two on every anchor, which teaches faster. Scores learn their box's IoU (Li et al., 2020)."""
    score = box = 0 * guesses.offsets.sum()  # several processes need a gradient, even where there is no object
    count = 0
    for anchors, logits, offsets, true in zip(*guesses, truths, strict=True):
        wanted = torch.zeros_like(logits)
        if len(true):
            overlaps = iou(anchors[:, None], true)
            claims = overlaps * (overlaps >= overlaps.topk(min(CLAIMED, len(anchors)), dim=0).values[-1])
            best, owners = claims.max(dim=1)
            hits = best.nonzero()[:, 0]
            box = box + (offsets[hits] - encode(true[owners[hits]], anchors[hits])).abs().sum()
            wanted[hits] = iou(decode(offsets[hits].detach(), anchors[hits]), true[owners[hits]])
            count += len(hits)
        errors = binary_cross_entropy_with_logits(logits, wanted, reduction="none")
        score = score + (errors * (logits.sigmoid() - wanted).square()).sum()
    least = CLAIMED * len(truths)
    return score / max(count, least), box / max(count, least)
