"""CDeC-Net (Agarwal, Mondal and Jawahar, 2020). Its vote over several scales is in oghf/detection/voting.py.

Departures from the paper:
- It starts from an ImageNet backbone, as there is no such model trained on COCO to load.
- Each class has its own binary cross-entropy, and all share one box.
- Proposals are sampled once, for the first stage, and masks are trained but not given out (masks.py).
- The dense proposal loss (rcnn/proposals.py) is ours, and off unless asked for.
- composite.py and deformable.py state their own.
"""

from collections import defaultdict

import torch
from torch import Tensor, nn

from sparse_addon.cascade.composite import CompositePyramid
from sparse_addon.cascade.masks import MaskBranch
from sparse_addon.cascade.options import CascadeOptions
from sparse_addon.detector import Detector, Target
from sparse_addon.rcnn.anchors import typical_shapes
from sparse_addon.rcnn.proposals import RegionProposals, dense_losses, sampled_losses
from sparse_addon.rcnn.stage import BoxStage, match, training_boxes


class CDeCNet(Detector):
    def __init__(self, options: CascadeOptions, classes: int) -> None:
        super().__init__()
        self.options, self.classes = options, classes
        self.backbone = CompositePyramid(options.backbone, options.composite, options.deformable_from)
        channels, strides = options.backbone.channels, self.backbone.strides
        shapes = [
            [each for scale in options.anchor_scales for each in typical_shapes(scale * stride, options.anchor_ratios)]
            for stride in strides
        ]
        self.proposals = RegionProposals(channels, strides, shapes)
        self.stages = nn.ModuleList(BoxStage(options.stage, channels, classes, n + 1) for n in range(len(options.ious)))
        mask = (channels, options.mask_layers, options.mask_pool, options.masks)
        self.masks = nn.ModuleList(MaskBranch(*mask) for _ in options.ious if options.mask_layers)

    def losses(self, images: Tensor, targets: list[Target]) -> dict[str, Tensor]:
        options, strides, levels = self.options, self.backbone.strides, self._levels(images)
        guesses, exact = self.proposals(levels), torch.autocast(images.device.type, enabled=False)
        with exact:
            loss_of = dense_losses if options.dense_proposals else sampled_losses
            score, box = loss_of(guesses, [target.boxes for target in targets])
            boxes = training_boxes(guesses.best(options.proposals)[0], targets, options.stage, options.ious[0])
        losses: dict[str, Tensor] = defaultdict(lambda: score.new_zeros(()), proposal_score=score, proposal_box=box)
        for number, least in enumerate(options.ious):
            stage, gain = self.stages[number], 0.5**number
            assert isinstance(stage, BoxStage)
            logits, offsets = stage(levels, strides, boxes)
            with exact:
                matches = match(boxes, targets, self.classes, least)
                for name, loss in zip(("class", "box"), stage.losses(logits, offsets, boxes, matches), strict=True):
                    losses[name] = losses[name] + gain * loss
            if self.masks:
                losses["mask"] = losses["mask"] + gain * self.masks[number](levels, strides, boxes, matches)
            boxes = stage.corrected(boxes, offsets.detach())
        return dict(losses)

    def detect(self, images: Tensor) -> tuple[Tensor, Tensor]:
        levels, scores = self._levels(images), []
        boxes, sureness = self.proposals(levels).best(self.options.proposals)
        for stage in self.stages:
            assert isinstance(stage, BoxStage)
            logits, offsets = stage(levels, self.backbone.strides, boxes)
            boxes = stage.corrected(boxes, offsets)
            scores.append(logits.sigmoid())
        return boxes, torch.stack(scores).mean(dim=0) * (sureness > 0).float()[..., None]

    def _levels(self, images: Tensor) -> list[Tensor]:
        return [level.float().contiguous() for level in self.backbone(images)]  # as roi_align needs them
