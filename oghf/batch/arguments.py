"""The arguments that every batch command takes."""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from oghf.argument_types import count_from
from oghf.errors import InputError
from oghf.io.results.save import FORMATS
from oghf.io.sources.page_ranges import parse_ranges

DEFAULT_FORMATS = ("json", "png")


def add_batch_arguments(parser: argparse.ArgumentParser, formats: Sequence[str] = FORMATS) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="a picture, a PDF, a folder or a glob")
    parser.add_argument("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    parser.add_argument(
        "--format",
        type=partial(_formats, known=formats),
        action="extend",
        metavar="LIST",
        help=f"any of {','.join(formats)} (default: {','.join(DEFAULT_FORMATS)})",
    )
    parser.add_argument("--pages", type=_pages, metavar="RANGES", help="of a PDF or TIFF, such as 1-3,7,10-")
    parser.add_argument(
        "--resume", action="store_true", help="keep results made from the same file, options, model and program"
    )
    parser.add_argument(
        "--workers", type=count_from(1), metavar="N", help="read N files at once, each in its own process"
    )
    parser.add_argument(
        "--ray", metavar="ADDRESS", help="run the workers on a Ray cluster: HOST:PORT, auto, or local to start one"
    )


def _formats(text: str, known: Sequence[str]) -> list[str]:
    names = [name.strip().lower().removeprefix(".") for name in text.split(",")]
    if unknown := [name for name in names if name not in known]:
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(known)}")
    return names


def _pages(text: str) -> str:
    try:
        parse_ranges(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    return text
