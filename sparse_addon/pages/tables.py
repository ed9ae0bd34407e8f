"""Table blocks, each trimmed to its print: real crops, ruled ones, and ones with few rules or none."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.labels import LabelledImage
from oghf.data.render.layout import random_layout
from oghf.data.render.paint import WHITE, blank, blend, fill, is_dark, log_uniform, mix
from oghf.data.render.table import draw_table
from oghf.geometry.resizing import resized
from oghf.io.sources.pages import read_image
from sparse_addon.data.ink import trimmed
from sparse_addon.data.sources import bounds
from sparse_addon.pages.type import Style

RULE_REACH = 9  # pixels outside a crop's labels in which its outer rules may lie


def real_table(rng: Generator, picture: LabelledImage, width: int) -> Image:
    """Cut the table from its picture, which may show parts of a caption too."""
    image, boxes = read_image(picture.path), bounds(picture.labels)
    left, top = (boxes[:, :2].min(axis=0) - 2).clip(0).astype(int)
    right, bottom = (boxes[:, 2:].max(axis=0) + 3).astype(int)
    rules = np.flatnonzero((image[:, left:right, 1] < 235).mean(axis=1) > 0.9)
    rules = rules[(rules >= top - RULE_REACH) & (rules < bottom + RULE_REACH)]
    table = trimmed(image[rules.min(initial=top) : rules.max(initial=bottom) + 1, left:right])
    zoom = min(width / table.shape[1], rng.uniform(0.8, 1.6))
    return resized(table, (max(int(table.shape[1] * zoom), 1), max(int(len(table) * zoom * rng.uniform(0.9, 1.2)), 1)))


def ruled_table(rng: Generator, style: Style, width: int, height: int) -> Image:
    """One of the cell model's: forms, puzzles, spans and fills."""
    zoom = rng.uniform(1.1, 1.8)
    canvas = blank(int(width * zoom), int(height * zoom), WHITE)
    layout = random_layout(rng, (4, 4, canvas.shape[1] - 4, len(canvas) - 4))
    draw_table(rng, canvas, layout, WHITE, style.chinese, 0)
    return trimmed(resized(canvas, (width, height)))


def report_table(rng: Generator, style: Style, width: int, height: int) -> Image:
    """Names down the left and figures or short texts beside them, with any amount of ruling.

    It fills the room that a page has left. `structured.py` lets the text set the size, and labels rows and columns.
    """
    step, wordy = style.body.height, rng.random() < 0.25
    columns = int(rng.integers(2, max(min(width // (step * (7 if wordy else 4)), 11), 2) + 1))
    weights = rng.uniform(0.7, 2, columns) if wordy else np.array([rng.uniform(1, 3.5), *np.ones(columns - 1)])
    if apart := rng.random() < 0.25:  # a wide gap after the names, with little to tie the two sides together
        columns = min(columns, int(rng.integers(2, 5)))
        weights, wordy = np.array([rng.uniform(1, 2.5) * (columns - 1), *np.ones(columns - 1)]), False
    phrases = apart and columns == 2 and rng.random() < 0.6
    xs = np.append(0, np.cumsum(weights) / weights.sum() * (width - 1)).astype(int).tolist()
    pad, ys = int(step * log_uniform(rng, 0.1, 0.9)), [0]
    lines: list[int] = []
    while ys[-1] < height - step or len(lines) < 3:
        lines.append(
            int(rng.integers(1, 6 if wordy and lines else 3)) if wordy or not lines or rng.random() < 0.08 else 1
        )
        ys.append(ys[-1] + lines[-1] * step + pad)
    look = rng.choice(["bare", "three rules", "rows", "grid", "columns"], p=[0.12, 0.28, 0.17, 0.35, 0.08])
    look = "grid" if wordy and look == "bare" else look
    look = rng.choice(["bare", "three rules"], p=[0.3, 0.7]) if apart else look
    canvas, banner, striped = blank(width, ys[-1] + 1, WHITE), rng.random() < 0.3, rng.random() < 0.15
    align, blanks = rng.choice([1, 1, 0.5]), rng.choice([0, 0, 0.15, 0.4])
    for row, (top, count) in enumerate(zip(ys, lines, strict=False)):
        tint = rng.choice([0.3, 1]) if banner and row == 0 else 0.15 * (striped and row % 2 == 0)
        fill(canvas, (0, top, width, ys[row + 1]), ground := mix(WHITE, style.accent, tint))
        section = row > 0 and row < len(lines) - 2 and not wordy and rng.random() < 0.06
        for column in range(1 if section else columns):
            if row and column and rng.random() < blanks:
                continue
            words, room = wordy or phrases or row == 0 or column == 0, max(xs[column + 1] - xs[column] - 8, 2)
            pen = style.bold if row == 0 or section else style.body if words else style.numbers
            for line in range(int(rng.integers(1, count + 1)) if words and column else count if words else 1):
                length = room * rng.uniform(0.8 if count > 1 else 0.4, 1) * (0.5 if apart and not column else 1)
                text = pen.line(rng, length, 99 if words else 1)
                x = xs[column] + 4 + (0 if wordy or column == 0 else int((room - text.shape[1]) * align))
                blend(canvas, text, x, top + pad // 2 + line * step, WHITE if is_dark(ground) else style.ink)
    _rule(canvas, xs, ys, look, mix(style.ink, WHITE, rng.choice([0, 0, 0.6])))
    return trimmed(canvas)


def _rule(canvas: Image, xs: list[int], ys: list[int], look: str, colour: tuple[int, int, int]) -> None:
    canvas[ys if look in ("rows", "grid") else [] if look == "bare" else [0, ys[1], ys[-1]]] = colour
    for x in xs if look in ("grid", "columns") else []:
        cv2.line(canvas, (x, 0), (x, ys[-1]), colour)
