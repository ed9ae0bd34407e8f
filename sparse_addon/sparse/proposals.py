"""The learnable proposals, and the noise of SparseTableDet's equation 1.

Departures from the paper: the noise is added in training only, and leaves a box `MIN_SIDE` at least.
"""

import torch
from torch import Tensor, nn
from torchvision.ops import box_convert

MIN_SIDE = 0.02  # of the picture: noise may otherwise turn a box inside out


class Proposals(nn.Module):
    def __init__(self, count: int, channels: int, whole_image: bool, noise_variance: float) -> None:
        super().__init__()
        self.deviation = noise_variance**0.5
        start = torch.tensor([0.5, 0.5, 1, 1]).repeat(count, 1) if whole_image else torch.rand(count, 4)
        self.boxes = nn.Embedding.from_pretrained(start, freeze=False)  # centre x, centre y, width, height
        self.features = nn.Embedding(count, channels)

    def forward(self, batch: int) -> tuple[Tensor, Tensor]:
        """Return boxes (batch, count, 4) as corners, and features (batch, count, channels)."""
        centres, sides = self.boxes.weight.expand(batch, -1, -1).split(2, dim=-1)
        if self.training and self.deviation:
            shift = torch.randn_like(centres) * self.deviation
            centres, sides = centres + shift, sides - 2 * shift.abs()
        boxes = box_convert(torch.cat([centres, sides.clamp(min=MIN_SIDE)], dim=-1), "cxcywh", "xyxy")
        return boxes, self.features.weight.expand(batch, -1, -1)
