"""Which proposals answer for which true box. Costs and IoUs are (proposals, truths); so is each result, as booleans.

Departures from SparseTableDet's equation 3: its fractional counts are rounded down, to no less than 1, and a truth that
loses all its proposals to others is given one.
"""

import math

import torch
from scipy.optimize import linear_sum_assignment
from torch import Tensor


def candidates_at(stage: int, stages: int, label_k: int) -> int:
    """How many IoUs are summed at a stage, counted from 1 (SparseTableDet, equation 3). Halves are rounded down."""
    return max(math.floor(label_k - 0.5 * (stages - stage)), 1)


def simota(costs: Tensor, ious: Tensor, candidates: int) -> Tensor:
    """Each truth takes its k cheapest proposals, k being the sum of its best IoUs. A proposal serves one truth."""
    counts = ious.topk(min(candidates, len(ious)), dim=0).values.sum(dim=0).floor().clamp(min=1)
    wanted = costs.argsort(dim=0, stable=True).argsort(dim=0) < counts
    cheapest = costs.masked_fill(~wanted, math.inf).argmin(dim=1, keepdim=True)
    matched = wanted & torch.zeros_like(wanted).scatter_(1, cheapest, True)
    # Proposals that start alike are all wanted by the same truths, and a truth left with none would go unlearnt.
    for truth in (~matched.any(dim=0)).nonzero().flatten().tolist():
        spare = ~matched[:, matched.sum(dim=0) == 1].any(dim=1)
        if spare.any():
            proposal = costs[:, truth].masked_fill(~spare, math.inf).argmin()
            matched[proposal] = False
            matched[proposal, truth] = True
    return matched


def hungarian(costs: Tensor) -> Tensor:
    """Sparse R-CNN's own assignment: one proposal a truth, at the least cost in all."""
    matched = torch.zeros_like(costs, dtype=torch.bool)
    matched[linear_sum_assignment(costs.nan_to_num(1e6, 1e6).cpu().numpy())] = True
    return matched
