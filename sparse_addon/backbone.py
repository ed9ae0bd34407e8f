"""A timm backbone under a feature pyramid.

For small models the backbone can end early, with a few dilated blocks in place of its last stage (after YOLOF,
Chen et al., 2021). They see most of a page for a fraction of that stage's weights.
"""

from dataclasses import dataclass
from typing import Any

import timm
import torch
from torch import Tensor, nn
from torchvision.ops import Conv2dNormActivation, FeaturePyramidNetwork

from oghf.errors import InputError
from sparse_addon.schema import at_least


@dataclass(frozen=True)
class BackboneOptions:
    name: str = "resnet50.a1_in1k"
    pretrained: bool = True
    strides: tuple[int, ...] = (4, 8, 16, 32)  # of the backbone's maps that feed the pyramid
    levels: int = at_least(1, default=4)  # of the pyramid that are used, finest first
    channels: int = at_least(8, default=256)
    frozen_stride: int = at_least(0, default=4)  # the layers down to this stride are not trained
    frozen_norms: bool = True  # the backbone keeps its batch statistics
    blocks: int = at_least(0, default=0)  # kept of each of a ResNet's stages; 0 for all
    dilations: tuple[int, ...] = ()  # of blocks in place of the last stage

    def __post_init__(self) -> None:
        if self.levels > len(self.strides) or list(self.strides) != sorted(set(self.strides)):
            raise ValueError("strides must rise, and number at least `levels`")


class Pyramid(nn.Module):
    mean: Tensor
    deviation: Tensor

    def __init__(self, options: BackboneOptions) -> None:
        super().__init__()
        self.options, self.strides = options, options.strides[: options.levels]
        self.body = _create_body(options)
        for stage in self.body.children() if options.blocks else ():
            if isinstance(stage, nn.Sequential) and hasattr(stage[0], "downsample"):
                del stage[options.blocks :]
        widths = self.body.feature_info.channels()
        self.context = nn.Sequential()
        if options.dilations:
            narrow = widths[-1] // 2
            self.context.append(Conv2dNormActivation(widths[-1], narrow, 1))
            self.context.extend(nn.Sequential(*(_DilatedBlock(narrow, step) for step in options.dilations)))
            widths[-1] = narrow
        self.pyramid = FeaturePyramidNetwork(
            widths, options.channels, norm_layer=nn.BatchNorm2d if self.context else None
        )
        for level in range(options.levels, len(widths)):
            self.pyramid.layer_blocks[level] = nn.Identity()
        for name, key in (("mean", "mean"), ("deviation", "std")):
            self.register_buffer(name, torch.tensor(self.body.pretrained_cfg[key]).view(3, 1, 1))
        for module in self._frozen_layers():
            module.requires_grad_(False)

    def forward(self, images: Tensor) -> list[Tensor]:
        *finer, coarsest = self.body_maps((images - self.mean) / self.deviation)
        maps = {str(level): features for level, features in enumerate([*finer, self.context(coarsest)])}
        return list(self.pyramid(maps).values())[: self.options.levels]

    def body_maps(self, images: Tensor) -> list[Tensor]:
        return self.body(images)

    def train(self, mode: bool = True) -> "Pyramid":
        super().train(mode)
        for module in [self.body] if self.options.frozen_norms else self._frozen_layers():
            module.eval()
        return self

    def _frozen_layers(self) -> list[nn.Module]:
        ends = [
            info["module"] for info in self.body.feature_info.info if info["reduction"] <= self.options.frozen_stride
        ]
        if not ends:
            return []
        names = [name for name, _ in self.body.named_children()]
        last = next((name for name in (ends[-1], ends[-1].replace(".", "_")) if name in names), None)
        if last is None:
            raise InputError(f"the first layers of {self.options.name} cannot be frozen; set frozen_stride to 0")
        return list(self.body.children())[: names.index(last) + 1]


class _DilatedBlock(nn.Module):
    def __init__(self, channels: int, dilation: int) -> None:
        super().__init__()
        self.spread = Conv2dNormActivation(channels, channels, 3, dilation=dilation)
        self.mix = Conv2dNormActivation(channels, channels, 1, activation_layer=None)

    def forward(self, features: Tensor) -> Tensor:
        return features + self.mix(self.spread(features))


def _create_body(options: BackboneOptions) -> Any:
    if not timm.is_model(options.name):
        raise InputError(f"timm has no backbone named {options.name!r}")
    with torch.random.fork_rng(devices=[]):  # older releases of timm cannot build every model on the meta device
        empty: Any = timm.create_model(options.name, features_only=True)
    offered = empty.feature_info.reduction()
    if not set(options.strides) <= set(offered):
        raise InputError(f"{options.name} has maps at the strides {offered}, and not at {list(options.strides)}")
    indices = [offered.index(stride) for stride in options.strides]
    try:
        return timm.create_model(options.name, pretrained=options.pretrained, features_only=True, out_indices=indices)
    except OSError as error:
        raise InputError(
            f"the ImageNet weights of {options.name} could not be fetched ({type(error).__name__}); "
            "start from --weights, or set model.backbone.pretrained=false"
        ) from error
