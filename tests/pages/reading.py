"""Reads the stored pages with the shipped models. `python -m tests.pages.reading` prints FLOORS afresh."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

import oghf
from oghf.data.labels import Label, Slot
from oghf.geometry.polygons import to_shapes
from oghf.metrics import figures, score_page

FOLDER = Path(__file__).with_name("files")
NAMES = sorted(path.name for path in FOLDER.iterdir() if path.with_name(f"{path.name}.json").exists())
SLACK = 3  # points under today's figure, for the arithmetic of other machines


class Outcome(NamedTuple):
    found: (
        list  # each table's cells that have text, as (row, col, rowspan, colspan, text); a picture's text is not read
    )
    true: list
    figure: float  # adjacency F1, in percent; on a page without a table, 100 less the cells found


def read(name):
    truth, typed = json.loads((FOLDER / f"{name}.json").read_text()), name.endswith(".pdf")
    (page,) = oghf.extract(FOLDER / name, ocr=typed).pages
    scale = np.divide((page.width, page.height), truth["size"])
    labels = [
        Label(np.reshape(outline, (-1, 2)) * scale, "cell", Slot(*slot), table, text)
        for table, *slot, text, outline in truth["cells"]
    ]
    scores = figures([score_page(labels, page, match="text")])
    figure = scores["adjacency_f1"] if labels else 100 - sum(max(len(table.cells), 1) for table in page.tables)
    true = [[(*x.slot, x.text) for x in labels if x.table == number] for number in sorted({x.table for x in labels})]
    found = [_written(table, None if typed else labels) for table in page.tables]
    return Outcome(sorted(found), sorted(true), figure)


def _written(table, labels):
    """Where no text was read, a cell gets that of the labels which lie in it."""
    texts = [cell.text for cell in table.cells]
    if labels is not None:
        middles = shapely.point_on_surface(to_shapes([label.polygon for label in labels]))
        held = (shapely.contains(shape, middles) for shape in to_shapes([cell.polygon for cell in table.cells]))
        texts = [" ".join(labels[index].text for index in np.flatnonzero(own)) for own in held]
    return [(c.row, c.col, c.rowspan, c.colspan, text) for c, text in zip(table.cells, texts, strict=True) if text]


if __name__ == "__main__":
    print("FLOORS = {")
    for name in NAMES:
        if (outcome := read(name)).found != outcome.true:
            print(f'    "{name}": {max(int(outcome.figure) - SLACK, 1)},', flush=True)
    print("}")
