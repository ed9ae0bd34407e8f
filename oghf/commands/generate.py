"""`oghf generate`"""

import argparse
from pathlib import Path

from oghf.argument_types import count_from
from oghf.errors import InputError

HELP = "Render labelled pictures of bent tables, or deform your own, as a YOLO-seg data set."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, default=Path("datasets/generated"), metavar="DIR", help="(%(default)s)")
    parser.add_argument("--count", type=int, default=1000, metavar="N", help="training pictures (%(default)s)")
    parser.add_argument("--val-count", type=int, metavar="N", help="validation pictures (a tenth as many)")
    parser.add_argument("--size", type=int, default=640, metavar="PX", help="their long side (%(default)s)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="(%(default)s)")
    parser.add_argument("--source", metavar="LABELS", help="your labelled pictures, in any format that convert reads")
    parser.add_argument(
        "--source-share",
        type=float,
        default=1.0,
        metavar="SHARE",
        help="the share of pictures made from --source; the rest are rendered (%(default)s)",
    )
    parser.add_argument("--kind", metavar="NAME", help="render only this kind, such as screen or negative (a mix)")
    parser.add_argument("--photos", metavar="DIR", help="photographs without tables, as backgrounds (those installed)")
    parser.add_argument("--workers", type=count_from(1), metavar="N", help="processes (one a core)")
    parser.set_defaults(wrong_call=parser.error)


def run(args: argparse.Namespace) -> int:
    from oghf.data.generate import Recipe, generate

    val_count = max(args.count // 10, 1) if args.val_count is None else args.val_count
    try:
        recipe = Recipe(
            args.count, val_count, args.size, args.seed, args.source, args.source_share, args.kind, args.photos
        )
    except InputError as error:
        args.wrong_call(str(error))
    print(generate(args.out, recipe, args.workers))
    return 0
