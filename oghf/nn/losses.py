"""The losses of OG-HFYOLO (Liu and Yang), section 4.4, and that of our edge maps.

As in the paper, and not the authors' code, Dice is computed for each cell on its own crop.

Departures from equations 16 and 17:
- A is the box's share of the picture, as in their code, and not the mask's pixel count. The sum over the crop is
  divided by the whole map's size, and not the crop's, so that 1 / A makes it a mean over the crop.
- A is at least `MIN_AREA_SHARE`.
- Targets are soft: the share of a prototype pixel that the cell covers.
"""

from typing import Any

import torch
from torch import Tensor
from torch.nn import functional

from oghf.cells.bands import band_penalty

MASK_STRIDE = 4
MIN_AREA_SHARE = 1e-4  # guards 1 / A: a box of 6 x 6 px in a picture of 640 x 640 weighs as much as any smaller one
EPSILON = 1e-7
RULE_GAIN, AREA_GAIN = 2.0, 0.5  # of the two edge maps' BCE


def eiou(boxes: Tensor, targets: Tensor) -> tuple[Tensor, Tensor]:
    """Return the EIoU and the plain IoU of paired boxes, (N, 4) as centre x, centre y, width, height."""
    low, high = boxes[:, :2] - boxes[:, 2:] / 2, boxes[:, :2] + boxes[:, 2:] / 2
    target_low, target_high = targets[:, :2] - targets[:, 2:] / 2, targets[:, :2] + targets[:, 2:] / 2
    shared = (high.minimum(target_high) - low.maximum(target_low)).clamp(min=0).prod(dim=1)
    iou = shared / (boxes[:, 2:].prod(dim=1) + targets[:, 2:].prod(dim=1) - shared + EPSILON)
    hull = (high.maximum(target_high) - low.minimum(target_low)).square() + EPSILON
    errors = (boxes - targets).square()
    return iou - errors[:, :2].sum(dim=1) / hull.sum(dim=1) - (errors[:, 2:] / hull).sum(dim=1), iou


def mask_loss(
    prototypes: Tensor,
    owners: Tensor,
    coefficients: Tensor,
    cells: Tensor,
    boxes: Tensor,
    *,
    scale_aware: bool,
    positions: Tensor | None = None,
) -> Tensor:
    """Return each prediction's loss, computed on its cell's box alone, so that cost follows the cells' area.

    `prototypes` is (B, K, H / 4, W / 4). `owners` is (B, H, W): each pixel's cell, from 1, or 0. `coefficients` is
    (N, K). `cells` is (N, 2): the image, and the cell's number in `owners`. `boxes` is (N, 4): left, top, right, bottom
    in pixels. Targets are soft: the share of a prototype pixel that the cell covers.
    Without `scale_aware` this is YOLO's loss, equation 16. With the predictions' `positions`, (N, 2) as column and row,
    the coefficients end with a band.
    """
    count, channels, height, width = prototypes.shape
    limits = cells.new_tensor([width, height])
    low = (boxes[:, :2] / MASK_STRIDE).floor().long().clamp(min=0).minimum(limits - 1)
    sides = ((boxes[:, 2:] / MASK_STRIDE).ceil().long().minimum(limits) - low).clamp(min=1)
    areas = sides.prod(dim=1)

    # All the crops, end to end in one list of pixels.
    crop = torch.repeat_interleave(areas)
    offset = torch.arange(len(crop), device=crop.device) - (areas.cumsum(0) - areas)[crop]
    corner, crop_width = ((cells[:, 0] * height + low[:, 1]) * width + low[:, 0])[crop], sides[:, 0][crop]
    row, column = offset // crop_width, offset % crop_width
    pixel = corner + row * width + column

    flat_prototypes = prototypes.permute(0, 2, 3, 1).reshape(-1, channels).float()
    weights, bands = coefficients[:, :channels].float(), coefficients[:, channels:].float()
    logits = (flat_prototypes.index_select(0, pixel) * weights.index_select(0, crop)).sum(dim=1)
    if positions is not None:
        left, top = (low - positions)[crop].unbind(dim=1)
        logits = logits - band_penalty([each.index_select(0, crop) for each in bands.T], left + column, top + row)
    blocks = owners.view(count, height, MASK_STRIDE, width, MASK_STRIDE).transpose(2, 3).reshape(-1, MASK_STRIDE**2)
    targets = (blocks.index_select(0, pixel) == cells[:, 1].to(owners.dtype)[crop, None]).float().mean(dim=1)

    def crop_sums(values: Tensor) -> Tensor:
        return values.new_zeros(len(areas)).index_add(0, crop, values)

    share = (areas / (height * width)).clamp(min=MIN_AREA_SHARE)
    bce = crop_sums(functional.binary_cross_entropy_with_logits(logits, targets, reduction="none"))
    loss = bce / (height * width) / share
    if not scale_aware:
        return loss
    predicted = logits.sigmoid()
    dice = 1 - 2 * crop_sums(predicted * targets) / (crop_sums(predicted + targets) + EPSILON)
    return (1 - share.log()) * (loss + dice)


def edge_loss(logits: Tensor, rules: Tensor, inside: Tensor) -> Tensor:
    """Return BCE + Dice on the rules and BCE on the cells' area. `logits` is (B, 2, H, W), the targets (B, H, W).

    With squares below the line, Dice is least at the soft target itself, so the ridge keeps its sub-pixel shape.
    """
    return _EdgeLoss.apply(logits, rules, inside)


class _EdgeLoss(torch.autograd.Function):
    """The slopes are written out: on a CPU, autograd's many full-size maps took a sixth of a training step."""

    @staticmethod
    def forward(context: Any, logits: Tensor, rules: Tensor, inside: Tensor) -> Tensor:
        planes = logits.transpose(0, 1).to(torch.float32, memory_format=torch.contiguous_format)
        predicted, count = planes.sigmoid(), rules.numel()
        softplus = (predicted - 0.5).abs_().add_(0.5).log_().neg_().add_(planes.relu()).sum(dim=(1, 2, 3))
        bce = RULE_GAIN * (softplus[0] - _dot(planes[0], rules)) + AREA_GAIN * (softplus[1] - _dot(planes[1], inside))
        ridge, errors = predicted[0], predicted[0] - rules
        scale = _dot(ridge, ridge) + _dot(rules, rules) + 1
        dice = _dot(errors, errors) / scale
        dice_slopes = (errors - dice * ridge).mul_(ridge).mul_(1 - ridge).mul_(2 / scale)
        torch.add(dice_slopes, errors, alpha=RULE_GAIN / count, out=predicted[0])
        predicted[1].sub_(inside).mul_(AREA_GAIN / count)
        context.save_for_backward(predicted)
        context.dtype = logits.dtype
        return bce / count + dice

    @staticmethod
    def backward(context: Any, gain: Tensor) -> tuple[Tensor, None, None]:
        return (context.saved_tensors[0] * gain).to(context.dtype).transpose(0, 1), None, None


def _dot(first: Tensor, second: Tensor) -> Tensor:
    return first.flatten() @ second.flatten()
