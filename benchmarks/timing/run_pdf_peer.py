"""Runs pdfplumber or camelot on some PDFs, and writes their results in oghf's JSON format.

It runs in the peers' own environment, which has no oghf.
"""

import argparse
import json
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

SCALE = 200 / 72  # oghf's pixels a point

Record = dict[str, Any]  # a page, a table or a cell, as in the result format
Box = Sequence[float]  # left, top, right, bottom, in points from the top left


def pdfplumber(strategy: str, path: Path) -> list[Record]:
    import pdfplumber

    pages = []
    with pdfplumber.open(path) as file:
        for page in file.pages:
            tables = []
            for table in page.find_tables({"vertical_strategy": strategy, "horizontal_strategy": strategy}):
                rows = zip(table.rows, table.extract(), strict=True)
                cells = [pair for row, texts in rows for pair in zip(row.cells, texts, strict=True) if pair[0]]
                # By text, it makes a row of each gap between two lines, which its users drop.
                filled = {box[1] for box, text in cells if text}
                tables.append([(box, text) for box, text in cells if strategy == "lines" or box[1] in filled])
            pages.append(_page(page.width, page.height, tables))
            page.close()
    return pages


def camelot(flavor: str, path: Path) -> list[Record]:
    import camelot
    import pypdfium2

    found = camelot.read_pdf(str(path), pages="all", flavor=flavor, suppress_stdout=True)
    pages = []
    for number, page in enumerate(pypdfium2.PdfDocument(path), 1):
        width, height = page.get_size()
        tables = [_camelot_cells(table, height) for table in found if int(table.page) == number]
        pages.append(_page(width, height, tables))
    return pages


def _camelot_cells(table: Any, height: float) -> list[tuple[Box, str]]:
    """It lists every slot, and the edges that each has. Slots with no edge between them are one cell."""
    slots, texts, taken = table.cells, table.df.to_numpy(), set()
    cells: list[tuple[Box, str]] = []
    ruled = any(slot.right for row in slots for slot in row)
    for top, row in enumerate(slots):
        for left, first in enumerate(row):
            if (top, left) in taken:
                continue
            bottom, right = top, left
            while ruled and right + 1 < len(row) and not row[right].right and (top, right + 1) not in taken:
                right += 1
            while ruled and bottom + 1 < len(slots) and not slots[bottom][left].bottom:
                bottom += 1
            own = [(r, c) for r in range(top, bottom + 1) for c in range(left, right + 1)]
            taken.update(own)
            last = slots[bottom][right]
            text = " ".join(filter(None, (texts[slot] for slot in own)))
            cells.append(((first.x1, height - first.y2, last.x2, height - last.y1), text))
    return cells


def _page(width: float, height: float, tables: list[list[tuple[Box, str]]]) -> Record:
    return {"width": round(width * SCALE), "height": round(height * SCALE), "tables": [_table(t) for t in tables if t]}


def _table(cells: list[tuple[Box, str]]) -> Record:
    boxes = [[round(value * SCALE, 1) for value in box] for box, _ in cells]
    lefts, tops = (sorted({box[axis] for box in boxes}) for axis in (0, 1))
    records = [
        {
            "polygon": [[x0, y0], [x1, y0], [x1, y1], [x0, y1]],
            "row": tops.index(y0),
            "col": lefts.index(x0),
            "rowspan": max(sum(y0 <= top < y1 for top in tops), 1),
            "colspan": max(sum(x0 <= left < x1 for left in lefts), 1),
            "text": text or "",
        }
        for (x0, y0, x1, y1), (_, text) in zip(boxes, cells, strict=True)
    ]
    return {"box": [lefts[0], tops[0], max(box[2] for box in boxes), max(box[3] for box in boxes)], "cells": records}


READERS: dict[str, Callable[[Path], list[Record]]] = {
    **{f"pdfplumber-{strategy}": partial(pdfplumber, strategy) for strategy in ("lines", "text")},
    **{f"camelot-{flavor}": partial(camelot, flavor) for flavor in ("lattice", "stream", "hybrid")},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reader", choices=READERS)
    parser.add_argument("pdfs", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    args.out.mkdir(parents=True, exist_ok=True)
    failures = 0
    for path in args.pdfs:
        try:
            pages = READERS[args.reader](path)
        except Exception as error:  # a file that the peer cannot read counts as one without tables
            print(f"{path}: {error!r}", file=sys.stderr)
            pages, failures = [], failures + 1
        (args.out / f"{path.stem}.json").write_text(json.dumps({"version": 1, "source": path.name, "pages": pages}))
    sys.exit(failures == len(args.pdfs))


if __name__ == "__main__":
    main()
