"""Opens an exported model of any kind, whatever the file is called."""

from pathlib import Path

from oghf.errors import InputError
from oghf.runtime.engine_file import is_engine
from oghf.runtime.model_file import ModelFile


def open_model(path: Path) -> ModelFile:
    """Open an ONNX file or a TensorRT engine whose one input is (batch, 3, height, width), RGB from 0 to 1."""
    if not path.is_file():
        raise InputError(f"{path}: no such model file")
    if is_engine(path):
        from oghf.runtime.tensorrt_model import open_engine

        return open_engine(path)
    from oghf.runtime.onnx_model import open_onnx

    return open_onnx(path)
