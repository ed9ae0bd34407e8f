"""The training loss of the anchor heads: boxes, objectness, classes, masks and edges.

Departures from OG-HFYOLO (Liu and Yang), whose loss is YOLOv5-seg's with the terms of losses.py:
- Only `masks_per_cell` of a cell's positives train its mask in a step, which bounds the cost.
- Box and mask losses are means over the whole batch's positives, and not over each level's or each picture's.
- Objectness learns the plain IoU, and not the EIoU.
- The edge loss is ours.
"""

from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from oghf.nn.anchors import Positives, assign
from oghf.nn.heads import BOX, OBJECTNESS, STRIDES, RawOutput, decode_boxes
from oghf.nn.losses import edge_loss, eiou, mask_loss

LEVEL_BALANCE = (4.0, 1.0, 0.4)  # YOLOv5's weights of objectness at P3, P4 and P5


@dataclass(frozen=True)
class LossOptions:
    """The `loss` section of a model YAML. The defaults are the paper's, or its authors' code's."""

    box: float = 0.05
    objectness: float = 1.0
    cls: float = 0.5
    mask: float = 0.05
    edge: float = 1.0
    anchor_ratio: float = 4.0
    eiou: bool = True  # or CIoU
    scale_aware: bool = True  # or YOLO's BCE
    masks_per_cell: int = 2  # a cell's other positives train their boxes alone in that step


class Targets(NamedTuple):
    images: Tensor  # (cells,), ascending
    classes: Tensor
    boxes: Tensor  # (cells, 4): centre x, centre y, width, height in pixels
    owners: Tensor  # (B, H, W): each pixel's cell, from 1 within its image, or 0
    rules: Tensor  # (B, H, W), 0 to 1


def anchor_losses(raw: RawOutput, targets: Targets, anchors: Tensor, options: LossOptions) -> dict[str, Tensor]:
    """Return the weighted losses, each a mean over the batch."""
    anchors = anchors.float()
    grids = [level.shape[1:3] for level in raw.levels]
    positives = assign(targets.boxes, targets.images, anchors, grids, options.anchor_ratio)
    predictions = torch.cat([level.flatten(1, 3) for level in raw.levels], dim=1)  # (B, N, fields)
    chosen = predictions.flatten(0, 1).index_select(0, positives.slot).float()
    count, first_coefficient = max(len(chosen), 1), chosen.shape[1] - raw.prototypes.shape[1]

    strides = anchors.new_tensor(STRIDES)[positives.anchor // anchors.shape[1], None]
    boxes = decode_boxes(chosen[:, BOX], positives.position, anchors.view(-1, 2)[positives.anchor], strides)
    box, iou = box_losses(boxes, targets.boxes[positives.cell], options)
    cls = class_losses(chosen[:, OBJECTNESS + 1 : first_coefficient], targets.classes[positives.cell])
    mask = sampled_mask_loss(raw, targets, positives.cell, chosen[:, first_coefficient:], options)
    losses = {
        "box_loss": options.box * len(STRIDES) * box.sum() / count,  # YOLOv5 sums a mean for each level
        "seg_loss": options.mask * len(STRIDES) * mask,
        "obj_loss": options.objectness * _objectness_loss(raw, predictions, positives, iou.detach()),
        "cls_loss": options.cls * cls.sum() / count,
    }
    if raw.edges is not None:
        losses["edge_loss"] = options.edge * edge_loss(raw.edges, targets.rules, (targets.owners > 0).float())
    return losses


def corners(boxes: Tensor) -> Tensor:
    return torch.cat([boxes[:, :2] - boxes[:, 2:] / 2, boxes[:, :2] + boxes[:, 2:] / 2], dim=1)


def box_losses(boxes: Tensor, targets: Tensor, options: LossOptions) -> tuple[Tensor, Tensor]:
    """Return each pair's loss, and its plain IoU."""
    fit, iou = eiou(boxes, targets)
    if options.eiou:
        return 1 - fit, iou
    from torchvision.ops import complete_box_iou_loss  # slow to import, and only the baseline needs it

    return complete_box_iou_loss(corners(boxes), corners(targets)), iou


def class_losses(logits: Tensor, classes: Tensor) -> Tensor:
    """Return each prediction's loss. A lone class has none."""
    wanted = functional.one_hot(classes, logits.shape[1]).float()
    errors = functional.binary_cross_entropy_with_logits(logits, wanted, reduction="none")
    return errors.mean(dim=1) * (logits.shape[1] > 1)


def _objectness_loss(raw: RawOutput, predictions: Tensor, positives: Positives, iou: Tensor) -> Tensor:
    logits = predictions[..., OBJECTNESS].float()
    wanted = torch.zeros(logits.numel(), device=logits.device).index_copy(0, positives.slot, iou).view_as(logits)
    errors = functional.binary_cross_entropy_with_logits(logits, wanted, reduction="none")
    by_level = errors.split([level.shape[1:4].numel() for level in raw.levels], dim=1)
    return torch.stack([weight * level.mean() for weight, level in zip(LEVEL_BALANCE, by_level, strict=True)]).sum()


def sampled_mask_loss(
    raw: RawOutput,
    targets: Targets,
    cells: Tensor,
    coefficients: Tensor,
    options: LossOptions,
    positions: Tensor | None = None,
) -> Tensor:
    """`coefficients[i]` is a prediction of cell `cells[i]`. `positions` are those of `mask_loss`."""
    shuffled = torch.randperm(len(coefficients), device=coefficients.device)
    cells, order = cells[shuffled].sort(stable=True)
    sampled = torch.arange(len(cells), device=cells.device) - torch.searchsorted(cells, cells) < options.masks_per_cell
    cells, picks = cells[sampled], shuffled[order][sampled]
    images = targets.images[cells]
    identities = torch.stack([images, cells - torch.searchsorted(targets.images, images) + 1], dim=1)
    boxes = corners(targets.boxes[cells])
    losses = mask_loss(
        raw.prototypes,
        targets.owners,
        coefficients[picks],
        identities,
        boxes,
        scale_aware=options.scale_aware,
        positions=None if positions is None else positions[picks],
    )
    return losses.sum() / max(len(losses), 1)
