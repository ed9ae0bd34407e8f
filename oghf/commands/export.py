"""`oghf export`: a checkpoint or an ONNX file to the file that is deployed."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.deploy.command import add_export_arguments, export
from oghf.errors import InputError
from oghf.weights import DETECTOR_WEIGHTS, ONNX_WEIGHTS, STRUCTURE_WEIGHTS

if TYPE_CHECKING:
    from onnx import ModelProto

HELP = "Write a model as an ONNX file or a TensorRT engine, in FP32, FP16 or INT8."
SHIPPED = {"detector": DETECTOR_WEIGHTS, "structure": STRUCTURE_WEIGHTS}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        nargs="?",
        type=Path,
        metavar="MODEL",
        help="a checkpoint, ONNX file or model YAML, or the shipped `detector` or `structure` (the shipped cell model)",
    )
    add_export_arguments(parser)


def run(args: argparse.Namespace) -> int:
    source = (args.model or ONNX_WEIGHTS).expanduser()
    if not source.is_file():
        source = SHIPPED.get(str(source), source)
    return export(args, source, lambda: _graph_of(source, args.size), source.stem)


def _graph_of(source: Path, size: tuple[int, int] | None) -> ModelProto:
    from oghf.cells.model_file import is_checkpoint
    from oghf.deploy.graph import read_graph

    if not is_checkpoint(source) and source.suffix != ".yaml":
        return read_graph(source)
    try:
        from oghf.yolo.versions import require_supported

        require_supported(source)
        from oghf.yolo.exporter import trace
    except ModuleNotFoundError as error:
        raise InputError(f"{source}: needs {error.name}; export it to ONNX on a full install first") from None
    return trace(source, size)
