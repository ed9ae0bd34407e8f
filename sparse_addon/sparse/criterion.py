"""The cost and the loss of one stage (SparseTableDet, equations 2, 4 and 7).

Departure from the paper, with `class_target: overlap`: every proposal learns how well it fits, and suppression keeps
the one that fits best. Otherwise only k of a dozen equally good ones are assigned, and their scores settle near k / 12.
"""

import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits
from torchvision.ops import sigmoid_focal_loss

from sparse_addon.detector import Target
from sparse_addon.overlaps import giou, ics, iou
from sparse_addon.sparse.assignment import candidates_at, hungarian, simota
from sparse_addon.sparse.options import SparseOptions

POOR, PERFECT = 0.5, 0.95  # the IoUs that earn a score of 0 and of 1


class Criterion:
    def __init__(self, options: SparseOptions, classes: int) -> None:
        self.options = options
        self.focal = options.class_loss == "focal" or (options.class_loss == "auto" and classes > 1)

    def __call__(self, logits: Tensor, boxes: Tensor, targets: list[Target], stage: int) -> dict[str, Tensor]:
        """`logits` is (batch, n, classes) and `boxes` (batch, n, 4). `stage` counts from 1."""
        wanted, found, true = torch.zeros_like(logits), [], []
        for picture, target in enumerate(targets):
            proposals, truths = self.assign(logits[picture], boxes[picture], target, stage).nonzero().unbind(1)
            if self.options.class_target == "overlap":
                wanted[picture] = _fit(boxes[picture].detach(), target, logits.shape[2])
            else:
                wanted[picture, proposals, target.classes[truths]] = 1
            found.append(boxes[picture, proposals])
            true.append(target.boxes[truths])
        ours, theirs, options = torch.cat(found), torch.cat(true), self.options
        count = max(len(ours), len(targets))  # a batch of empty pages must not weigh more than others
        return {
            "class": options.class_gain * self._class_loss(logits, wanted).sum() / count,
            "l1": options.l1_gain * (ours - theirs).abs().sum() / count,
            "overlap": options.overlap_gain * self._misfit(options.overlap_loss, ours, theirs).sum() / count,
        }

    @torch.no_grad()
    def assign(self, logits: Tensor, boxes: Tensor, target: Target, stage: int) -> Tensor:
        """Return (n, truths) booleans, for one picture."""
        if not len(target.boxes):
            return logits.new_zeros((len(boxes), 0), dtype=torch.bool)
        options, ours, theirs, logits = self.options, boxes[:, None], target.boxes[None], logits[:, target.classes]
        as_object, as_nothing = (self._class_loss(logits, torch.full_like(logits, label)) for label in (1, 0))
        costs = options.class_gain * (as_object - as_nothing if self.focal else as_object)
        costs += options.l1_gain * (ours - theirs).abs().sum(dim=-1)
        costs += options.overlap_gain * self._misfit(options.overlap_cost, ours, theirs)
        if options.assignment == "hungarian":
            return hungarian(costs)
        centres = (ours[..., :2] + ours[..., 2:]) / 2
        costs += options.centre_gain * ((centres < theirs[..., :2]) | (centres > theirs[..., 2:])).any(dim=-1)
        candidates = candidates_at(stage if options.k_schedule else options.heads, options.heads, options.label_k)
        return simota(costs, iou(ours, theirs), candidates)

    def _class_loss(self, logits: Tensor, wanted: Tensor) -> Tensor:
        if self.focal:
            return sigmoid_focal_loss(logits, wanted)
        return binary_cross_entropy_with_logits(logits, wanted, reduction="none")

    def _misfit(self, measure: str, found: Tensor, true: Tensor) -> Tensor:
        return 1 - (giou(found, true) if measure == "giou" else ics(found, true, self.options.ics_balance))


def _fit(boxes: Tensor, target: Target, classes: int) -> Tensor:
    """Return (n, classes): from 0 to 1, how well each box fits the best truth of each class."""
    fits = ((iou(boxes[:, None], target.boxes[None]) - POOR) / (PERFECT - POOR)).clamp(0, 1)
    return fits.new_zeros(len(boxes), classes).scatter_reduce(1, target.classes.expand_as(fits), fits, "amax")
