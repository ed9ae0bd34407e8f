"""Two ResNets side by side (CDeC-Net, equation 2): each stage of the assistant feeds the same stage of the lead.

Departures from the paper: the two share their stem and frozen stages. It does not define the link g, which here is a
1 x 1 convolution and a norm that starts at 0, scaled up to the lead's map.
"""

from copy import deepcopy
from itertools import pairwise

from torch import Tensor, nn
from torch.nn.functional import interpolate
from torchvision.ops import Conv2dNormActivation

from oghf.errors import InputError
from sparse_addon.backbone import BackboneOptions, Pyramid
from sparse_addon.cascade.deformable import make_deformable


class CompositePyramid(Pyramid):
    """The stem and the frozen stages would be the same in both, so they are shared."""

    def __init__(self, options: BackboneOptions, composite: bool, deformable_from: int) -> None:
        super().__init__(options)
        infos, layers = self.body.feature_info.info, dict(self.body.named_children())
        if "layer1" not in layers or not hasattr(layers["layer1"][0], "conv2"):
            raise InputError(f"CDeC-Net needs a ResNet or a ResNeXt, and {options.name} is neither")
        self.assistant, self.links = nn.ModuleDict(), nn.ModuleDict()
        for before, info in pairwise(infos):
            if (name := info["module"]) not in layers or info["reduction"] <= options.frozen_stride:
                continue
            if 0 < deformable_from <= info["reduction"]:
                make_deformable(layers[name])
            if composite:
                self.assistant[name] = deepcopy(layers[name])
                self.links[name] = Conv2dNormActivation(info["num_chs"], before["num_chs"], 1, activation_layer=None)
                nn.init.zeros_(self.links[name][1].weight)  # type: ignore[index]  # the lead starts as it was trained

    def body_maps(self, images: Tensor) -> list[Tensor]:
        maps, lead, helper = [], images, None
        for name, layer in self.body.named_children():
            if name in self.assistant:
                helper = self.assistant[name](lead if helper is None else helper)
                lead = lead + interpolate(self.links[name](helper), lead.shape[2:])
            lead = layer(lead)
            if name in self.body.return_layers:
                maps.append(lead)
        return maps

    def train(self, mode: bool = True) -> "CompositePyramid":
        super().train(mode)
        self.assistant.train(mode and not self.options.frozen_norms)
        return self
