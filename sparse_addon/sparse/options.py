"""SparseTableDet's switches. The defaults are the paper's, and Sparse R-CNN's where it is silent."""

from dataclasses import dataclass, field
from typing import Literal

from sparse_addon.backbone import BackboneOptions
from sparse_addon.schema import at_least, between


@dataclass(frozen=True)
class SparseOptions:
    backbone: BackboneOptions = field(default_factory=BackboneOptions)

    proposals: int = at_least(1, default=300)
    start: Literal["image", "random"] = "image"  # image: proposals begin as the whole picture
    noise_variance: float = between(0, 0.1, default=0.01)  # on the proposals, in training

    heads: int = at_least(1, default=6)
    attention_heads: int = at_least(1, default=8)
    dynamic_channels: int = at_least(1, default=64)
    feedforward: int = at_least(1, default=2048)
    pool: int = at_least(1, default=7)
    pool_margin: float = between(0, 1, default=0.0)  # of a box's sides, pooled around it

    assignment: Literal["simota", "hungarian"] = "simota"  # many to one, with NMS at inference; or one to one
    label_k: int = at_least(1, default=8)  # how many proposals a table may claim
    k_schedule: bool = True  # that number rises from head to head
    overlap_cost: Literal["giou", "ics"] = "giou"
    overlap_loss: Literal["giou", "ics"] = "giou"
    ics_balance: float = between(0, 1, default=0.5)
    class_loss: Literal["auto", "cross_entropy", "focal"] = "auto"  # auto: focal for several classes
    class_target: Literal["assigned", "overlap"] = "assigned"  # overlap is ours: see criterion.py
    class_gain: float = at_least(0, default=2.0)
    l1_gain: float = at_least(0, default=5.0)
    overlap_gain: float = at_least(0, default=2.0)
    centre_gain: float = at_least(0, default=100.0)  # the cost of a centre outside the true box

    dense_gain: float = at_least(0, default=0.0)  # ours, as are the next two: see dense.py
    seeds: int = at_least(0, default=0)  # further proposals, from its peaks
    snap: bool = False  # sides move onto its ridges: seven bins across a page cannot place them as well

    def __post_init__(self) -> None:
        if self.backbone.channels % self.attention_heads:
            raise ValueError("attention_heads must divide backbone.channels")
        if (self.seeds or self.snap) and not self.dense_gain:
            raise ValueError("seeds and snap come from the dense head, so they need a dense_gain over 0")
