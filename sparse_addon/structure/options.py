"""The structure detector's switches. The defaults are the paper's, and Faster R-CNN's where it is silent."""

from dataclasses import dataclass, field
from typing import Literal

from sparse_addon.backbone import BackboneOptions
from sparse_addon.rcnn.stage import StageOptions
from sparse_addon.schema import at_least, between


@dataclass(frozen=True)
class StructureOptions:
    backbone: BackboneOptions = field(default_factory=BackboneOptions)

    anchors: Literal["structure", "typical"] = "structure"  # of one height or width; or of one area
    anchor_sizes: tuple[float, ...] = (64, 128, 256, 512)  # pixels, shared out evenly among the levels
    anchor_ratios: tuple[float, ...] = (0.5, 1, 2, 4, 8, 16, 32)
    proposals: int = at_least(1, default=1000)

    stage: StageOptions = field(default_factory=StageOptions)
    positive_iou: float = between(0.1, 1, default=0.5)
    cost_sensitive: bool = True  # a class of few, small boxes weighs more
    size_share: float = between(0, 1, default=0.5)  # lambda: how far a class's size counts, against its number
    class_ease: tuple[float, ...] = ()  # alpha, for the first classes; 0 for the rest

    # The rest are ours: see strips.py and rcnn/proposals.py.
    dense_proposals: bool = False  # every anchor is taught, and its score learns its IoU
    strip_blocks: tuple[int, ...] = ()  # the dilations of blocks that look along rows and columns
    strip_rows: int = at_least(0, default=0)  # further proposals, as wide as the table
    strip_columns: int = at_least(0, default=0)  # and as high
    proposal_vote: float = between(0, 1, default=0.0)  # the proposal's share in the final score, as an exponent

    def __post_init__(self) -> None:
        if not self.anchor_sizes or len(self.anchor_sizes) % self.backbone.levels:
            raise ValueError("anchor_sizes must have as many for each of backbone.levels")
        if not self.anchor_ratios or min(*self.anchor_sizes, *self.anchor_ratios) <= 0:
            raise ValueError("anchor_sizes and anchor_ratios must be numbers above 0")
        if min(self.strip_blocks, default=1) < 1:
            raise ValueError("strip_blocks are dilations, from 1 up")
        if bool(self.strip_rows) != bool(self.strip_columns):
            raise ValueError("strip_rows and strip_columns are both 0, or neither")
