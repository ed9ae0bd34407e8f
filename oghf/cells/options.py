"""How a model's outputs become cells. These travel with it: in its YAML, its checkpoints and its exported files."""

from dataclasses import dataclass

FORMAT_VERSION = 1  # of the `oghf` section of a model YAML, and of the outputs that a model gives


@dataclass(frozen=True)
class DecodeOptions:
    mask_nms: bool = True  # or NMS on boxes
    mask_iou: float = 0.15  # the threshold of the authors' code
    box_iou: float = 0.6
    edges: bool = True  # use the edge maps, where the model has them
