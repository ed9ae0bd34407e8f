"""The arguments that every batch command takes."""

import argparse
import os
from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from oghf.argument_types import count_from, parsed_by, user_path
from oghf.errors import InputError
from oghf.io.results.save import FORMATS
from oghf.io.sources.page_ranges import parse_ranges

DEFAULT_FORMATS, DEFAULT_REWRITTEN = ("json", "png"), ("xlsx",)
COMBINED_SUFFIXES = (".xlsx", ".csv", ".parquet")


def add_batch_arguments(
    parser: argparse.ArgumentParser, formats: Sequence[str] = FORMATS, combine: bool = False, of_results: bool = False
) -> None:
    """With `of_results`, the inputs are saved JSON, which takes too little time to need workers or resuming."""
    kinds, defaults = ("a JSON result", DEFAULT_REWRITTEN) if of_results else ("a picture, a PDF", DEFAULT_FORMATS)
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help=f"{kinds}, a folder or a glob")
    parser.add_argument("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    parser.add_argument(
        "--format",
        type=partial(_formats, known=formats),
        action="extend",
        metavar="LIST",
        help=f"any of {','.join(formats)} (default: {','.join(defaults)})",
    )
    parser.set_defaults(combine=None, resume=False, workers=None, ray=None)
    if combine:
        parser.add_argument(
            "--combine",
            type=parsed_by(_combined_path),
            metavar="FILE",
            help="also stack the tables with like headers, from all inputs, in one .xlsx, .csv or .parquet",
        )
    if of_results:
        return
    parser.add_argument("--pages", type=parsed_by(_pages), metavar="RANGES", help="of a PDF or TIFF, such as 1-3,7,10-")
    parser.add_argument(
        "--resume", action="store_true", help="keep results made from the same file, options, model and program"
    )
    parser.add_argument("--workers", type=count_from(1), metavar="N", help="share files and pages among N processes")
    parser.add_argument(
        "--ray", metavar="ADDRESS", help="run the workers on a Ray cluster: HOST:PORT, auto, or local to start one"
    )


def chosen_formats(args: argparse.Namespace, of_results: bool) -> list[str]:
    """The combined file is made from each input's JSON."""
    if of_results:
        formats = {*(args.format or (() if args.combine else DEFAULT_REWRITTEN))}
    else:
        formats = {*(args.format or DEFAULT_FORMATS), *(["json"] if args.combine else [])}
    return sorted(formats, key=FORMATS.index)


def check_combined_name(path: Path) -> Path:
    if path.suffix.lower() not in COMBINED_SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(COMBINED_SUFFIXES)}")
    if path.suffix.lower() == ".parquet" and find_spec("pyarrow") is None:
        raise InputError(f"{path}: Parquet needs pyarrow, which is not installed: pip install pyarrow")
    return path


def _combined_path(text: str) -> Path:
    """It is written last, so what would stop that is refused now."""
    path = check_combined_name(user_path(text))
    folder = next(folder for folder in path.absolute().parents if os.path.lexists(folder))
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{path}: a file cannot be written there")
    return path


def _formats(text: str, known: Sequence[str]) -> list[str]:
    names = [name.strip().lower().removeprefix(".") for name in text.split(",")]
    if unknown := [name for name in names if name not in known]:
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(known)}")
    return names


def _pages(text: str) -> str:
    parse_ranges(text)
    return text
