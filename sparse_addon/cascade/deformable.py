"""Deformable convolutions (Dai et al., 2017), which start as the plain ones that they replace.

Departure from CDeC-Net, which names no layers: only a block's last 3 x 3 convolution is replaced, and only in the
trained stages from `deformable_from` on.
"""

import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d, grid_sample
from torchvision.ops import deform_conv2d

TAPS = 9


class DeformableConv(nn.Module):
    def __init__(self, plain: nn.Conv2d) -> None:
        """`plain` is 3 x 3, padded by 1, and has no bias."""
        super().__init__()
        self.weight, self.stride, self.groups = plain.weight, plain.stride[0], plain.groups
        self.offsets = nn.Conv2d(plain.in_channels, 2 * TAPS, 3, self.stride, 1)
        for tensor in self.offsets.parameters():
            nn.init.zeros_(tensor)

    def forward(self, features: Tensor) -> Tensor:
        offsets = self.offsets(features).float()
        if features.is_cuda and not torch.jit.is_tracing():
            return deform_conv2d(features, offsets, self.weight, stride=self.stride, padding=1)
        return sampled_conv(features, offsets, self.weight, self.stride, self.groups)


def sampled_conv(features: Tensor, offsets: Tensor, weight: Tensor, stride: int, groups: int) -> Tensor:
    """`deform_conv2d` as a GridSample and a 1 x 1 convolution, which export to ONNX and are faster on a CPU.

    `offsets` is (batch, 18, rows, columns): for each tap, down and then across.
    """
    (batch, _, height, width), (rows, columns) = features.shape, offsets.shape[2:]
    down, across = offsets.reshape(batch, TAPS, 2, rows, columns).unbind(2)
    taps = offsets.new_tensor([(tap // 3 - 1, tap % 3 - 1) for tap in range(TAPS)])[..., None, None]
    ys = down + taps[:, 0] + stride * torch.arange(rows, device=offsets.device).float()[:, None]
    xs = across + taps[:, 1] + stride * torch.arange(columns, device=offsets.device).float()
    grid = torch.stack([(2 * xs + 1) / width - 1, (2 * ys + 1) / height - 1], dim=-1).flatten(1, 2)
    sampled = grid_sample(features.float(), grid, align_corners=False).reshape(batch, -1, rows, columns)
    return conv2d(sampled, weight.reshape(len(weight), -1, 1, 1), groups=groups)


def make_deformable(stage: nn.Module) -> None:
    """Replace the last 3 x 3 convolution of each of a ResNet stage's blocks."""
    for block in stage.children():
        block.conv2 = DeformableConv(block.get_submodule("conv2"))  # type: ignore[arg-type]
