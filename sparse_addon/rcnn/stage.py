"""The second stage: it pools each proposal, names it and corrects it.

Departures from Faster R-CNN, and so from both papers: each class has its own binary cross-entropy in place of a
softmax, all classes share one box, and `pool_margin` can widen what is pooled.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, one_hot, smooth_l1_loss
from torchvision.models.detection.faster_rcnn import TwoMLPHead

from sparse_addon.detector import Target
from sparse_addon.overlaps import iou
from sparse_addon.rcnn.coding import decode, encode, inside
from sparse_addon.rcnn.selection import balanced_sample
from sparse_addon.schema import at_least, between
from sparse_addon.sparse.pooling import pool_boxes

UNITS = (0.1, 0.1, 0.2, 0.2)  # of the offsets
SMOOTH_UNDER = 1 / 9
SAME_BOX = 0.95  # IoU


@dataclass(frozen=True)
class StageOptions:
    hidden: int = at_least(1, default=1024)
    pool: int = at_least(1, default=7)
    pool_margin: float = between(0, 1, default=0.0)  # of a box's sides, pooled around it
    sampled: int = at_least(1, default=512)  # proposals that a picture trains on
    positive_share: float = between(0, 1, default=0.25)


class Matches(NamedTuple):
    """For proposals (batch, n)."""

    labels: Tensor  # (batch, n, classes) booleans. Several may hold: one box can be a row and the header
    boxes: Tensor  # (batch, n, 4): the true box nearest each

    @property
    def positive(self) -> Tensor:
        return self.labels.any(dim=-1)


class BoxStage(nn.Module):
    units: Tensor

    def __init__(self, options: StageOptions, channels: int, classes: int, fineness: int = 1) -> None:
        """A cascade's later stages correct less, so their offsets count in units `fineness` times finer."""
        super().__init__()
        self.options = options
        self.hidden = TwoMLPHead(channels * options.pool**2, options.hidden)
        self.classify, self.correct = nn.Linear(options.hidden, classes), nn.Linear(options.hidden, 4)
        nn.init.constant_(self.classify.bias, -2)
        for tensor in self.correct.parameters():
            nn.init.normal_(tensor, std=0.001)
        self.register_buffer("units", torch.tensor(UNITS) / fineness)

    def forward(self, levels: Sequence[Tensor], strides: Sequence[int], boxes: Tensor) -> tuple[Tensor, Tensor]:
        """Return logits (batch, n, classes) and offsets (batch, n, 4)."""
        margin = self.options.pool_margin * (boxes[..., 2:] - boxes[..., :2])
        pooled = pool_boxes(levels, strides, boxes + torch.cat([-margin, margin], dim=-1), self.options.pool)
        features = self.hidden(pooled.flatten(0, 1)).reshape(boxes.shape[0], boxes.shape[1], -1)
        return self.classify(features).float(), self.correct(features).float()

    def corrected(self, boxes: Tensor, offsets: Tensor) -> Tensor:
        return inside(decode(offsets * self.units, boxes))

    def losses(
        self, logits: Tensor, offsets: Tensor, boxes: Tensor, matches: Matches, weights: Tensor | None = None
    ) -> tuple[Tensor, Tensor]:
        """Return cross-entropy and smooth L1, as means over the proposals. `weights` has one for each class."""
        weights = logits.new_ones(logits.shape[-1]) if weights is None else weights
        labels = matches.labels.float()
        named = binary_cross_entropy_with_logits(logits, labels, reduction="none") @ weights
        wanted = encode(matches.boxes, boxes) / self.units
        errors = smooth_l1_loss(offsets, wanted, reduction="none", beta=SMOOTH_UNDER).sum(dim=-1)
        return named.mean(), (errors * (labels * weights).amax(dim=-1)).mean()


def match(boxes: Tensor, targets: Sequence[Target], classes: int, min_iou: float) -> Matches:
    """A proposal takes only the classes of the box that it moves to, or a table would pass for its widest column."""
    labels, nearest = [], []
    for own, target in zip(boxes, targets, strict=True):
        overlaps = iou(own[:, None], target.boxes)
        nearest.append(target.boxes[overlaps.argmax(dim=1)] if len(target.boxes) else own)
        named = (overlaps >= min_iou) & (iou(nearest[-1][:, None], target.boxes) >= SAME_BOX)
        labels.append(named.float() @ one_hot(target.classes, classes).float() > 0)
    return Matches(torch.stack(labels), torch.stack(nearest))


def training_boxes(proposals: Tensor, targets: Sequence[Target], options: StageOptions, min_iou: float) -> Tensor:
    """Return a balanced sample of each picture's proposals and true boxes, as many for each."""
    count, chosen = min(options.sampled, proposals.shape[1]), []
    for own, target in zip(proposals, targets, strict=True):
        boxes = torch.cat([own, inside(target.boxes)])
        positive = (iou(boxes[:, None], target.boxes) >= min_iou).any(dim=1)
        chosen.append(boxes[balanced_sample(positive, ~positive, count, options.positive_share)])
    return torch.stack(chosen)
