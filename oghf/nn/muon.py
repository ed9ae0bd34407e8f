"""Muon (Jordan et al., 2024): momentum, orthogonalised, for the convolutions' weights; AdamW for the rest.

Ultralytics' MuSGD and torch's Muon orthogonalise in bfloat16, which a CPU without that type emulates very slowly.
Updates are scaled to the size of AdamW's (Liu et al., 2025), so that one learning rate serves both.
"""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor, nn

from oghf.nn.precision import cpu_has_bfloat16

NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)
ITERATIONS = 5
MOMENTUM = 0.95
ADAMW_UPDATE_SIZE = 0.2


def orthogonalise(matrix: Tensor) -> Tensor:
    """Return the matrix with all its singular values moved near to 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalise(matrix.T).T
    a, b, c = NEWTON_SCHULZ
    matrix = matrix / (matrix.norm() + 1e-12)
    if matrix.device.type == "cpu" and cpu_has_bfloat16():
        matrix = matrix.bfloat16()
    for _ in range(ITERATIONS):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=b, alpha=c), matrix, beta=a)
    return matrix


class Muon(torch.optim.AdamW):
    """Groups with `orthogonal` set take Muon's step, and the others AdamW's."""

    def __init__(self, groups: Iterable[dict[str, Any]], lr: float) -> None:
        super().__init__(groups, lr, betas=(0.9, 0.99), weight_decay=0.0, foreach=True)

    @torch.no_grad()
    def step(self, closure: None = None) -> None:  # type: ignore[override]
        for group in (group for group in self.param_groups if group.get("orthogonal")):
            for weight in (weight for weight in group["params"] if weight.grad is not None):
                state = self.state[weight]
                if not state:
                    state.update(step=torch.tensor(0.0), momentum=torch.zeros_like(weight))
                state["momentum"].lerp_(weight.grad, 1 - MOMENTUM)
                update = orthogonalise(weight.grad.lerp(state["momentum"], MOMENTUM).flatten(1))
                size = group["lr"] * ADAMW_UPDATE_SIZE * max(update.shape) ** 0.5
                weight.mul_(1 - group["lr"] * group["weight_decay"]).sub_(update.reshape(weight.shape), alpha=size)
                weight.grad = None  # so that AdamW passes it by
        super().step()


def muon_groups(model: nn.Module, decay: float) -> list[dict[str, Any]]:
    """Group the parameters under Ultralytics' names. A convolution with a bias is an output layer, and takes AdamW."""
    convs = [module for module in model.modules() if isinstance(module, nn.Conv2d)]
    hidden = [conv.weight for conv in convs if conv.bias is None and min(conv.weight.shape[:2]) > 2]
    taken = set(map(id, hidden))
    return [
        {"params": hidden, "param_group": "weight", "weight_decay": decay, "orthogonal": True},
        {"params": [parameter for parameter in model.parameters() if id(parameter) not in taken], "param_group": "bn"},
    ]
