"""SparseTableDet (Xiao, Simsek, Kantarci and Abu Alkheir, 2023): Sparse R-CNN, made for tables.

Departures from the paper:
- It starts from an ImageNet backbone, as there is no Sparse R-CNN trained on COCO to load.
- Boxes are held inside the picture between stages.
- The dense head (dense.py), `pool_margin` and the backbone's `dilations` are ours, and off unless asked for.
- assignment.py, criterion.py and proposals.py state their own.
"""

from collections import defaultdict

import torch
from torch import Tensor, nn

from sparse_addon.backbone import Pyramid
from sparse_addon.detector import Detector, Target
from sparse_addon.rcnn.coding import inside
from sparse_addon.sparse.criterion import Criterion
from sparse_addon.sparse.dense import DenseHead, DenseMaps, dense_losses, seed_proposals
from sparse_addon.sparse.head import DynamicHead
from sparse_addon.sparse.options import SparseOptions
from sparse_addon.sparse.pooling import pool_boxes
from sparse_addon.sparse.proposals import Proposals
from sparse_addon.sparse.snap import snap_boxes

MIN_SIDE = 0.004  # of the picture: a box of no size could never grow again


class SparseTableDet(Detector):
    def __init__(self, options: SparseOptions, classes: int) -> None:
        super().__init__()
        self.options, self.criterion = options, Criterion(options, classes)
        channels = options.backbone.channels
        self.backbone = Pyramid(options.backbone)
        self.proposals = Proposals(options.proposals, channels, options.start == "image", options.noise_variance)
        self.heads = nn.ModuleList(DynamicHead(options, classes) for _ in range(options.heads))
        self.dense = DenseHead(channels) if options.dense_gain else None

    def losses(self, images: Tensor, targets: list[Target]) -> dict[str, Tensor]:
        stages, maps = self.stages(images)
        terms: dict[str, list[Tensor]] = defaultdict(list)
        with torch.autocast(images.device.type, enabled=False):
            for stage, (logits, boxes) in enumerate(stages, 1):
                for name, loss in self.criterion(logits, boxes, targets, stage).items():
                    terms[name].append(loss)
            for name, loss in (dense_losses(maps, targets) if maps else {}).items():
                terms[name].append(self.options.dense_gain * loss)
        return {name: torch.stack(losses).sum() for name, losses in terms.items()}

    def detect(self, images: Tensor) -> tuple[Tensor, Tensor]:
        stages, maps = self.stages(images)
        logits, boxes = stages[-1]
        if maps and self.options.snap:
            boxes = snap_boxes(inside(boxes, MIN_SIDE), maps.sides)
        return boxes, logits.sigmoid()

    def stages(self, images: Tensor) -> tuple[list[tuple[Tensor, Tensor]], DenseMaps | None]:
        """Return each head's logits (batch, n, classes) and boxes (batch, n, 4), and the dense head's maps."""
        levels = self.backbone(images)
        maps = self.dense(levels[0]) if self.dense else None
        boxes, features = self.proposals(images.shape[0])
        if maps and self.options.seeds:
            seeds, seed_features = seed_proposals(maps, self.options.seeds)
            boxes = torch.cat([boxes, inside(seeds, MIN_SIDE)], dim=1)
            features = torch.cat([features, seed_features], dim=1)
        levels = [level.float().contiguous() for level in levels]  # as roi_align needs them, once for all the heads
        stages = []
        for head in self.heads:
            margin = self.options.pool_margin * (boxes[..., 2:] - boxes[..., :2])
            seen = (boxes + torch.cat([-margin, margin], dim=-1)).detach()
            pooled = pool_boxes(levels, self.backbone.strides, seen, self.options.pool)
            logits, boxes, features = head(pooled, boxes, features)
            stages.append((logits, boxes))
            boxes = inside(boxes.detach(), MIN_SIDE)
        return stages, maps
