"""The training loss of `DenseSegment`. Boxes and masks have the paper's losses; the assignment is ours."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from oghf.cells.bands import BAND_TERMS
from oghf.nn.criterion import LossOptions, Targets, box_losses, class_losses, sampled_mask_loss
from oghf.nn.dense_head import decode_sides
from oghf.nn.heads import BOX, OBJECTNESS, RawOutput
from oghf.nn.losses import MASK_STRIDE, edge_loss

FALL = 0.75  # a rectangle's centrality is then 0.57 halfway to a side, and 0.1 there
CENTRAL = 0.2  # a position with less predicts nothing
BACKGROUND_WEIGHT = 0.1  # as that of a position in a cell of 40 x 40 px


class Owned(NamedTuple):
    """One entry for each position that lies in a cell."""

    cell: Tensor
    slot: Tensor  # among the batch's positions, flattened as (image, row, column)
    position: Tensor  # (P, 2): column and row
    centrality: Tensor  # 1 at the most central position of each cell
    weight: Tensor  # a cell's positions together weigh the root of their number


def owned_positions(owners: Tensor, images: Tensor) -> Owned:
    """`owners` and `images` are as in `Targets`. Centrality follows the ellipse of a cell, and tilts with it."""
    coarse = owners[:, MASK_STRIDE // 2 :: MASK_STRIDE, MASK_STRIDE // 2 :: MASK_STRIDE]
    image, row, column = coarse.nonzero(as_tuple=True)
    first = torch.searchsorted(images, torch.arange(len(owners), device=images.device))
    cell, position = first[image] + coarse[image, row, column] - 1, torch.stack([column, row], dim=1).float()
    counts = torch.bincount(cell, minlength=len(images))[cell]

    def mean(values: Tensor) -> Tensor:
        return torch.bincount(cell, values, len(images))[cell].float() / counts

    x, y = (each - mean(each) for each in position.unbind(dim=1))
    xx, xy, yy = mean(x * x) + 1 / 12, mean(x * y), mean(y * y) + 1 / 12  # a position is a square, not a point
    distance = (yy * x * x - 2 * xy * x * y + xx * y * y) / (xx * yy - xy * xy)
    least = distance.new_full((len(images),), torch.inf).scatter_reduce(0, cell, distance, "amin")
    slot = (image * coarse.shape[1] + row) * coarse.shape[2] + column
    return Owned(cell, slot, position, (FALL * (least[cell] - distance)).exp(), counts.float().rsqrt())


def dense_losses(raw: RawOutput, targets: Targets, options: LossOptions) -> dict[str, Tensor]:
    """Return the weighted losses, each a mean over the batch."""
    assert raw.edges is not None
    predictions, owned = raw.levels[0].flatten(0, 3), owned_positions(targets.owners, targets.images)
    central = (owned.centrality > CENTRAL).nonzero()[:, 0]
    cell, slot, position, centrality, weight = (each[central] for each in owned)
    chosen = predictions.index_select(0, slot).float()
    first_coefficient = chosen.shape[1] - raw.prototypes.shape[1] - BAND_TERMS
    shares = centrality * weight / (centrality * weight).sum().clamp(min=1e-6)
    box, iou = box_losses(decode_sides(chosen[:, BOX], position), targets.boxes[cell], options)
    class_logits = chosen[:, OBJECTNESS + 1 : first_coefficient]

    logits = predictions[:, OBJECTNESS].float()
    wanted = torch.zeros_like(logits).index_copy(0, slot, centrality * iou.detach())
    weights = torch.full_like(logits, BACKGROUND_WEIGHT).index_copy(0, owned.slot, owned.weight) / BACKGROUND_WEIGHT

    peaks = (centrality > 0.7).nonzero()[:, 0]  # only their masks are ever drawn
    mask = sampled_mask_loss(raw, targets, cell[peaks], chosen[peaks, first_coefficient:], options, position[peaks])
    return {
        "box_loss": options.box * (box * shares).sum(),
        "seg_loss": options.mask * mask,
        "obj_loss": options.objectness * functional.binary_cross_entropy_with_logits(logits, wanted, weights),
        "cls_loss": options.cls * (class_losses(class_logits, targets.classes[cell]) * shares).sum(),
        "edge_loss": options.edge * edge_loss(raw.edges, targets.rules, (targets.owners > 0).float()),
    }
