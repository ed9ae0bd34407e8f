"""Scores cells and grids on pictures that no training run has seen. Thresholds are chosen on these.

    python benchmarks/validation.py [--source LABELS] [--model FILE] [--cells-from edges] [--sets kinds]

Each of the generator's kinds is a set, at 900 px, and `kinds` names them all. `scenes` is their default mix.
`clean` is its sheets, half of them bent, with no camera. `held out` is the source's validation split, bent and shaded.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

import numpy as np

from oghf.arrays import Image
from oghf.cells import decode
from oghf.cells.finder import CellFinder
from oghf.data.camera import corner_shadow
from oghf.data.deform import similarity, warp_image, warp_labels
from oghf.data.generate import Examples, Recipe
from oghf.data.kinds import KINDS
from oghf.data.labels import Label
from oghf.data.render.sheet import random_sheet
from oghf.data.warps import Chain, random_warp
from oghf.document import Cell, Page
from oghf.grid.tables import build_tables
from oghf.io.sources.pages import read_image
from oghf.metrics import figures, score_page

SEED = 7
BENDS = ("wave", "cylinder", "curl", "fold")
MARGIN = 20  # pixels


Example = tuple[Image, list[Label]]


def scenes(kind: str | None = None) -> Iterator[Example]:
    seed = SEED if kind is None else SEED + 1 + list(KINDS).index(kind)  # or kinds would share their sheets
    examples = Examples(Recipe(size=900, seed=seed, kind=kind))
    return (examples.make("val", index) for index in count())


def clean() -> Iterator[Example]:
    for index in count():
        rng = np.random.default_rng([SEED, index])
        yield _bent(rng, *random_sheet(rng), [BENDS[index // 2 % len(BENDS)]] if index % 2 else [])


def held_out(source: str) -> Iterator[Example]:
    for index, picture in enumerate(2 * list(Examples(Recipe(source=source)).sources["val"])):
        rng = np.random.default_rng([SEED, index])
        yield _bent(rng, read_image(picture.path), picture.labels, [BENDS[rng.integers(len(BENDS))]])


def _bent(rng: np.random.Generator, image: Image, labels: list[Label], kinds: list[str]) -> Example:
    height, width = image.shape[:2]
    zoom, bend = max(900 / max(width, height), 1), random_warp(rng, width, height, kinds)
    page = bend.forward(np.stack(np.meshgrid(*np.linspace(0, (width, height), 20).T), axis=-1).reshape(-1, 2))
    warp = Chain([bend, similarity(zoom, 0, page.min(axis=0), (MARGIN, MARGIN))])
    width, height = (np.ptp(page, axis=0) * zoom + 2 * MARGIN).astype(int).tolist()
    image = warp_image(image, warp, np.full((height, width, 3), 255, np.uint8), zoom)
    if kinds and rng.random() < 0.5:
        image = (image * corner_shadow(width, height, (0, 0), 0.2, 0.8)[..., None]).astype(np.uint8)
    return image, warp_labels(labels, warp, width, height, zoom)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--source", help="the labelled pictures that training was given")
    parser.add_argument("--model", type=Path)
    parser.add_argument("--count", type=int, default=20, help="pictures a set (%(default)s)")
    parser.add_argument(
        "--sets", nargs="+", choices=["kinds", *KINDS, "scenes", "clean"], default=["kinds", "scenes", "clean"]
    )
    parser.add_argument("--cells-from", choices=["fusion", "edges", "instances", "labels"], default="fusion")
    args = parser.parse_args()
    finder = CellFinder(args.model)
    if args.cells_from == "instances":
        finder.network = finder.network._replace(options=replace(finder.network.options, edges=False))
    if args.cells_from == "edges":
        decode.FUSED_INSTANCE_SCORE = 1.0  # which none reaches
    names = [name for chosen in args.sets for name in (KINDS if chosen == "kinds" else [chosen])]
    sets = {name: clean() if name == "clean" else scenes(name if name in KINDS else None) for name in names}
    if args.source:
        sets["held out"] = held_out(args.source)
    for name, examples in sets.items():
        scores, table_counts = [], []
        for image, labels in islice(examples, args.count):
            cells = [Cell(label.polygon) for label in labels] if args.cells_from == "labels" else finder.find(image)
            tables = build_tables(cells, image)
            scores.append(score_page(labels, Page(image.shape[1], image.shape[0], tables)))
            table_counts.append(len(tables))
        found = {"false_tables_per_100": 100 * float(np.mean(table_counts))} if name == "negative" else figures(scores)
        print(f"{name:9}", *(f"{key} {value:5.1f}" for key, value in found.items()), sep="  ", flush=True)


if __name__ == "__main__":
    main()
