"""Draws kinds of table without rules whose rows have several lines, and are no further apart than those lines."""

import random
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from oghf.data.labels import Label, Slot

MARGIN = 70
_FONTS = Path(matplotlib.get_data_path()) / "fonts/ttf"
_WORDS = "card payment transfer store market fuel rent office garden north station repair monthly order depot".split()  # noqa: SIM905

Row = list[list[str]]  # for each column, the row's lines; "" where a line is blank


class Form(NamedTuple):
    picture: Path
    texts: list[list[str]]
    ys: list[float]  # of the borders between rows
    xs: list[float]
    labels: list[Label]  # round the text of each cell


def _words(rng: random.Random) -> str:
    return " ".join(rng.sample(_WORDS, rng.randint(1, 3)))


def _amount(rng: random.Random) -> str:
    return f"{rng.uniform(5, 3000):,.2f}"


def _statement(rng: random.Random) -> Row:
    """The date stands on an entry's first line, and its amounts on the last."""
    lines = [_words(rng) for _ in range(rng.randint(1, 3))]
    blank = [""] * (len(lines) - 1)
    date = f"{rng.randint(1, 28):02}.{rng.randint(1, 12):02}.25"
    return [[date, *blank], lines, [*blank, _amount(rng)], [*blank, _amount(rng)]]


def _order(rng: random.Random) -> Row:
    """Every column but the first has a second line, which looks like a row of its own."""
    count, price = (
        [str(rng.randint(10, 99)), rng.choice(["boxes", "pieces"])],
        [_amount(rng), f"VAT {rng.choice([7, 19])}%"],
    )
    return [[f"A-{rng.randint(100, 999)}", ""], [_words(rng), _words(rng)], count, price]


KINDS: dict[str, tuple[list[str], Callable[[random.Random], Row]]] = {
    "statement": (["Date", "Details", "Amount", "Balance"], _statement),
    "order": (["Item", "Article", "Count", "Price"], _order),
}


def draw_form(kind: str, seed: int, folder: Path) -> Form:
    rng, (header, make_row) = random.Random(f"{kind} {seed}"), KINDS[kind]
    rows = [[[name] for name in header], *(make_row(rng) for _ in range(rng.randint(5, 9)))]
    size = rng.randint(17, 23)
    font = ImageFont.truetype(_FONTS / rng.choice(["DejaVuSans.ttf", "DejaVuSerif.ttf", "DejaVuSansMono.ttf"]), size)
    pitch, gap = size * rng.uniform(1.4, 1.7), size * rng.uniform(1.5, 3)
    widths = [max(font.getlength(line) for row in rows for line in row[col]) + gap for col in range(len(header))]
    xs = (MARGIN + np.cumsum([0, *widths])).tolist()
    ys = (MARGIN + pitch * np.cumsum([0, *(len(row[0]) for row in rows)])).tolist()
    image = Image.new("L", (round(xs[-1]) + MARGIN, round(ys[-1]) + MARGIN), rng.randint(235, 255))
    draw, labels = ImageDraw.Draw(image), []
    texts = [["\n".join(filter(None, lines)) for lines in row] for row in rows]
    for row, cells in enumerate(rows):
        for col, lines in enumerate(cells):
            x, anchor = (xs[col] + gap / 2, "lm") if col < 2 else (xs[col + 1] - gap / 2, "rm")
            places = [((x, ys[row] + (index + 0.5) * pitch), line) for index, line in enumerate(lines) if line]
            for place, line in places:
                draw.text(place, line, 20, font, anchor)
            boxes = np.array([draw.textbbox(place, line, font, anchor) for place, line in places])
            (left, top), (right, bottom) = boxes.min(axis=0)[:2], boxes.max(axis=0)[2:]
            corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]], float)
            labels.append(Label(corners, slot=Slot(row, col), text=texts[row][col]))
    folder.mkdir(parents=True, exist_ok=True)
    image.save(picture := folder / f"{kind}-{seed}.png")
    return Form(picture, texts, ys, xs, labels)
