"""Opens a cell model. Only a checkpoint needs torch, and so the packages that make models."""

import json
from pathlib import Path

from oghf.cells.masks import Outputs
from oghf.cells.network import Network
from oghf.cells.options import METADATA_KEY, options_from_metadata
from oghf.cells.tiles import only_size
from oghf.errors import InputError
from oghf.runtime.engine_file import is_engine
from oghf.runtime.model_file import DETECTOR_KEY
from oghf.runtime.opening import open_model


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
    fixed_size = only_size(*model.size_range) if model.size_range else model.fixed_size
    return Network(lambda image: Outputs(*model.run(image)), options, trained_size, fixed_size)


def is_checkpoint(path: Path) -> bool:
    """torch saves a zip archive. A damaged one is known by its name, so that the error speaks of checkpoints."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(4)
    is_onnx = start.startswith(b"\x08")  # the tag of its first field, the IR version
    return start == b"PK\x03\x04" or (path.suffix.lower() == ".pt" and not is_onnx and not is_engine(path))
