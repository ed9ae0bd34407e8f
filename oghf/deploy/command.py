"""What `oghf export` and `sparse-addon export` share: their flags, their refusals and the writing of the file."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.argument_types import count_from, positive_number
from oghf.errors import InputError

if TYPE_CHECKING:
    from onnx import ModelProto

STRIDE = 32
MAX_SIDE = 8192


def add_export_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: named after the model, in this folder")
    parser.add_argument("--format", choices=["onnx", "engine"], help="default: as --out ends, or else onnx")
    parser.add_argument(
        "--precision",
        choices=["fp32", "fp16", "int8", "int8-cpu"],
        help="int8 is for TensorRT, and int8-cpu for ONNX Runtime (default: the model's own)",
    )
    parser.add_argument("--size", type=_size, metavar="WxH", help="a fixed input, such as 640 or 960x640 (any size)")
    parser.add_argument(
        "--calibration", nargs="+", default=[], metavar="INPUT", help="your pictures, for FP16 and INT8 (generated)"
    )
    parser.add_argument("--pictures", type=count_from(1), metavar="N", help="how many to use (8 for FP16, 64 for INT8)")
    parser.add_argument(
        "--profile",
        nargs=3,
        type=_size,
        metavar=("LEAST", "USUAL", "MOST"),
        help="the sizes that an engine takes (32 640 1280)",
    )
    parser.add_argument("--workspace", type=positive_number, metavar="GIB", help="limits TensorRT's scratch memory")
    parser.add_argument("--overwrite", action="store_true", help="replace the file if it exists")
    parser.set_defaults(wrong_call=parser.error)


def export(args: argparse.Namespace, source: Path, graph: Callable[[], ModelProto], stem: str) -> int:
    """`graph` gives the model of the file `source`. It is slow, so it is called once the rest is known to be sound."""
    from oghf.deploy.convert import Target, convert
    from oghf.deploy.engine import Profile
    from oghf.io.atomic import atomic_write

    kind = args.format or ("engine" if args.out and args.out.suffix.lower() == ".engine" else "onnx")
    _refuse_wrong_call(args, kind)
    tags = [stem, args.size and "{}x{}".format(*args.size), args.precision]
    out = (args.out or Path(f"{'-'.join(filter(None, tags))}.{kind}")).expanduser()
    _refuse_to_replace(out, source, args.overwrite)
    profile = Profile(*args.profile or ())
    target = Target(
        kind == "engine", args.precision, args.size, args.calibration, args.pictures, profile, args.workspace
    )
    target.check(str(out))
    content = convert(graph(), target, str(source))
    with atomic_write(out) as file:
        file.write(content)
    print(out)
    return 0


def _refuse_wrong_call(args: argparse.Namespace, kind: str) -> None:
    if kind != "engine" and (args.profile or args.workspace):
        args.wrong_call("--profile and --workspace are for --format engine")
    if args.profile and args.size:
        args.wrong_call("--size fixes the input, so it takes no --profile")
    if args.profile and any(sorted(sides) != list(sides) for sides in zip(*args.profile, strict=True)):
        args.wrong_call("--profile takes the least size, the usual one and the most, in that order")
    if (args.calibration or args.pictures) and args.precision in (None, "fp32"):
        args.wrong_call("--calibration and --pictures need a --precision of fp16, int8 or int8-cpu")
    if args.out and args.out.suffix.lower() in {".onnx", ".engine", ".pt"} - {f".{kind}"}:
        args.wrong_call(f"--out ends in {args.out.suffix}, but the format is {kind}")


def _refuse_to_replace(out: Path, source: Path, overwrite: bool) -> None:
    if out.is_dir():
        raise InputError(f"{out}: is a folder; --out names the file")
    if out.exists() and source.exists() and out.samefile(source):
        raise InputError(f"{out}: is the model itself; name another file with --out")
    if out.exists() and not overwrite:
        raise InputError(f"{out}: exists; add --overwrite, or name another file with --out")


def _size(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"([0-9]{1,5})(?:x([0-9]{1,5}))?", text.lower())
    width, height = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
    if not {width, height} <= set(range(STRIDE, MAX_SIDE + 1, STRIDE)):
        raise argparse.ArgumentTypeError(f"{text!r} is not like 640 or 960x640: multiples of {STRIDE}, to {MAX_SIDE}")
    return width, height
