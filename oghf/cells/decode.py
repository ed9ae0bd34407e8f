"""From a model's outputs to outlines. This one path serves `yolo predict`, `yolo val` and `oghf extract`."""

from collections.abc import Sequence

from oghf.arrays import Array, Image
from oghf.cells.fusion import fuse
from oghf.cells.masks import MASK_STRIDE, Instance, Outputs, find_instances
from oghf.cells.options import DecodeOptions
from oghf.cells.outlines import Detection, simplify, trace

FUSED_INSTANCE_SCORE = 0.15  # weaker instances have no say in the fusion, whatever the threshold for its cells


def decode(outputs: Outputs, image: Image, options: DecodeOptions, min_score: float) -> list[Detection]:
    """Return the cells, best first, in pixels of `image`, the network's input."""
    return outline_cells(*decode_parts(outputs, options, min_score), image, min_score)


def decode_parts(outputs: Outputs, options: DecodeOptions, min_score: float) -> tuple[list[Instance], Array | None]:
    """The half of `decode` that a tile can do alone: return the instances, and the edge maps if they are used."""
    edges = outputs.edges if options.edges else None
    return find_instances(outputs, options, min_score if edges is None else FUSED_INSTANCE_SCORE), edges


def outline_cells(
    instances: Sequence[Instance], edges: Array | None, image: Image, min_score: float
) -> list[Detection]:
    cells = filter(None, map(_outline, instances)) if edges is None else fuse(edges, instances, image)
    return sorted((cell for cell in cells if cell.score > min_score), key=lambda cell: -cell.score)


def _outline(instance: Instance) -> Detection | None:
    outline = trace(instance.sharp_logits() > 0)
    if outline is None:
        return None
    polygon = simplify(outline) + instance.window[:2] * MASK_STRIDE
    return Detection(polygon.clip(instance.box[:2], instance.box[2:]), instance.score, instance.category)
