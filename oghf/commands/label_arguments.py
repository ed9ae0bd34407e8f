"""How `oghf convert`, `oghf eval` and `oghf train-links` are told which labels to read."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.argument_types import user_path

if TYPE_CHECKING:
    from oghf.data.formats.label_set import LabelSet


def add_label_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "labels", type=user_path, metavar="LABELS", help="a folder, a data YAML, or one label or result file"
    )
    add_label_options(parser)


def add_label_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--from",
        dest="label_format",
        choices=("yolo", "coco", "labelme", "voc", "ctdar", "result"),
        help="the labels' format (default: detected); WTW is voc, and result is oghf's own JSON",
    )
    parser.add_argument(
        "--images", type=user_path, metavar="DIR", help="where the pictures are, if not near the labels"
    )
    parser.add_argument("--encoding", type=_encoding, help="the code page of files that are not Unicode, such as gbk")
    parser.add_argument(
        "--class", dest="classes", action="append", metavar="NAME", help="keep only this class; may be repeated"
    )


def read_named_labels(args: argparse.Namespace, *, need_pictures: bool, source: Path | None = None) -> LabelSet:
    """`source` is one of several LABELS."""
    from oghf.data.formats.read import read_label_set

    source = source or args.labels
    found = read_label_set(
        source, args.label_format, images=args.images, encoding=args.encoding, need_pictures=need_pictures
    )
    if args.classes and found.images:
        found.keep_categories(args.classes)
    return found


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, UnicodeError):
        raise argparse.ArgumentTypeError(f"{name!r} is not a known encoding; try cp1252, gbk or shift_jis") from None
    return name
