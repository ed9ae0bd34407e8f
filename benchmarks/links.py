"""Scores the whole reader on pictures that no training run has seen. Weights and constants are chosen on these.

    python benchmarks/links.py [--source LABELS] [--links FILE] [--count N] [--worst N]

`pages` are generated pages, deformed and photographed. `flat` are the pictures that `oghf train-links --flat` holds out
of the source, and `bent` the same, deformed and photographed. No text is read. The last lines show how often a cell of
each score matches a true one.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from random import Random

import cv2
import numpy as np
from reading.reliability import print_reliability

import oghf
from oghf.argument_types import count_from
from oghf.arrays import Image
from oghf.data.formats import read_labels
from oghf.data.labels import Label, LabelledImage, Slot
from oghf.data.pages import page
from oghf.data.pages.drawing import drawn, photographed
from oghf.io.sources.pages import read_image
from oghf.metrics import figures, score_page
from oghf.training.picture_sets import split
from oghf.training.true_tables import true_tables

FIGURES = ("cell_f1", "adjacency_f1", "teds_s", "exact_tables")
PAGES, FLAT, BENT = 48, 150, 60  # pictures
BINS = (0.5, 0.65, 0.8, 0.9, 0.99)
FIRST_SEED = 10**6
EM, CROP_ZOOM, CROP_TEXT = (
    20,
    1.6,
    12,
)  # pixels to a page's em; a crop is enlarged to bend, and its text is then so high
KINDS = (page.invoice, page.invoice, page.article, None)
PAGE_BENDS, CROP_BENDS = ("fold", "crumple", "curl"), ("wave", "cylinder", "curl", "fold")

Example = tuple[Image, list[Label]]


def pages() -> Iterator[Example]:
    for number in range(PAGES):
        sheet = page.random_page(Random(FIRST_SEED + number), KINDS[number % len(KINDS)])
        bends = [PAGE_BENDS[number % len(PAGE_BENDS)], "perspective"]
        yield photographed(np.random.default_rng(number), *drawn(sheet, EM), bends, EM)


def flat(pictures: Sequence[LabelledImage]) -> Iterator[Example]:
    for picture in pictures:
        labels = [
            Label(cell.polygon, slot=Slot(cell.row, cell.col, cell.rowspan, cell.colspan), table=number)
            for number, table in enumerate(true_tables(picture.labels, False))
            for cell in table.cells
        ]
        yield read_image(picture.path), labels


def bent(pictures: Sequence[LabelledImage]) -> Iterator[Example]:
    for number, (image, labels) in enumerate(flat(pictures)):
        image = cv2.resize(image, None, fx=CROP_ZOOM, fy=CROP_ZOOM, interpolation=cv2.INTER_CUBIC)
        labels = [replace(label, polygon=label.polygon * CROP_ZOOM) for label in labels]
        yield photographed(np.random.default_rng(number), image, labels, [CROP_BENDS[number % 4]], CROP_TEXT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--source", type=Path, help="flat pictures with labelled grids, as training was given")
    parser.add_argument("--links", type=Path, help="in place of the shipped link network")
    parser.add_argument("--count", type=count_from(1), help=f"the most pictures a set ({PAGES}, {FLAT} and {BENT})")
    parser.add_argument("--worst", type=count_from(0), default=0, help="list so many of each set's pictures, by number")
    args = parser.parse_args()
    sets = {"pages": pages()}
    if args.source:
        held_out = split(read_labels(args.source))[1]
        sets |= {"flat": flat(held_out[:FLAT]), "bent": bent(held_out[:BENT])}
    every = []
    for name, examples in sets.items():
        scores = [
            score_page(labels, oghf.extract(image, ocr=False, links=args.links).pages[0], with_teds=True)
            for image, labels in islice(examples, args.count)
        ]
        every += scores
        found = figures(scores)
        print(f"{name}, {len(scores)} pictures:", ", ".join(f"{x} {found[x]:.1f}" for x in FIGURES if x in found))
        for f1, number in sorted((score.links.f1, number) for number, score in enumerate(scores))[: args.worst]:
            print(f"  {number}: adjacency_f1 {100 * f1:.1f}")
    confidences = np.concatenate([np.asarray(each.confidences) for each in every])
    print_reliability(confidences, np.concatenate([np.asarray(each.hits)[0] for each in every]), BINS)


if __name__ == "__main__":
    main()
