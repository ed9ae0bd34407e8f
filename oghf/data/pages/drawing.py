"""Draws a page, and photographs it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from PIL import Image as Pillow
from PIL import ImageDraw

from oghf.arrays import Image
from oghf.data.camera import photograph
from oghf.data.creases import creased
from oghf.data.deform import similarity, warp_image, warp_labels
from oghf.data.labels import Label, Slot
from oghf.data.pages.sheet import Sheet
from oghf.data.render.backgrounds import random_background
from oghf.data.render.fonts import load_font
from oghf.data.warps import Chain, random_warp

MARGIN = 4.0  # ems
BASELINE = 0.33  # below the middle of a line, in its font's size
DARK = 0.5  # on a darker fill, text is white


def ground_at(sheet: Sheet, x: float, y: float) -> float:
    return next((own for (l, t, r, b), own in reversed(sheet.fills) if l <= x <= r and t <= y <= b), 1.0)  # noqa: E741


def drawn(sheet: Sheet, em: float, rule_grey: int = 0) -> tuple[Image, list[Label]]:
    """Return the flat page at `em` pixels to the em, and its cells."""
    page = Pillow.new("L", (round((sheet.width + 2 * MARGIN) * em), round((sheet.height + 2 * MARGIN) * em)), 255)
    pen = ImageDraw.Draw(page)
    for box, brightness in sheet.fills:
        pen.rectangle([(side + MARGIN) * em for side in box], round(255 * brightness))
    for rule in sheet.rules:
        pen.line([(side + MARGIN) * em for side in rule], rule_grey, max(round(em / 14), 1))
    for run in sheet.runs:
        size, x, y = run.font.size * em, (run.x + MARGIN) * em, (run.y + MARGIN) * em
        font, ink = load_font(run.font.path, size), 255 if ground_at(sheet, run.x, run.y) < DARK else 10
        if run.sideways:
            mask = Pillow.new("L", (int(font.getlength(run.text)) + 2, int(1.4 * size)))
            ImageDraw.Draw(mask).text((1, (0.7 + BASELINE) * size), run.text, 255, font, "ls")
            page.paste(ink, (int(x - mask.height / 2), int(y - mask.width / 2)), mask.rotate(90, expand=True))
        else:
            pen.text((x, y + BASELINE * size), run.text, ink, font, "ls")
    labels = [
        Label(
            (cell.polygon + MARGIN) * em,
            "cell",
            Slot(cell.row, cell.col, cell.rowspan, cell.colspan),
            number,
            cell.text,
        )
        for number, table in enumerate(sheet.tables)
        for cell in table.cells
    ]
    return np.array(page.convert("RGB")), labels


def photographed(
    rng: Generator, page: Image, labels: Sequence[Label], bends: Sequence[str], text_height: float
) -> tuple[Image, list[Label]]:
    """Return the whole page, deformed by each of `bends` and lying on a desk, at the same scale."""
    height, width = page.shape[:2]
    if {"fold", "crumple"} & set(bends):
        page = creased(rng, page)
    posed = Chain([random_warp(rng, width, height, bends), similarity(1, rng.normal(0, 0.1), (0, 0), (0, 0))])
    rim = posed.forward(np.stack(np.meshgrid(np.linspace(0, width, 17), np.linspace(0, height, 17)), -1).reshape(-1, 2))
    warp = Chain([posed, similarity(1, 0, rim.min(axis=0), (text_height, text_height))])
    width, height = (np.ptp(rim, axis=0) + 2 * text_height).astype(int).tolist()
    image = warp_image(page, warp, random_background(rng, width, height))
    moved = [replace(label, polygon=label.polygon.astype(float)) for label in warp_labels(labels, warp, width, height)]
    return photograph(rng, image, text_height), moved
