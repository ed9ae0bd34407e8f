"""The Gradient Orientation-aware Extractor of OG-HFYOLO (Liu and Yang), section 4.2.

As in the authors' code, Gx and Gy each sum over all input channels, and there are nine orientation bins.
Departure: the gradients' squares and the instance norm stay in float32 under autocast, where float16 would overflow.
"""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from oghf.nn.conv import ConvBlock

EPSILON = 1e-6  # under the root, whose slope is infinite at 0


class GOE(nn.Module):
    def __init__(self, in_channels: int, out_channels: int, bins: int = 9) -> None:
        super().__init__()
        self.gradients = nn.Conv2d(in_channels, 2, 3, padding=1, bias=False)
        self.orientations = nn.Conv2d(2, bins, 1, bias=False)
        self.fuse = ConvBlock(in_channels + bins, out_channels)
        sobel = torch.tensor([[-1.0, 0, 1], [-2, 0, 2], [-1, 0, 1]])
        angles = torch.arange(bins) * math.pi / bins
        with torch.no_grad():
            self.gradients.weight.copy_(torch.stack([sobel, sobel.T])[:, None])
            self.orientations.weight.copy_(torch.stack([angles.cos(), angles.sin()], dim=1)[..., None, None])

    def histogram(self, features: Tensor) -> Tensor:
        """Return (B, bins, H, W): each pixel's gradient magnitude, shared among the bins and normalised by instance."""
        gradients = self.gradients(features)
        with torch.autocast(features.device.type, enabled=False):
            # Planes, not channels-last: these operations are several times faster so, with so few channels.
            gx, gy = gradients.float().contiguous().split(1, dim=1)
            along_x, along_y = self.orientations.weight.float().transpose(0, 1).split(1)
            shares = (gx * along_x + gy * along_y).softmax(dim=1)
            return functional.instance_norm(shares * (gx * gx + gy * gy + EPSILON).sqrt()).to(gradients.dtype)

    def forward(self, features: Tensor) -> Tensor:
        histogram = self.histogram(features)
        if not features.is_contiguous() and not torch.jit.is_tracing():
            histogram = histogram.contiguous(memory_format=torch.channels_last)  # or the rest would lose that layout
        return self.fuse(torch.cat([features, histogram], dim=1))
