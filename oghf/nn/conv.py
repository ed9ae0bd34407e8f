"""The convolution that our blocks are built from."""

from torch import nn
from torch.nn.utils import fuse_conv_bn_eval


class ConvBlock(nn.Sequential):
    """Convolution, batch norm and SiLU, keeping height and width."""

    def __init__(self, in_channels: int, out_channels: int, kernel: int | tuple[int, int] = 1) -> None:
        height, width = (kernel, kernel) if isinstance(kernel, int) else kernel
        super().__init__(
            nn.Conv2d(in_channels, out_channels, (height, width), padding=(height // 2, width // 2), bias=False),
            nn.BatchNorm2d(out_channels),
            nn.SiLU(),
        )

    def fold_norm(self) -> None:
        """Fold the batch norm into the convolution, for inference."""
        conv, norm = self[0], self[1]
        if isinstance(conv, nn.Conv2d) and isinstance(norm, nn.BatchNorm2d):
            self[0], self[1] = fuse_conv_bn_eval(conv.eval(), norm.eval()), nn.Identity()
