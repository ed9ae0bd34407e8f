"""Draws the pages in tests/pages/files that are not there yet, each with its truth: python -m tests.pages.draw

The files are stored, so that a change to the generator changes no test. To draw a page again, delete it first.
"""

import json
from pathlib import Path
from random import Random
from zlib import crc32

import numpy as np
from PIL import Image

from oghf.data.deform import warp_image, warp_labels
from oghf.data.labels import Label, Slot
from oghf.data.pages.drawing import MARGIN, drawn, photographed
from oghf.data.pages.sheet import MONOSPACED, Font
from oghf.data.warps import Wave
from oghf.geometry.turns import from_upright
from tests.pages import layouts, pdf_writer

FOLDER = Path(__file__).with_name("files")
EM = 16  # pixels

# A file's name: its layout, its rules, and what happens to the page.
PAGES = {
    "invoice.pdf": (layouts.invoice, "header"),
    "invoice-column-rules.pdf": (layouts.invoice, "columns"),
    "statement.pdf": (layouts.statement, "none"),
    "receipt.pdf": (layouts.receipt, "none"),
    "label.pdf": (layouts.label, "framed rows"),
    "timetable.pdf": (layouts.timetable, "header"),
    "form.pdf": (layouts.form, "grid"),
    "wrapped-cells.pdf": (layouts.wrapped_cells, "three"),
    "two-level-header.pdf": (layouts.two_level_header, "three"),
    "row-spans.pdf": (layouts.row_spans, "rows"),
    "stacked.pdf": (layouts.stacked_tables, "three"),
    "side-by-side.pdf": (layouts.side_by_side, "three"),
    "prose.pdf": (layouts.prose, None),
    "chart.pdf": (layouts.chart, None),
    "660-rows.pdf": (layouts.rows_660, "three"),
    "50-tables.pdf": (layouts.tables_50, "grid"),
    "on-its-side.pdf": (layouts.report, "three", "turned"),
    "table-in-prose.png": (layouts.table_in_prose, "none"),
    "two-level-header.png": (layouts.two_level_header, "three"),
    "side-by-side.png": (layouts.side_by_side, "header"),
    "chart.png": (layouts.chart, None),
    "light-on-dark.png": (layouts.report, "none", "dark"),
    "on-its-side.png": (layouts.report, "three", "turned"),
    "timetable-bent.png": (layouts.timetable, "none", "bent"),
    "wrapped-cells-bent.png": (layouts.wrapped_cells, "rows", "bent"),
    "row-spans-bent.png": (layouts.row_spans, "grid", "bent"),
    "invoice-folded.jpg": (layouts.invoice, "header", "fold"),
    "statement-curled.jpg": (layouts.statement, "rows", "curl"),
    "receipt-crumpled.jpg": (layouts.receipt, "none", "crumple"),
    "label-on-a-tin.jpg": (layouts.label, "framed rows", "cylinder"),
    "form-at-an-angle.jpg": (layouts.form, "grid", "perspective"),
    "prose-curled.jpg": (layouts.prose, None, "curl"),
}


def text_labels(sheet, em):
    """Return a box round the text of each cell that has any."""
    corners = {}
    for run in (run for run in sheet.runs if run.table >= 0):
        width, half = run.font.width(run.text), 0.35 * run.font.size
        own = [(run.x, run.y - half), (run.x + width, run.y + half)]
        if run.sideways:
            own = [(run.x - half, run.y - width / 2), (run.x + half, run.y + width / 2)]
        corners.setdefault((run.table, *run.slots[:2]), []).extend(own)
    labels = []
    for number, table in enumerate(sheet.tables):
        for cell in (cell for cell in table.cells if cell.text):
            points = (np.array(corners[number, cell.row, cell.col]) + MARGIN) * em
            (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
            box = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
            labels.append(Label(box, "cell", Slot(cell.row, cell.col, cell.rowspan, cell.colspan), number, cell.text))
    return labels


def picture_of(sheet, effect, rng):
    image, labels = drawn(sheet, EM)[0], text_labels(sheet, EM)
    if effect == "bent":
        wave = Wave(0.9 * EM, 28 * EM)
        return warp_image(image, wave, np.full_like(image, 255)), warp_labels(labels, wave, *image.shape[1::-1])
    if effect in (None, "turned", "dark"):
        return {"turned": np.rot90(image, -1), "dark": np.uint8(235 - 0.8 * image)}.get(effect, image), labels
    return photographed(rng, image, labels, [effect], EM)


def write(path, layout, ruling, effect=None):
    seed, typed, turns = crc32(path.name.encode()), path.suffix == ".pdf", int(effect == "turned")
    font = Font(MONOSPACED if layout is layouts.receipt else pdf_writer.TIMES if typed else seed % 2)
    sheet = layout(Random(seed), font, ruling)
    if typed:
        path.write_bytes(pdf_writer.pdf_of(sheet, turns))
        labels = text_labels(sheet, pdf_writer.EM)
        size = [round((side + 2 * MARGIN) * pdf_writer.EM, 2) for side in (sheet.width, sheet.height)][:: 1 - 2 * turns]
    else:
        image, labels = picture_of(sheet, effect, np.random.default_rng(seed))
        picture, size = Image.fromarray(image), image.shape[1::-1]
        picture.convert("L" if path.suffix == ".png" else "RGB").save(path, optimize=True, quality=80)
    outlines = (from_upright(label.polygon.astype(float), turns, size).round(1).ravel().tolist() for label in labels)
    cells = ",\n".join(json.dumps([x.table, *x.slot, x.text, own]) for x, own in zip(labels, outlines, strict=True))
    fields = '["table", "row", "col", "rowspan", "colspan", "text", "outline of the text"]'
    truth = f'{{"size": {list(size)}, "fields": {fields}, "cells": [\n{cells}\n]}}\n'
    path.with_name(f"{path.name}.json").write_text(truth)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, recipe in PAGES.items():
        if not (FOLDER / name).exists():
            write(FOLDER / name, *recipe)
