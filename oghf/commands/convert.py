"""`oghf convert`: a labelled data set, written again in another format. See docs/labels.md."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from oghf.argument_types import user_path
from oghf.commands.label_arguments import add_label_arguments, read_named_labels
from oghf.errors import InputError
from oghf.messages import tell

if TYPE_CHECKING:
    from oghf.data.formats.label_set import LabelSet

HELP = "Convert labels to YOLO-seg, COCO or labelme, or only check them."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_label_arguments(parser)
    parser.add_argument("--to", choices=("yolo", "coco", "labelme"), default="yolo", help="default: yolo")
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument(
        "--out", type=user_path, metavar="DIR", help="a new or empty folder for the pictures and labels"
    )
    action.add_argument("--check", action="store_true", help="report faults, and write nothing")
    parser.add_argument(
        "--val", type=_share, metavar="SHARE", help="hold out this share of the training pictures, such as 0.1"
    )
    parser.add_argument("--skip-faulty", action="store_true", help="write the sound labels even if some are faulty")


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from oghf.data.formats.write import write_label_set

    if args.out and args.out.exists() and (not args.out.is_dir() or any(args.out.iterdir())):
        raise InputError(f"{args.out}: exists already and is not an empty folder; name a new one")
    found = read_named_labels(args, need_pictures=True)
    if args.to == "yolo" and args.out and not args.classes:
        found.keep_cells()
    tell(found.notes + found.faults)
    labels = [label for image in found.images for label in image.labels]
    counts = f"pictures: {len(found.images)}, labels: {len(labels)}, faults: {len(found.faults)}"
    if args.check:
        print(counts)
    elif found.faults and not (args.skip_faulty and found.images):
        hint = "; mend the faults, or leave them out with --skip-faulty" if found.images else ""
        tell([f"nothing was written{hint}"])
    else:
        if args.val:
            found.hold_out(args.val)
        progress = partial(tqdm, unit="file", leave=False, disable=None)
        tell(write_label_set(found, args.out, args.to, progress))
        tell(_yolo_limits(found) if args.to == "yolo" else ())
        tell([f"wrote {args.out / 'data.yaml' if args.to == 'yolo' else args.out} ({counts})"])
    return 1 if found.faults else 0


def _yolo_limits(found: LabelSet) -> Iterator[str]:
    if any(label.slot or label.text for image in found.images for label in image.labels):
        yield "YOLO has no place for grid positions or text; COCO and labelme keep them"
    if len(names := found.all_categories()) > 1:
        yield f"the set has {len(names)} classes, and the shipped cell model one; to keep only the cells, use --class"
    splits = {found.splits.get(image.path, "train") for image in found.images}
    if "train" not in splits:
        yield "the set has no training pictures, so data.yaml trains on those it is judged by"
    elif "val" not in splits:
        stand_in = "test" if "test" in splits else "training"
        yield f"data.yaml validates on the {stand_in} pictures; hold out others with --val 0.1"


def _share(text: str) -> float:
    try:
        if 0 < (share := float(text)) < 1:
            return share
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a share between 0 and 1, such as 0.1")
