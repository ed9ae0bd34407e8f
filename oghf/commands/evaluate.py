"""`oghf eval`: a folder of results, scored against a user's own labels. See docs/evaluation.md."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oghf.argument_types import count_from
from oghf.commands.label_arguments import add_label_arguments, read_named_labels
from oghf.errors import InputError
from oghf.messages import tell

if TYPE_CHECKING:
    from oghf.data.formats.label_set import LabelSet
    from oghf.data.labels import LabelledImage
    from oghf.document import Page
    from oghf.metrics import Score

HELP = "Score the results of `oghf extract` against your own labels."

REPORT_VERSION = 1
_TITLES = {
    "cell_precision": "Cell precision",
    "cell_recall": "Cell recall",
    "cell_f1": "Cell F1",
    "ap50": "AP50",
    "ap50_95": "AP50:95",
    "adjacency_f1": "Adjacency F1",
    "exact_tables": "Exact tables",
    "exact_text": "Exact text",
    "teds": "TEDS",
    "teds_s": "TEDS-S",
}
_PER_PICTURE = ("cell_f1", "adjacency_f1", "exact_text")  # the worst picture has the lowest mean of these


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_label_arguments(parser)
    parser.add_argument("results", type=Path, metavar="RESULTS", help="a folder of result JSON, or one such file")
    parser.add_argument("--split", choices=("train", "val", "test"), help="score only this split of the labels")
    parser.add_argument(
        "--match",
        choices=("outline", "box", "text"),
        default="outline",
        help="what a label is drawn around: a cell's outline (default), its upright box, or its text",
    )
    parser.add_argument(
        "--worst", type=count_from(0), default=5, metavar="N", help="how many pictures to list (default: 5)"
    )
    parser.add_argument("--no-teds", action="store_true", help="leave out TEDS and TEDS-S, the slowest figures")
    parser.add_argument("--json", action="store_true", help="print JSON, with the figures of every picture")


def run(args: argparse.Namespace) -> int:
    found = read_named_labels(args, need_pictures=False)
    scores = {} if found.faults else _score(_chosen_images(found, args), found, args)
    tell(found.notes + found.faults)
    if found.faults:
        tell(["nothing was scored, since figures with faulty files left out would mislead"])
        return 1
    report = _report(scores, args.match)
    if args.match == "outline" and report["found_cells"] and report["figures"]["cell_precision"] < 50:
        tell(["most found cells match no label; if the labels are drawn around text, use --match text"])
    print(json.dumps(report, indent=2) if args.json else "\n".join(_lines(report, args.worst)))
    return 0


def _chosen_images(found: LabelSet, args: argparse.Namespace) -> list[LabelledImage]:
    from oghf.metrics.score import is_table

    images = [image for image in found.images if not args.split or found.splits.get(image.path) == args.split]
    if not images:
        raise InputError(f"{args.labels}: has no {args.split} split")
    classes = sorted({label.category for image in images for label in image.labels if not is_table(label.category)})
    if not classes:
        raise InputError(f"{args.labels}: has no cell labels")
    if len(classes) > 1 and not args.classes:
        names = ", ".join(map(repr, classes))
        raise InputError(f"{args.labels}: has the classes {names}; name each one that is a cell with --class")
    return images


def _score(images: Sequence[LabelledImage], found: LabelSet, args: argparse.Namespace) -> dict[LabelledImage, Score]:
    """Return the score of every picture, in their order. Faults and notes go to `found`."""
    from tqdm import tqdm

    from oghf.document import Page
    from oghf.metrics.results import paired_pages

    scores = dict.fromkeys(images)
    paired = paired_pages(found, set(images), args.results.expanduser())
    for image, page in tqdm(paired, total=len(images), unit="picture", leave=False, disable=None):
        scores[image] = _score_one(image, page, args)
    missing = [image.path for image, score in scores.items() if score is None]
    if found.faults:
        return {}
    if len(missing) == len(images):
        found.faults.append(f"{args.results}: has no result for any labelled picture, such as {missing[0].stem}.json")
    elif missing:
        hint = "; score one split with --split" if found.splits and not args.split else ""
        found.notes.append(f"pictures without a result, scored as missed: {len(missing)}, such as {missing[0]}{hint}")
    return {
        image: score or _score_one(image, Page(image.width, image.height, []), args) for image, score in scores.items()
    }


def _score_one(image: LabelledImage, page: Page, args: argparse.Namespace) -> Score:
    from oghf.metrics import score_page

    try:
        return score_page(image.labels, page, match=args.match, with_teds=not args.no_teds)
    except InputError as error:
        raise InputError(f"{image.path}: {error}; use --no-teds") from None


def _report(scores: dict[LabelledImage, Score], match: str) -> dict[str, Any]:
    def summary(part: Sequence[Score]) -> dict[str, Any]:
        from oghf.metrics import figures

        return {
            "labelled_cells": sum(score.cells.labelled for score in part),
            "found_cells": sum(score.cells.found for score in part),
            "figures": {name: round(value, 2) for name, value in figures(part).items()},
        }

    pictures = [{"picture": str(image.path)} | summary([score]) for image, score in scores.items()]
    pictures.sort(key=_merit)
    return {"version": REPORT_VERSION, "match": match} | summary(list(scores.values())) | {"pictures": pictures}


def _merit(picture: dict[str, Any]) -> float:
    values = [picture["figures"][name] for name in _PER_PICTURE if name in picture["figures"]]
    return sum(values) / len(values)


def _lines(report: dict[str, Any], worst: int) -> Iterator[str]:
    pictures = report["pictures"]
    yield f"Pictures: {len(pictures)}   Cells labelled: {report['labelled_cells']}   Found: {report['found_cells']}"
    yield ""
    yield from (f"{_TITLES[name]:<16}{value:6.2f}" for name, value in report["figures"].items())
    if flawed := [picture for picture in pictures if _merit(picture) < 100][:worst]:
        columns = {name: _TITLES[name] for name in _PER_PICTURE if name in report["figures"]}
        yield ""
        yield "  ".join([*columns.values(), "Worst pictures"])
        for picture in flawed:
            own = {name: f"{value:.2f}" for name, value in picture["figures"].items()}
            name = "".join(c if c.isprintable() else "?" for c in picture["picture"])
            yield "  ".join([*(own.get(key, "-").rjust(len(title)) for key, title in columns.items()), name])
