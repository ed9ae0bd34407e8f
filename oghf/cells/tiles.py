"""Runs the network on a picture of any size, tile by tile, and joins the results before any cell is outlined."""

from itertools import pairwise, product

import numpy as np

from oghf.arrays import Array, Image
from oghf.cells.decode import decode_parts, outline_cells
from oghf.cells.framing import MAX_STRIDE, frame, framed_image
from oghf.cells.masks import MASK_STRIDE, Instance
from oghf.cells.network import Network
from oghf.cells.outlines import Detection
from oghf.runtime.model_file import Size

TILE = 1280  # bounds memory
OVERLAP = 128
BORDER = 8  # of padding, at least: it tells the network where the picture ends, and a cut cell with it


def detect(network: Network, image: Image, zoom: float, min_score: float) -> list[Detection]:
    """Return the cells of the picture, seen at this magnification, in its own pixels."""
    height, width = image.shape[:2]
    size = -(-(frame(width, height, zoom).size + 2 * BORDER) // MAX_STRIDE) * MAX_STRIDE
    tile = np.array(network.fixed_size or np.minimum(size, TILE))
    framing = frame(width, height, zoom, tuple(np.maximum(size, tile)))
    framed = framed_image(image, framing)
    instances: list[Instance] = []
    edges: Array | None = None
    columns, rows = (_spans(*pair, network.fixed_size is None) for pair in zip(framing.input_size, tile, strict=True))
    for (left, right, x0, x1), (top, bottom, y0, y1) in product(columns, rows):
        found, maps = decode_parts(network.run(framed[top:bottom, left:right]), network.options, min_score)
        shift = np.array([left, top, left, top])
        for instance in found:
            box = instance.box + shift
            if x0 <= (box[0] + box[2]) / 2 < x1 and y0 <= (box[1] + box[3]) / 2 < y1:
                instances.append(instance._replace(box=box, window=instance.window + shift // MASK_STRIDE))
        if maps is not None:
            edges = np.empty((2, *framed.shape[:2]), np.float32) if edges is None else edges
            edges[:, y0:y1, x0:x1] = maps[:, y0 - top : y1 - top, x0 - left : x1 - left]
    if edges is not None and len(columns) * len(rows) > 1:
        instances = [each for each in instances if not _is_cut(each.box, columns, rows)]
    cells = outline_cells(sorted(instances, key=lambda each: -each.score), edges, framed, min_score)
    return [cell._replace(polygon=framing.to_picture(cell.polygon).clip(0, (width, height))) for cell in cells]


def only_size(least: Size, most: Size) -> Size | None:
    """An engine whose range does not take every tile is run at its largest size alone."""
    if max(least) <= MAX_STRIDE and min(most) >= TILE:
        return None
    return most[0] // MAX_STRIDE * MAX_STRIDE, most[1] // MAX_STRIDE * MAX_STRIDE


def _spans(length: int, tile: int, may_shrink: bool) -> list[tuple[int, int, int, int]]:
    """Return each tile's start and stop along one axis, and those of the part that it answers for."""
    overlap = min(OVERLAP, tile // 2)
    count = max(int(np.ceil((length - overlap) / (tile - overlap))), 1)
    if may_shrink:
        tile = int(np.ceil((length + (count - 1) * overlap) / count / MAX_STRIDE)) * MAX_STRIDE
    starts = (np.linspace(0, length - tile, count) // MAX_STRIDE * MAX_STRIDE).astype(int).tolist()
    seams = [0, *((first + tile + second) // 2 for first, second in pairwise(starts)), length]
    return [(start, start + tile, *own) for start, own in zip(starts, pairwise(seams), strict=True)]


def _is_cut(box: Array, columns: list[tuple[int, int, int, int]], rows: list[tuple[int, int, int, int]]) -> bool:
    """An instance that ends where its tile does may be part of a cell, and would split it."""
    for spans, low, high in ((columns, box[0], box[2]), (rows, box[1], box[3])):
        start, stop, _, _ = next(span for span in spans if (low + high) / 2 < span[3])
        if 0 < start > low - MAX_STRIDE / 2 or high + MAX_STRIDE / 2 > stop < spans[-1][1]:
            return True
    return False
