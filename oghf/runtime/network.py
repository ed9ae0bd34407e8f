"""Opens a model file, whatever runs it."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from oghf.arrays import Image
from oghf.cells.masks import Outputs
from oghf.cells.options import DecodeOptions
from oghf.errors import InputError


class Network(NamedTuple):
    run: Callable[[Image], Outputs]  # takes RGB, each side a multiple of 32
    options: DecodeOptions
    trained_size: int  # the long side of the pictures that it learnt from
    fixed_size: tuple[int, int] | None = None  # width and height, if it takes no other


def load_network(path: Path) -> Network:
    if not path.is_file():
        raise InputError(f"{path}: no such model file")
    if path.suffix.lower() == ".onnx":
        from oghf.runtime.onnx_network import load_onnx

        return load_onnx(path)
    if path.suffix.lower() == ".pt":
        from oghf.yolo.checkpoint_network import load_checkpoint_network

        return load_checkpoint_network(path)
    raise InputError(f"{path}: a model is an .onnx file or a .pt checkpoint")
