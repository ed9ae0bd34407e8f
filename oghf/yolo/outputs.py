"""Between Ultralytics' tensors and our outlines."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor
from ultralytics.utils import DEFAULT_CFG

from oghf.arrays import Points
from oghf.cells.decode import decode
from oghf.cells.masks import Outputs
from oghf.cells.options import METADATA_KEY, DecodeOptions, options_from_metadata
from oghf.cells.outlines import Detection
from oghf.data.targets import polygon_mask
from oghf.yolo.options import read_options


def decode_options(model: Any) -> DecodeOptions:
    """`model` is a `CellModel`, or Ultralytics' backend around one or around an exported file."""
    for holder in (model, getattr(model, "model", None)):
        if isinstance(cfg := getattr(holder, "yaml", None), dict):
            return read_options(cfg).decode
    return options_from_metadata((getattr(model, "metadata", None) or {}).get(METADATA_KEY), "the exported model")


def decode_batch(predictions: Any, inputs: Tensor, options: DecodeOptions, args: Any) -> Iterator[list[Detection]]:
    """Yield each picture's cells, in pixels of the network's input, as Ultralytics' arguments filter them."""
    tensors = output_tensors(predictions)
    images = (inputs * 255).round().byte().permute(0, 2, 3, 1).contiguous().cpu().numpy()
    for image, *outputs in zip(images, *(tensor.float().cpu().numpy() for tensor in tensors), strict=False):
        yield wanted_cells(decode(Outputs(*outputs), image, options, args.conf), args)


def output_tensors(predictions: Any) -> Sequence[Tensor]:
    """A torch model also returns its raw maps."""
    return predictions[0] if isinstance(predictions[0], tuple | list) else predictions


def wanted_cells(cells: Sequence[Detection], args: Any) -> list[Detection]:
    """Apply `conf`, `classes` and `max_det` to cells that come best first."""
    classes = None if args.classes is None else set(np.ravel(args.classes).tolist())
    # Ultralytics' default of 300 is fewer than many a table has, so only another value is a limit.
    limit = None if args.max_det == DEFAULT_CFG.max_det else args.max_det
    return [cell for cell in cells if cell.score > args.conf and (classes is None or cell.category in classes)][:limit]


def box_rows(cells: Sequence[Detection]) -> Tensor:
    """Return (N, 6): left, top, right, bottom, score, class."""
    rows = [[*cell.polygon.min(axis=0), *cell.polygon.max(axis=0), cell.score, cell.category] for cell in cells]
    return torch.from_numpy(np.array(rows, np.float32).reshape(-1, 6))


def dense_masks(polygons: Sequence[Points], height: int, width: int) -> Tensor:
    """Return (N, height, width) uint8. Memory that is never written costs nothing, so only the cells' rows count."""
    masks = np.zeros((len(polygons), height, width), np.uint8)
    for mask, polygon in zip(masks, polygons, strict=True):
        window, crop = polygon_mask(polygon, width, height)
        mask[window] = crop
    return torch.from_numpy(masks)
