"""Photographed tables with their true text, and the grids that a faultless decoder would make of their pieces."""

import re
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple, cast

import cv2
import numpy as np

from oghf.arrays import Image
from oghf.data.pages import page, tables
from oghf.data.pages.drawing import drawn, photographed
from oghf.data.pages.sheet import Font, Sheet
from oghf.data.render.fonts import load_font
from oghf.document import Cell, Table
from oghf.geometry.centre_lines import rotation
from oghf.geometry.polygons import box_around
from oghf.grid.linked import Grid
from oghf.links.evidence import Membership
from oghf.text.detector import default_detector
from oghf.text.finder import find_pieces
from oghf.text.pieces import Pieces

SEED = 2_000_000
KINDS = (tables.line_items, tables.statement, tables.line_items, tables.report, tables.line_items, tables.register)
BENDS = ("fold", "crumple", "curl", "wave", "fold")
MOST_RUNS = 70  # many small tables show more fonts and lights than a few large ones
EMS = (13, 30)  # pixels
DEFOCUS = 0.075  # ems, at most
RARE = 0.4  # of the words


class Face(NamedTuple):
    """All that drawing needs of a `Font`."""

    path: Path
    size: float


class Photo(NamedTuple):
    image: Image
    pieces: Pieces
    grid: Grid
    texts: list[str]  # of the grid's cells

    @property
    def places(self) -> np.ndarray:
        return self.pieces.centres @ rotation(self.pieces.angle) / self.pieces.unit


def photo(number: int, fonts: Sequence[Path]) -> Photo:
    rng, noise = Random(SEED + number), np.random.default_rng(SEED + number)
    while len((sheet := page.table(rng, Font(0), rng.uniform(30, 50), KINDS[number % len(KINDS)])).runs) > MOST_RUNS:
        pass
    _with_rare_words(sheet, number)
    _set_in(sheet, rng.choice(fonts))
    em = rng.uniform(*EMS)
    flat, labels = drawn(sheet, em, rng.choice([0, 0, 90, 170]))
    image, labels = photographed(noise, flat, labels, [BENDS[number % len(BENDS)], "perspective"], em)
    image = cv2.GaussianBlur(image, (0, 0), max(DEFOCUS * em * rng.random(), 0.1))
    cells = [Cell(label.polygon, 1.0, *label.slot) for label in labels if label.slot]
    table = Table(cells, box_around([cell.polygon for cell in cells]), header_rows=1)
    ruled = _is_ruled(sheet)
    pieces, _ = find_pieces(default_detector().find(image), image, [cell.polygon for cell in cells] * ruled)
    slots = Membership.of(pieces.centres, [table])
    contents = [np.flatnonzero((slots.table == 0) & (slots.slots[:, :2] == (c.row, c.col)).all(axis=1)) for c in cells]
    return Photo(image, pieces, Grid(table, contents, ruled=ruled), [label.text or "" for label in labels])


def _with_rare_words(sheet: Sheet, seed: int) -> None:
    """Change some words' vowels. The recogniser guesses common words, which it cannot do for names and products."""

    def changed(found: re.Match[str]) -> str:
        rng = Random(f"{seed} {found[0]}")
        return re.sub("[aeiou]", lambda _: rng.choice("aeiou"), found[0]) if rng.random() < RARE else found[0]

    word = re.compile("[A-Za-z]{4,}")
    sheet.runs = [run._replace(text=word.sub(changed, run.text)) for run in sheet.runs]
    for cell in sheet.tables[0].cells:
        cell.text = word.sub(changed, cell.text or "")


def _set_in(sheet: Sheet, path: Path) -> None:
    """Change the font, and keep each run within the room that it had."""
    font = load_font(path, 100)
    scale = min(1.0, *(run.font.width(run.text) * 100 / run.font.size / font.getlength(run.text) for run in sheet.runs))
    sheet.runs = [run._replace(font=cast(Font, Face(path, run.font.size * scale))) for run in sheet.runs]


def _is_ruled(sheet: Sheet) -> bool:
    rows, columns = sheet.tables[0].shape
    xs, ys = ({round(rule[axis], 1) for rule in sheet.rules if rule[axis] == rule[axis + 2]} for axis in (0, 1))
    return len(xs) > columns and len(ys) > rows
