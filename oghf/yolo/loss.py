"""Puts our losses behind Ultralytics' interface: (losses summed over the batch, their named means)."""

from typing import Any

import torch
from torch import Tensor
from ultralytics.utils import DEFAULT_CFG
from ultralytics.utils.loss import v8SegmentationLoss

from oghf.nn.criterion import Targets, anchor_losses
from oghf.nn.dense_criterion import dense_losses
from oghf.nn.dense_head import DenseSegment
from oghf.nn.heads import RawOutput
from oghf.nn.losses import mask_loss


class AnchorLoss:
    """The loss of each of our own heads. Checkpoints may hold it under this name."""

    def __init__(self, model: Any) -> None:
        self.head, self.options = model.model[-1], model.options.loss
        args = getattr(model, "args", DEFAULT_CFG)
        args = args if isinstance(args, dict) else vars(args)
        # The stock gains are on another head's scale, so a change to them counts as a factor on ours.
        self.factors = {
            f"{name}_loss": args.get(name, DEFAULT_CFG.get(name)) / DEFAULT_CFG.get(name) for name in ("box", "cls")
        }

    def __call__(self, output: Any, batch: dict[str, Any]) -> tuple[Tensor, dict[str, Tensor]]:
        raw = output if isinstance(output, RawOutput) else output[1]
        count, height, width = batch["masks"].shape
        targets = Targets(
            images=batch["batch_idx"].long(),
            classes=batch["cls"][:, 0].long(),
            boxes=batch["bboxes"] * batch["bboxes"].new_tensor([width, height, width, height]),
            owners=batch["masks"],
            rules=batch["rules"] / 255,
        )
        with torch.autocast(raw.prototypes.device.type, enabled=False):
            if isinstance(self.head, DenseSegment):
                losses = dense_losses(raw, targets, self.options)
            else:
                losses = anchor_losses(raw, targets, self.head.anchors, self.options)
        losses = {name: loss * self.factors.get(name, 1) for name, loss in losses.items()}
        return torch.stack(list(losses.values())) * count, {name: loss.detach() for name, loss in losses.items()}


class AnchorFreeLoss(v8SegmentationLoss):
    """The stock loss of the `Segment` head, with masks compared on crops, and scale-aware if the model says so."""

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self.options = model.options.loss

    def loss(self, preds: dict[str, Tensor], batch: dict[str, Any]) -> tuple[Tensor, dict[str, Tensor]]:
        (positive, cell, boxes, _, _), detection, _ = self.get_assigned_targets_and_loss(preds, batch)
        images, places = positive.nonzero(as_tuple=True)
        coefficients = preds["mask_coefficient"][images, :, places]
        cells = torch.stack([images, cell[images, places].long() + 1], dim=1)
        masks = mask_loss(
            preds["proto"],
            batch["masks"],
            coefficients,
            cells,
            boxes[images, places],
            scale_aware=self.options.scale_aware,
        )
        mask = self.hyp.box * self.options.mask * masks.sum() / max(len(masks), 1)
        losses = torch.stack([detection[0], mask, detection[1], detection[2]])
        return losses * len(positive), dict(zip(self.loss_names, losses.detach(), strict=False))
