"""Opens a cell model, whatever runs it."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from oghf.arrays import Image
from oghf.cells.framing import MAX_STRIDE
from oghf.cells.masks import Outputs
from oghf.cells.options import METADATA_KEY, DecodeOptions, options_from_metadata
from oghf.detection.model_file import METADATA_KEY as DETECTOR_KEY
from oghf.errors import InputError
from oghf.runtime.engine_file import is_engine
from oghf.runtime.model_file import ModelFile, Size, open_model


class Network(NamedTuple):
    run: Callable[[Image], Outputs]  # takes RGB, each side a multiple of 32
    options: DecodeOptions
    trained_size: int  # the long side of the pictures that it learnt from
    fixed_size: tuple[int, int] | None = None  # width and height, if it takes no other


def load_network(path: Path) -> Network:
    """Open a checkpoint, an ONNX file or a TensorRT engine."""
    if is_checkpoint(path):
        from oghf.yolo.versions import require_supported

        require_supported(path)
        from oghf.yolo.checkpoint_network import load_checkpoint_network

        return load_checkpoint_network(path)
    model = open_model(path)
    if DETECTOR_KEY in model.metadata:
        raise InputError(f"{path}: is a table detector, not a cell model; `oghf extract` takes it as --detector")
    options = options_from_metadata(model.metadata.get(METADATA_KEY), str(path))
    trained_size = max(json.loads(model.metadata["imgsz"]))
    return Network(lambda image: Outputs(*model.run(image)), options, trained_size, _only_size(model))


def _only_size(model: ModelFile) -> Size | None:
    """An engine whose range does not take every tile is run at its largest size alone."""
    from oghf.cells.tiles import TILE  # which imports this module

    if model.size_range is None:
        return model.fixed_size
    least, most = model.size_range
    if max(least) <= MAX_STRIDE and min(most) >= TILE:
        return None
    return most[0] // MAX_STRIDE * MAX_STRIDE, most[1] // MAX_STRIDE * MAX_STRIDE


def is_checkpoint(path: Path) -> bool:
    """torch saves a zip archive. A damaged one is known by its name, so that the error speaks of checkpoints."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(4)
    is_onnx = start.startswith(b"\x08")  # the tag of its first field, the IR version
    return start == b"PK\x03\x04" or (path.suffix.lower() == ".pt" and not is_onnx and not is_engine(path))
