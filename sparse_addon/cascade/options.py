"""CDeC-Net's switches. The defaults are the paper's, and Cascade Mask R-CNN's where it is silent."""

from dataclasses import dataclass, field

from sparse_addon.backbone import BackboneOptions
from sparse_addon.rcnn.stage import StageOptions
from sparse_addon.schema import at_least


@dataclass(frozen=True)
class CascadeOptions:
    backbone: BackboneOptions = field(default_factory=BackboneOptions)
    composite: bool = True  # each stage of an assistant backbone feeds the same stage of the lead
    deformable_from: int = at_least(0, default=8)  # the stride of the first such stage; 0 for none

    anchor_scales: tuple[float, ...] = (8,)  # times a level's stride
    anchor_ratios: tuple[float, ...] = (0.5, 1, 2)
    proposals: int = at_least(1, default=1000)
    dense_proposals: bool = False  # ours: see rcnn/proposals.py

    ious: tuple[float, ...] = (0.5, 0.6, 0.7)  # a stage for each
    stage: StageOptions = field(default_factory=StageOptions)

    mask_layers: int = at_least(0, default=4)  # 0 for no mask branch
    mask_pool: int = at_least(1, default=14)
    masks: int = at_least(1, default=128)  # trained a picture and stage

    def __post_init__(self) -> None:
        if not self.ious or not all(0 < least <= 1 for least in self.ious):
            raise ValueError("ious must be one number or more, above 0 and up to 1")
        if not (self.anchor_scales and self.anchor_ratios) or min(*self.anchor_scales, *self.anchor_ratios) <= 0:
            raise ValueError("anchor_scales and anchor_ratios must be numbers above 0")
