"""The Gradient Orientation-aware Extractor of OG-HFYOLO (Liu and Yang), section 4.2.

As in the authors' code, Gx and Gy each sum over all input channels, and there are nine orientation bins.

Departures from the paper:
- Equation 6 has 1e-6 under its root, as in their code.
- A 1 x 1 convolution follows the concatenation, with which the paper's text ends.
- The gradients' squares and the instance norm stay in float32 under autocast, where float16 would overflow.
"""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from oghf.nn.conv import ConvBlock
from oghf.nn.packed import packed_conv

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
        if torch.jit.is_tracing():
            return self.forward_for_export(features)
        histogram = self.histogram(features)
        if not features.is_contiguous():
            histogram = histogram.contiguous(memory_format=torch.channels_last)  # or the rest would lose that layout
        return self.fuse(torch.cat([features, histogram], dim=1))

    def forward_for_export(self, features: Tensor) -> Tensor:
        """The same function in operators that suit ONNX Runtime, whose softmax across channels is very slow."""
        gradients = packed_conv(self.gradients, features).float()
        along = functional.conv2d(gradients, self.orientations.weight.float())
        powers = (along - along.amax(dim=1, keepdim=True)).exp()
        magnitude = ((gradients * gradients).sum(dim=1, keepdim=True) + EPSILON).sqrt()
        histogram = functional.instance_norm(powers * (magnitude / powers.sum(dim=1, keepdim=True)))
        # Two convolutions, as joining their inputs would take the features out of the runtime's blocked layout.
        conv, norm, activation = self.fuse
        assert isinstance(conv, nn.Conv2d)
        own, other = conv.weight.split([self.gradients.in_channels, self.orientations.out_channels], dim=1)
        mixed = functional.conv2d(features, own, conv.bias) + functional.conv2d(histogram.to(features.dtype), other)
        return activation(norm(mixed))
