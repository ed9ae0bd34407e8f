"""The `sparse-addon` command. Exit status: 0 done, 1 an input could not be used, 2 a wrong call, 130 interrupted."""

import argparse
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import oghf
from oghf.argument_types import user_path
from oghf.batch import add_batch_arguments
from oghf.commands.detect import BOX_FORMATS
from oghf.deploy.command import add_export_arguments
from oghf.errors import InputError
from oghf.messages import error_line

_CHANGE = re.compile(r"[A-Za-z_][\w.]*=")
_HELP = {
    "train": "Train a detector, or go on with a run.",
    "val": "Score a detector on labelled pictures.",
    "predict": "Box the objects in pictures and PDFs.",
    "export": "Write a detector as an ONNX file or a TensorRT engine.",
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    changes = [argument for argument in arguments if _CHANGE.match(argument) and not Path(argument).exists()]
    args = _build_parser().parse_args([argument for argument in arguments if argument not in changes])
    args.changes = changes
    try:
        return import_module(f"sparse_addon.commands.{args.command}").run(args)
    except (InputError, OSError) as error:
        print(error_line(error, "sparse-addon"), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("sparse-addon: interrupted", file=sys.stderr)
        return 130


def _build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sparse-addon", description="Train, score, run and export table detectors.")
    parser.add_argument("--version", action="version", version=f"sparse-addon {oghf.__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    epilog = "Any setting of the configuration can be changed by an argument such as train.steps=200."
    train, val, predict, export = commands = [
        subparsers.add_parser(name, help=text, description=text, epilog=epilog) for name, text in _HELP.items()
    ]
    for command in commands:
        command.add_argument(
            "model",
            type=user_path,
            metavar="MODEL",
            help="cfg/detect/NAME.yaml, a model file, shipped or shipped-structure",
        )
        command.add_argument(
            "--weights", type=user_path, metavar="FILE", help="a checkpoint, an ONNX file, shipped or shipped-structure"
        )
    for command in (train, val):
        command.add_argument(
            "--data",
            type=user_path,
            action="append",
            default=[],
            metavar="PATH",
            help="COCO, YOLO, VOC or cTDaR labels",
        )
        command.add_argument("--out", type=user_path, metavar="DIR", help="default: a folder in runs/detect")
    for command in (train, val, predict):
        command.add_argument("--device", help="cpu, cuda or cuda:1 (default: a GPU, if there is one)")
    train.add_argument(
        "--val", type=user_path, action="append", default=[], metavar="PATH", help="default: some of --data"
    )
    train.add_argument("--resume", action="store_true", help="go on with the run in --out, or the latest of MODEL")
    add_batch_arguments(predict, BOX_FORMATS)
    add_export_arguments(export)
    export.add_argument("--compact", action="store_true", help="store FP32 weights in 16 bits, which halves the file")
    return parser
