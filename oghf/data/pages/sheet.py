"""A page, or a block of one, as coordinates. Lengths are in ems of the body text."""

from __future__ import annotations

import importlib.util
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from oghf.data.render.fonts import load_font
from oghf.document import Table

# Regular and bold, of those that matplotlib carries, so that a seed gives the same page on every machine.
FAMILIES = (
    ("DejaVuSans", "DejaVuSans-Bold"),
    ("DejaVuSerif", "DejaVuSerif-Bold"),
    ("STIXGeneral", "STIXGeneralBol"),
    ("STIXGeneralItalic", "STIXGeneralBolIta"),
    ("DejaVuSansMono", "DejaVuSansMono-Bold"),
)
MONOSPACED = 4
Box = tuple[float, float, float, float]  # left, top, right, bottom


class Font(NamedTuple):
    family: int
    size: float = 1.0
    bold: bool = False

    @property
    def path(self) -> Path:
        spec = importlib.util.find_spec("matplotlib")
        assert spec and spec.origin
        return Path(spec.origin).parent / "mpl-data/fonts/ttf" / f"{FAMILIES[self.family][self.bold]}.ttf"

    def width(self, text: str) -> float:
        return self.size * sum(map(_advances(self.family, self.bold).__getitem__, text))

    def wrapped(self, text: str, width: float) -> list[str]:
        lines: list[str] = []
        for paragraph in text.split("\n") if text else ():
            used = np.inf
            for word in paragraph.split(" "):
                if (used := used + self.width(" " + word)) <= width + 1e-6:
                    lines[-1] += " " + word
                else:
                    lines.append(word)
                    used = self.width(word)
        return lines


class _Advances(dict[str, float]):
    def __init__(self, path: Path) -> None:
        self._font = load_font(path, 200)

    def __missing__(self, letter: str) -> float:
        return self.setdefault(letter, self._font.getlength(letter) / 200)


@cache
def _advances(family: int, bold: bool) -> _Advances:
    return _Advances(Font(family, 1, bold).path)


class Run(NamedTuple):
    """Text on one line."""

    text: str
    x: float  # of its left end; of its middle, if it is on its side
    y: float  # of its middle
    font: Font
    table: int = -1
    slots: tuple[int, int, int, int] = (-1, -1, -1, -1)  # its cell's top, left, bottom and right grid line
    header: bool = False
    caption: bool = False
    sideways: bool = False  # it reads upwards


@dataclass
class Sheet:
    width: float = 0.0
    height: float = 0.0
    runs: list[Run] = field(default_factory=list)
    rules: list[Box] = field(default_factory=list)  # level or upright, from end to end
    fills: list[tuple[Box, float]] = field(default_factory=list)  # with their brightness, in the order of painting
    tables: list[Table] = field(default_factory=list)

    def write(self, text: str, left: float, right: float, y: float, font: Font, align: float = 0.0) -> None:
        """`align` is 0 for flush left, 0.5 for centred and 1 for flush right."""
        self.runs.append(Run(text, left + align * (right - left - font.width(text)), y, font))
        self.height = max(self.height, y + 0.6 * font.size)

    def frame(self, box: Box) -> None:
        left, top, right, bottom = box
        self.rules += [(left, y, right, y) for y in (top, bottom)] + [(x, top, x, bottom) for x in (left, right)]

    def place(self, block: Sheet, x: float, y: float) -> None:
        def moved(box: Box) -> Box:
            return box[0] + x, box[1] + y, box[2] + x, box[3] + y

        first, shift = len(self.tables), np.array([x, y])
        self.runs += [
            Run(r.text, r.x + x, r.y + y, r.font, r.table + first * (r.table >= 0), *r[5:]) for r in block.runs
        ]
        self.rules += map(moved, block.rules)
        self.fills += [(moved(box), brightness) for box, brightness in block.fills]
        for table in block.tables:
            cells = [replace(cell, polygon=cell.polygon + shift) for cell in table.cells]
            self.tables.append(replace(table, cells=cells, box=moved(table.box)))
        self.width, self.height = max(self.width, x + block.width), max(self.height, y + block.height)

    def append(self, block: Sheet, gap: float, align: float = 0.0) -> None:
        self.place(block, align * max(self.width - block.width, 0), self.height + gap * bool(self.height))
