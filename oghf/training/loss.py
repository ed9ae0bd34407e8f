"""The link network's targets and loss."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from oghf.arrays import Array
from oghf.data.links.example import BOTTOM, CAPTION, HEADER, LEFT, RIGHT, TABLE, TOP, UNKNOWN

PAIR_GAINS = (0.03, 0.3, 0.15, 0.2)  # by answer: a piece has many pairs, and most are easy
PIECE_GAINS = (1.0, 1.0, 1.0, 0.4, 0.4)
SPANNING_GAIN = 3.0  # the pairs of a spanning piece are few, and decide whether a table is exact
USUAL_COUNT = 64  # pieces


class Targets(NamedTuple):
    pieces: Tensor
    piece_weights: Tensor  # 0 where the answer is not known
    pairs: Tensor
    pair_weights: Tensor


def targets_of(truth: Array) -> Targets:
    inside, placed = truth[:, TABLE] >= 0, truth[:, TOP] != UNKNOWN
    table = (truth[:, None, TABLE] == truth[:, TABLE]) & inside
    row, column = (
        (meet := truth[:, None, low] < truth[:, high]) & meet.T for low, high in ((TOP, BOTTOM), (LEFT, RIGHT))
    )
    spans = truth[:, [BOTTOM, RIGHT]] - truth[:, [TOP, LEFT]] > 1
    others = ~np.eye(len(truth), dtype=bool)
    known = table & placed & placed[:, None] & others
    by_span = [known * np.where(each | each[:, None], SPANNING_GAIN, 1) for each in spans.T]
    arrays = (
        np.column_stack([inside, spans, truth[:, [HEADER, CAPTION]] > 0]),
        np.column_stack([np.ones(len(truth)), placed, placed, truth[:, [HEADER, CAPTION]] != UNKNOWN]) * PIECE_GAINS,
        np.stack([table, row, column, row & column], axis=-1),
        np.stack([(inside | inside[:, None]) & others, *by_span, known], axis=-1) * PAIR_GAINS,
    )
    return Targets(*(torch.from_numpy(each.astype(np.float32)) for each in arrays))


def link_losses(pieces: Tensor, pairs: Tensor, targets: Targets) -> Tensor:
    """Return the loss of each answer: those for pieces, and then those for pairs."""
    own = binary_cross_entropy_with_logits(pieces, targets.pieces, targets.piece_weights, reduction="none")
    shared = binary_cross_entropy_with_logits(pairs, targets.pairs, targets.pair_weights, reduction="none")
    return torch.cat([own.sum(dim=0), shared.sum(dim=(0, 1))]) / (USUAL_COUNT * len(pieces)) ** 0.5
