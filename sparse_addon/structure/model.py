"""Table structure as detection (Xiao, Akkaya, Simsek, Kantarci and Abu Alkheir, 2022): Faster R-CNN, made for tables.

Departures from the paper:
- Each class has its own binary cross-entropy and all share one box, since a box can be both a row and the header.
- The cost-sensitive weights are scaled to a mean of 1, so that the switch leaves the size of the loss alone.
- The paper gives no lambda, and anchors only as an example. Those in options.py are ours.
- Proposals are sampled as in Faster R-CNN. The paper mentions a policy that favours small objects, but describes none.
- The strips (strips.py), the dense proposal loss and `proposal_vote` are ours, and off unless asked for.
"""

import torch
from torch import Tensor, nn

from sparse_addon.backbone import Pyramid
from sparse_addon.detector import Detector, Target
from sparse_addon.rcnn.anchors import structure_shapes, typical_shapes
from sparse_addon.rcnn.coding import inside
from sparse_addon.rcnn.proposals import Guesses, RegionProposals, dense_losses, sampled_losses
from sparse_addon.rcnn.stage import BoxStage, match, training_boxes
from sparse_addon.structure.cost import class_weights
from sparse_addon.structure.options import StructureOptions
from sparse_addon.structure.strips import ACROSS, DOWN, StripBlock, StripHead, Strips

SPANS = 0.95  # of the table's side: an object so long is a strip


class StructureDetector(Detector):
    def __init__(self, options: StructureOptions, classes: int) -> None:
        super().__init__()
        self.options, self.classes = options, classes
        self.backbone = Pyramid(options.backbone)
        channels, strides = options.backbone.channels, self.backbone.strides
        shapes_of = structure_shapes if options.anchors == "structure" else typical_shapes
        shapes = [shape for size in options.anchor_sizes for shape in shapes_of(size, options.anchor_ratios)]
        count = len(shapes) // len(strides)
        by_level = [shapes[start : start + count] for start in range(0, len(shapes), count)]
        self.context = nn.Sequential(*(StripBlock(channels, dilation) for dilation in options.strip_blocks))
        self.proposals = RegionProposals(channels, strides, by_level)
        self.strips = nn.ModuleList(
            StripHead(channels, strides[0], way) for way in (ACROSS, DOWN) if options.strip_rows
        )
        self.stage = BoxStage(options.stage, channels, classes)

    def losses(self, images: Tensor, targets: list[Target]) -> dict[str, Tensor]:
        options, (levels, local, strips) = self.options, self._look(images)
        with torch.autocast(images.device.type, enabled=False):
            losses = self._proposal_losses(local, strips, [target.boxes for target in targets])
            boxes = training_boxes(self._propose(local, strips)[0], targets, options.stage, options.positive_iou)
            matches = match(boxes, targets, self.classes, options.positive_iou)
        logits, offsets = self.stage(levels, self.backbone.strides, boxes)
        with torch.autocast(images.device.type, enabled=False):
            weights = self._weights(images, targets) if options.cost_sensitive else None
            losses["class"], losses["box"] = self.stage.losses(logits, offsets, boxes, matches, weights)
        return losses

    def detect(self, images: Tensor) -> tuple[Tensor, Tensor]:
        levels, local, strips = self._look(images)
        boxes, sureness = self._propose(local, strips)
        logits, offsets = self.stage(levels, self.backbone.strides, boxes)
        vote = self.options.proposal_vote
        return self.stage.corrected(boxes, offsets), logits.sigmoid() ** (1 - vote) * sureness[..., None] ** vote

    def _look(self, images: Tensor) -> tuple[list[Tensor], Guesses, list[Strips]]:
        finest, *coarser = self.backbone(images)
        levels = [self.context(finest), *coarser]
        local, strips = self.proposals(levels), [head(levels[0]) for head in self.strips]
        return [level.float().contiguous() for level in levels], local, strips

    def _propose(self, local: Guesses, strips: list[Strips]) -> tuple[Tensor, Tensor]:
        """Return boxes (batch, n, 4) and their scores (batch, n)."""
        found = [local.best(self.options.proposals)]
        if strips:
            tables = inside(torch.stack([each.extent() for each in strips], dim=2).flatten(1))
            counts = (self.options.strip_columns, self.options.strip_rows)
            found += [each.guesses(tables).best(count) for each, count in zip(strips, counts, strict=True)]
            found.append((tables[:, None], torch.ones_like(tables[:, :1])))
        boxes, scores = zip(*found, strict=True)
        return torch.cat(boxes, dim=1), torch.cat(scores, dim=1)

    def _proposal_losses(self, local: Guesses, strips: list[Strips], truths: list[Tensor]) -> dict[str, Tensor]:
        losses, groups = {}, {"proposal": (local, truths)}
        if strips:
            tables = torch.stack([_hull(true) for true in truths])
            losses["table_sides"] = torch.stack([each.side_loss(tables) for each in strips]).mean() / 4
            spanning = [
                true[:, 2:] - true[:, :2] > SPANS * (hull[2:] - hull[:2])
                for true, hull in zip(truths, tables, strict=True)
            ]

            def those(wide: bool, high: bool) -> list[Tensor]:
                return [
                    true[(its[:, 0] == wide) & (its[:, 1] == high)] for true, its in zip(truths, spanning, strict=True)
                ]

            groups = {
                "proposal": (local, those(wide=False, high=False)),
                "column": (strips[ACROSS].guesses(tables), those(wide=False, high=True)),
                "row": (strips[DOWN].guesses(tables), those(wide=True, high=False)),
            }
        loss_of = dense_losses if self.options.dense_proposals else sampled_losses
        for name, group in groups.items():
            losses[f"{name}_score"], losses[f"{name}_box"] = loss_of(*group)
        return losses

    def _weights(self, images: Tensor, targets: list[Target]) -> Tensor:
        boxes, labels = (torch.cat(part) for part in zip(*targets, strict=True))
        sizes = (boxes[:, 2:] - boxes[:, :2]) @ boxes.new_tensor([images.shape[3], images.shape[2]])
        options = self.options
        return self.classes * class_weights(sizes, labels, self.classes, options.size_share, options.class_ease)


def _hull(boxes: Tensor) -> Tensor:
    if not len(boxes):
        return boxes.new_tensor([0, 0, 1, 1])
    return torch.cat([boxes[:, :2].amin(dim=0), boxes[:, 2:].amax(dim=0)])
