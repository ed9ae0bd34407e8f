"""Finds cells for `yolo predict` as `oghf extract` does, on the model that Ultralytics has loaded."""

from typing import Any

import numpy as np
import torch

from oghf.arrays import Image
from oghf.cells.finder import CellFinder
from oghf.cells.masks import Outputs
from oghf.cells.network import Network
from oghf.cells.outlines import Detection
from oghf.cells.tiles import only_size
from oghf.grid.tables import build_tables
from oghf.yolo.outputs import decode_options, output_tensors


def look_closely(backend: Any, image: Image) -> list[Detection]:
    """Return the cells of an RGB picture, best first."""
    finder = CellFinder(_network(backend))
    if len(backend.names) > 1:  # the grid's repairs know of no classes
        cells = finder.detect(image)
    else:
        tables = build_tables(finder.find(image), image)
        cells = [Detection(cell.polygon, cell.score) for table in tables for cell in table.cells]
    return sorted(cells, key=lambda cell: -cell.score)


def _network(backend: Any) -> Network:
    def run(image: Image) -> Outputs:
        planes = torch.tensor(image, device=backend.device)[None].permute(0, 3, 1, 2).contiguous() / 255
        return Outputs(*(tensor[0].float().contiguous().cpu().numpy() for tensor in output_tensors(backend(planes))))

    options = decode_options(backend)
    if backend.format == "pt":
        return Network(run, options, int(np.max(backend.model.args["imgsz"])))
    height, width = backend.imgsz
    fixed_size = None if getattr(backend, "dynamic", False) else (width, height)
    if backend.format == "engine" and not fixed_size:
        least, _, most = backend.model.get_tensor_profile_shape("images", 0)
        fixed_size = only_size((least[3], least[2]), (most[3], most[2]))
    return Network(run, options, max(width, height), fixed_size)
