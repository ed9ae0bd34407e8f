"""`oghf extract`: files, folders and globs to a folder of results."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import oghf
from oghf.cli import error_line, message_line
from oghf.errors import InputError
from oghf.io.inputs import find_inputs
from oghf.io.page_ranges import parse_ranges
from oghf.io.results_folder import ResultsFolder
from oghf.io.save import FORMATS
from oghf.io.settings import fingerprint
from oghf.io.stamps import stamp_of

if TYPE_CHECKING:
    from tqdm import tqdm

HELP = "Find the tables in pictures and PDFs, and write their cells and text."
_DEFAULT_FORMATS = ["json", "png"]
_COUNTED = {"tables": "table", "read": "file"}
_REMARKS = {"bare": "without a table", "kept": "done before", "failed": "failed"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="a picture, a PDF, a folder or a glob")
    parser.add_argument("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    parser.add_argument(
        "--format",
        type=_formats,
        action="extend",
        metavar="LIST",
        help=f"any of {','.join(FORMATS)} (default: {','.join(_DEFAULT_FORMATS)})",
    )
    parser.add_argument("--pages", type=_pages, metavar="RANGES", help="of a PDF or TIFF, such as 1-3,7,10-")
    parser.add_argument("--no-ocr", action="store_true", help="find the cells, and read no text")
    parser.add_argument("--model", type=Path, metavar="FILE", help="your own weights, in place of the shipped ones")
    parser.add_argument(
        "--resume", action="store_true", help="keep results made from the same file, options, model and program"
    )


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from oghf.pipeline import load_finder

    sources, errors = find_inputs(args.inputs)
    for error in errors:
        print(error_line(error), file=sys.stderr)
    if not sources:
        return 1
    load_finder(args.model)  # a bad model is one error, not one for each input
    formats = sorted(set(args.format or _DEFAULT_FORMATS), key=FORMATS.index)
    settings = fingerprint(args.model, (formats, args.pages, args.no_ocr))
    folder = ResultsFolder(args.out.expanduser(), sources, formats, settings)
    tally = Counter(failed=len(errors))
    with tqdm(sources, unit="file", leave=False, disable=None) as bar:  # None: on a terminal only
        try:
            for source in bar:
                tally.update(_try_file(source, args, folder, bar))
        except KeyboardInterrupt:
            bar.write("oghf: interrupted; the same command with --resume goes on from here", file=sys.stderr)
            return 130
    if tally["read"] or tally["kept"]:
        print(message_line(_summary(tally, args.out)), file=sys.stderr)
    return 1 if tally["failed"] else 0


def _try_file(source: Path, args: argparse.Namespace, folder: ResultsFolder, bar: tqdm) -> dict[str, int]:
    def show_pages(done: int, total: int) -> None:
        bar.set_postfix_str(f"page {done + 1} of {total}" if done < total else "")

    try:
        if args.resume and folder.is_done(source):
            return {"kept": 1}
        stamp = stamp_of(source)
        document = oghf.extract(source, pages=args.pages, ocr=not args.no_ocr, model=args.model, progress=show_pages)
        renamed = folder.store(source, document, stamp)
    except Exception as error:  # even a fault of ours on one picture must not cost the rest of a night's batch
        ours = message_line(f"{source}: failed with {type(error).__name__}: {error}")
        line = error_line(error) if isinstance(error, InputError | OSError) else ours
        warning = "; the results of an earlier run are still there" if folder.has_results(source) else ""
        bar.write(line + warning, file=sys.stderr)
        return {"failed": 1}
    if renamed:
        bar.write(message_line(f"{source}: saved as {', '.join(renamed)}, to replace no other file"), file=sys.stderr)
    return {"read": 1, "tables": len(document.tables), "bare": not document.tables}


def _summary(tally: Counter[str], out: Path) -> str:
    tables, files = (f"{tally[key]} {noun}{'s' * (tally[key] != 1)}" for key, noun in _COUNTED.items())
    remarks = "".join(f", {tally[key]} {remark}" for key, remark in _REMARKS.items() if tally[key])
    return f"{tables} in {files}{remarks}; results are in {out}"


def _formats(text: str) -> list[str]:
    names = [name.strip().lower().removeprefix(".") for name in text.split(",")]
    if unknown := [name for name in names if name not in FORMATS]:
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(FORMATS)}")
    return names


def _pages(text: str) -> str:
    try:
        parse_ranges(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    return text
