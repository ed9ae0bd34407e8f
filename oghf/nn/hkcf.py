"""Heterogeneous Kernel Cross Fusion of OG-HFYOLO (Liu and Yang), section 4.3.

This follows equations 11 and 12, and not the authors' code, which has a further 3 x 3 convolution and a learnt blend.

Departure from the paper: the channel attention is that of their code, a 1-D convolution and a linear layer, where the
paper names a multilayer perceptron.
"""

import torch
from torch import Tensor, nn

from oghf.nn.conv import ConvBlock


class ChannelAttention(nn.Module):
    """The paper's CAB."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.neighbours = nn.Conv1d(1, 1, 3, padding=1, bias=False)
        self.mix = nn.Linear(channels, channels)

    def forward(self, features: Tensor) -> Tensor:
        pooled = features.mean(dim=(2, 3))[:, None]  # (B, 1, C)
        return features * self.mix(self.neighbours(pooled)[:, 0]).sigmoid()[..., None, None]


class HKCF(nn.Module):
    def __init__(self, in_channels: int, out_channels: int, kernel: int) -> None:
        super().__init__()
        hidden = out_channels // 2
        self.reduce = ConvBlock(in_channels, hidden)
        self.attention = ChannelAttention(hidden)
        self.horizontal = ConvBlock(hidden, hidden, (1, kernel))
        self.vertical = ConvBlock(hidden, hidden, (kernel, 1))
        self.expand = ConvBlock(2 * hidden, out_channels)

    def forward(self, features: Tensor) -> Tensor:
        reduced = self.reduce(features)
        attended = self.attention(reduced)
        crossed = self.horizontal(attended) + self.vertical(attended) + reduced
        return self.expand(torch.cat([reduced, crossed], dim=1))
