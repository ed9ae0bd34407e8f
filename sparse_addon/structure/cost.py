"""The cost-sensitive weights (equations 2 and 3): a class whose boxes are few and small is hard, and weighs more.

Departure from the paper: model.py scales them to a mean of 1.
"""

from collections.abc import Sequence

import torch
from torch import Tensor
from torch.nn.functional import pad


def class_weights(sizes: Tensor, labels: Tensor, classes: int, size_share: float, ease: Sequence[float] = ()) -> Tensor:
    """Return weights that sum to 1, from the size (width plus height) and the class of each true box in a batch."""
    counts = torch.bincount(labels, minlength=classes).float()
    means = torch.zeros_like(counts).index_add(0, labels, sizes) / counts.clamp(min=1)
    number, size = (each / each.sum().clamp(min=1e-9) for each in (counts, means))
    given = pad(sizes.new_tensor(ease), (0, classes))[:classes]
    return (-((1 - size_share) * number + size_share * size + given)).softmax(dim=0)
