"""Fits anchors to the cells of a data set, and gives each cell the anchors that must predict it.

Departures from OG-HFYOLO (Liu and Yang), which takes YOLOv5's assignment, and in the authors' code COCO's anchors:
- Anchors are fitted to the cells, and go to the levels by their short side.
- A cell always claims its best anchor, a contested slot goes to the better fit, and a cell that lost all is reseated.
"""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor

from oghf.nn.heads import STRIDES


class Positives(NamedTuple):
    """One entry for each (position, anchor) that has a cell to predict. None appears twice."""

    cell: Tensor
    slot: Tensor  # among the batch's predictions, flattened as (image, level, row, column, anchor)
    anchor: Tensor  # among all the levels' anchors
    position: Tensor  # (P, 2): column and row


def size_ratios(sizes: Tensor, anchors: Tensor) -> Tensor:
    """Return (cells, anchors): by what factor the worse of width and height differs."""
    return (sizes[:, None].log() - anchors.reshape(-1, 2).log()).abs().amax(dim=2).exp()


def fit_anchors(sizes: Tensor, per_level: int) -> Tensor:
    """Return (levels, per_level, 2) in whole pixels, by k-means on the logarithms of the cells' sizes.

    Levels go by the short side, not the area: rows 12 px apart need a stride of 8, however long they are.
    """
    generator = torch.Generator().manual_seed(0)
    points = sizes[torch.randperm(len(sizes), generator=generator)[:50_000]].clamp(min=2).log()
    count = len(STRIDES) * per_level
    centres = points[torch.arange(count) % len(points)] + 0.1 * torch.randn(count, 2, generator=generator)
    weights = points.sum(dim=1).div(4).exp()  # large cells are few, and would otherwise get no anchor
    for _ in range(40):
        nearest = torch.cdist(points, centres).argmin(dim=1)
        mass = torch.zeros(count).index_add(0, nearest, weights)[:, None]
        sums = torch.zeros(count, 2).index_add(0, nearest, points * weights[:, None])
        centres = torch.where(mass > 0, sums / mass, centres)
    return centres[centres.amin(dim=1).argsort()].exp().round().view(len(STRIDES), per_level, 2)


def assign(boxes: Tensor, images: Tensor, anchors: Tensor, grids: Sequence[Sequence[int]], limit: float) -> Positives:
    """Match cells (centre x, centre y, width, height in pixels, each in `images[i]`) to grids of (rows, columns).

    As in YOLOv5, a cell claims each anchor within `limit` times its size, at its own position and the two nearest.
    Unlike there, it always claims its best anchor, a contested slot goes to the better fit, and no cell is left out.
    """
    per_level = anchors.shape[1]
    level = torch.arange(anchors.shape[0], device=boxes.device).repeat_interleave(per_level)
    extents = torch.tensor(grids, device=boxes.device).flip(1)  # (levels, 2): columns and rows
    level_sizes = extents.prod(dim=1) * per_level
    extent, level_start = extents[level], (level_sizes.cumsum(0) - level_sizes)[level]

    centres = boxes[:, None, :2] / boxes.new_tensor(STRIDES)[level, None]  # (cells, anchors, 2), in grid steps
    own = centres.floor().long().clamp(min=0).minimum(extent - 1)
    towards = torch.where(centres - own < 0.5, -1, 1)
    steps = own.new_tensor([[0, 0], [1, 0], [0, 1], [1, 1]])  # the diagonal one is only a last resort
    positions = own[:, :, None] + towards[:, :, None] * steps  # (cells, anchors, 4, 2)
    on_grid = ((positions >= 0) & (positions < extent[:, None])).all(dim=3)
    within_level = (positions[..., 1] * extent[:, None, 0] + positions[..., 0]) * per_level
    first_slot = level_start + torch.arange(len(level), device=boxes.device) % per_level
    slots = images[:, None, None] * level_sizes.sum() + first_slot[:, None] + within_level

    ratios = size_ratios(boxes[:, 2:], anchors)
    costs = ratios.log()[..., None] + (positions + 0.5 - centres[:, :, None]).norm(dim=3)
    costs = costs.masked_fill(~on_grid, torch.inf)
    fits = (ratios < limit) | (ratios == ratios.amin(dim=1, keepdim=True))
    claims = (fits[..., None] & on_grid & (steps.sum(dim=1) < 2)).flatten().nonzero()[:, 0]

    claims = claims[costs.flatten()[claims].argsort(stable=True)]
    ordered_slots, order = slots.flatten()[claims].sort(stable=True)
    won = claims[order][ordered_slots.diff(prepend=ordered_slots.new_tensor([-1])) != 0]
    won = _seat_losers(won, slots.flatten(1), costs.flatten(1))
    cell, anchor = won // (len(level) * len(steps)), won // len(steps) % len(level)
    return Positives(cell, slots.flatten()[won], anchor, positions.reshape(-1, 2)[won])


def _seat_losers(won: Tensor, slots: Tensor, costs: Tensor) -> Tensor:
    """Give each cell that won nothing its best slot that is free, or whose owner has another.

    `slots` and `costs` are (cells, options), and `won` indexes them flattened.
    """
    options = slots.shape[1]
    counts = torch.bincount(won // options, minlength=len(slots))
    losers = (counts == 0).nonzero()[:, 0].tolist()
    if not losers:
        return won
    held, claim_at = counts.tolist(), dict(zip(slots.flatten()[won].tolist(), won.tolist(), strict=True))
    for cell in losers:
        ranked = costs[cell].argsort()[: int(costs[cell].isfinite().sum())]
        for option, slot in zip(ranked.tolist(), slots[cell, ranked].tolist(), strict=True):
            if slot in claim_at:
                owner = claim_at[slot] // options
                if held[owner] < 2:
                    continue
                held[owner] -= 1
            claim_at[slot], held[cell] = cell * options + option, 1
            break
    return won.new_tensor(list(claim_at.values()))
