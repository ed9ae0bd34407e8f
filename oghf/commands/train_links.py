"""`oghf train-links`"""

import argparse
import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

from oghf.argument_types import count_from, positive_number, user_path
from oghf.commands.label_arguments import add_label_options, read_named_labels
from oghf.errors import InputError
from oghf.messages import tell
from oghf.weights import LINK_WEIGHTS

HELP = "Train the link network, which finds rows and columns from the text's layout, on your own labelled pictures."
NAMED_WEIGHTS = {"shipped": LINK_WEIGHTS, "random": None}
FIRST_RATE, FURTHER_RATE = 0.006, 0.001


class _Flat(NamedTuple):
    labels: Path
    share: float
    chosen: slice


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("labels", nargs="*", type=user_path, metavar="LABELS", help="labelled photos, in any format that convert reads")
    add("--out", type=user_path, required=True, metavar="FILE.onnx", help="for `oghf extract --links`")
    add("--overwrite", action="store_true", help="replace --out if it exists")
    add("--weights", default="shipped", metavar="FILE", help="to start from: a file, `random` or `shipped` (shipped)")
    add("--minutes", type=positive_number, default=10, metavar="N", help="of training, in CPU time (%(default)s)")
    add(
        "--rate",
        type=positive_number,
        help=f"the peak learning rate ({FURTHER_RATE}; from random weights, {FIRST_RATE})",
    )
    add("--seed", type=count_from(0), default=0, metavar="N", help="(%(default)s)")
    add("--share", type=positive_number, default=0.3, help="of training that is on LABELS (%(default)s)")
    add(
        "--flat",
        nargs=3,
        action="append",
        default=[],
        metavar=("LABELS", "SHARE", "PICTURES"),
        help="flat, upright pictures, which training bends; PICTURES is all, 500 or 501-900; may be repeated",
    )
    add_label_options(parser)
    parser.set_defaults(wrong_call=parser.error)


def run(args: argparse.Namespace) -> int:
    flats = _checked_call(args)
    weights = NAMED_WEIGHTS.get(args.weights, user_path(args.weights))
    if args.out.is_dir() or (args.out.exists() and not args.overwrite):
        raise InputError(f"{args.out}: " + ("is a folder" if args.out.is_dir() else "exists; --overwrite replaces it"))

    from oghf.data.formats.read import read_label_set
    from oghf.training.picture_sets import PictureSet

    try:
        from oghf.training.links import Schedule
        from oghf.training.run import Part, run_training
    except ModuleNotFoundError as error:
        raise InputError(f"training needs {error.name}, which only a full install has") from None

    photos = [PictureSet.of(path, read_named_labels(args, need_pictures=True, source=path)) for path in args.labels]
    parts = [Part(photos, args.share)] if photos else []
    parts += [Part([PictureSet.of(path, read_label_set(path), chosen)], share) for path, share, chosen in flats]
    tell(f"{each.source}: {note}" for part in parts for each in part.sets for note in each.found.notes)
    schedule = Schedule(60.0 * args.minutes, args.rate or (FURTHER_RATE if weights else FIRST_RATE), args.seed)
    run_training(weights, parts, schedule, args.out, partial(print, flush=True))
    print(f"Wrote {args.out}; give it to `oghf extract` or `oghf serve` as --links")
    return 0


def _checked_call(args: argparse.Namespace) -> list[_Flat]:
    if args.out.suffix.lower() != ".onnx":
        args.wrong_call(f"--out {args.out}: the name must end in .onnx")
    if args.seed >= 2**63:
        args.wrong_call(f"--seed {args.seed}: is too large")
    try:
        flats = [_Flat(user_path(labels), positive_number(share), _chosen(count)) for labels, share, count in args.flat]
    except argparse.ArgumentTypeError as error:
        args.wrong_call(f"argument --flat: {error}")
    if (total := args.share * bool(args.labels) + sum(flat.share for flat in flats)) > 1 + 1e-9:
        args.wrong_call(f"the shares add up to {total:g}, and may not pass 1")
    return flats


def _chosen(text: str) -> slice:
    if text == "all":
        return slice(None)
    found = re.fullmatch(r"(?:(\d{1,9})-)?(\d{1,9})", text)
    if not found or not 1 <= int(found[1] or 1) <= int(found[2]):
        raise argparse.ArgumentTypeError(f"{text!r} is not `all`, a count of pictures, or a range such as 501-900")
    return slice(int(found[1] or 1) - 1, int(found[2]))
