"""Tables held together by their alignment: accounts, results, printouts, glossaries and lists of contents.

Such rules as they have are short or few: under a heading, over a total, or typed as hyphens.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.render.paint import log_uniform
from sparse_addon.data.ink import trimmed
from sparse_addon.pages.press import Press
from sparse_addon.pages.type import inked, write

KINDS = {"accounts": 0.32, "results": 0.28, "printout": 0.12, "glossary": 0.2, "contents": 0.08}
MIN_ROWS = 3
_FORMATS = ("{:.0f}", "{:,.0f}", "{:.1f}", "{:.2f}", "{:.3f}", "{:.1f}%", "{:.2E}")


class _Column(NamedTuple):
    holds: Literal["names", "prose", "figures"]
    width: int
    format: str = ""
    largest: float = 0  # figure
    blanks: float = 0  # the share of its cells
    left: int = 0

    @property
    def right(self) -> int:
        return self.left + self.width


def unruled_table(rng: Generator, press: Press, kind: str, width: int, height: int) -> Image:
    """It is at most `width` wide, and about `height` high, or as high as its fewest rows."""
    table = _Table(rng, press, kind, _placed(rng, _columns(rng, press, kind, width), width, press.face.height), height)
    if rng.random() < (0.4 if kind in ("glossary", "contents") else 0.93):
        table.add_header()
    table.add_rows(height)
    return trimmed(inked(table.layer[: table.y + press.face.height], press.style.ink))


def _columns(rng: Generator, press: Press, kind: str, width: int) -> list[_Column]:
    def figures(format: str, largest: float, blanks: float = 0) -> _Column:
        return _Column("figures", press.face.set(f"${format.format(largest)}").shape[1], format, largest, blanks)

    def any_figures(blanks: float) -> _Column:
        return figures(str(rng.choice(_FORMATS)), 10.0 ** rng.integers(1, 5) - 1, blanks)

    def text(holds: Literal["names", "prose"], least: float, most: float) -> _Column:
        return _Column(holds, int(width * rng.uniform(least, most)))

    if kind == "accounts":
        years = figures(str(rng.choice(["{:,.0f}", "{:,.1f}"])), 10.0 ** rng.integers(3, 7) - 1, 0.04)
        return [text("names", 0.35, 0.6), *[years] * int(rng.choice([1, 2, 2, 3, 3, 4, 5, 8]))]
    if kind == "printout":
        same = any_figures(0) if rng.random() < 0.5 else None
        return [figures("{:.0f}", 999), *(same or any_figures(0) for _ in range(rng.integers(6, 18)))]
    if kind == "contents":
        return [*[figures("{:.1f}", 20)] * int(rng.integers(2)), text("names", 0.6, 0.7), figures("{:.0f}", 300)]
    if kind == "glossary":
        codes = [text("names", 0.08, 0.12) if rng.random() < 0.5 else any_figures(0.1) for _ in range(rng.integers(3))]
        last = [text("prose", 0.12, 0.25)] if rng.random() < 0.4 else []
        return [text("names", 0.1, 0.25), *codes[: int(width > 450) * 2], text("prose", 0.3, 0.55), *last]
    blanks = rng.choice([0, 0, 0.1, 0.4])
    rest = [any_figures(blanks) if rng.random() < 0.8 else text("names", 0.08, 0.16) for _ in range(rng.integers(1, 9))]
    return [text("names", 0.12, 0.35) if rng.random() < 0.7 else any_figures(0), *rest]


def _placed(rng: Generator, columns: list[_Column], width: int, least_gap: int) -> list[_Column]:
    """Keep the columns that fit, and two at least, and share out the room between them."""
    while len(columns) > 2 and sum(column.width + least_gap for column in columns) - least_gap > width:
        columns = columns[:-1]
    spare = width - sum(column.width for column in columns)
    gap = min(spare / (len(columns) - 1), least_gap * log_uniform(rng, 2, 25))
    lefts = np.cumsum([0, *(column.width + gap for column in columns[:-1])]).astype(int).tolist()
    return [column._replace(left=left) for column, left in zip(columns, lefts, strict=True)]


class _Table:
    """A layer of coverage that is written from the top down."""

    def __init__(self, rng: Generator, press: Press, kind: str, columns: list[_Column], height: int) -> None:
        self.rng, self.press, self.kind, self.columns = rng, press, kind, columns
        self.step, self.y = press.face.height, 0
        self.layer = np.zeros((height + 32 * self.step, columns[-1].right), np.float32)  # the last row may overrun
        self.stroke = str(rng.choice(["", "", "-", "="])) if press.typed else ""  # what rules are typed with
        self.has_long_rules = kind not in ("printout", "contents") and rng.random() < 0.35

    def add_header(self) -> None:
        rng, pen, columns = self.rng, self.press.style.bold, self.columns
        if self.has_long_rules and rng.random() < 0.6:
            self._add_rule([(0, columns[-1].right)])
        if len(columns) > 2 and rng.random() < 0.3:  # a heading over several columns
            left, right = columns[rng.integers(1, len(columns) - 1)].left, columns[-1].right
            title = pen.line(rng, (right - left) * rng.uniform(0.4, 0.9))
            write(self.layer, title, (left + right - title.shape[1]) // 2, self.y)
            self.y += self.step
            self._add_rule([(left, right)])
        lines, spans = int(rng.choice([1, 1, 2, 3])), []
        for column in columns[int(self.kind == "accounts" and rng.random() < 0.7) :]:
            dated = self.kind == "accounts" and column.holds == "figures"
            for line in range(lines - 1 if dated else rng.integers(lines), lines):
                name = self.press.bold.set(str(rng.integers(1950, 2000))) if dated else pen.line(rng, column.width, 2)
                x = column.right - name.shape[1] if column.holds == "figures" else column.left
                write(self.layer, name, x, self.y + line * self.step)
            spans.append((x, x + name.shape[1]) if self.press.typed else (column.left, column.right))
        self.y += lines * self.step
        if self.has_long_rules or rng.random() < 0.7:
            self._add_rule([(0, columns[-1].right)] if self.has_long_rules else spans)
        self.y += int(self.step * rng.choice([0, 0.3, 1]))

    def add_rows(self, height: int) -> None:
        rng, kind = self.rng, self.kind
        spacing = {"glossary": [0.4, 1, 1, 2], "printout": [0, 0, 0.1], "accounts": [0, 0.1, 0.3]}
        gap = int(self.step * rng.choice(spacing.get(kind, [0, 0, 0.3, 0.5, 1])))
        grouped = kind != "glossary" and rng.random() < (0.8 if kind == "accounts" else 0.4)
        titled = grouped and kind != "printout" and rng.random() < 0.7
        leaders = rng.random() < {"contents": 0.75, "accounts": 0.25, "results": 0.12}.get(kind, 0)
        totals, rows = kind == "accounts" and rng.random() < 0.8, 0
        while rows < MIN_ROWS or self.y + 3 * self.step < height:
            self.y += int(self.step * rng.uniform(0.6, 1.4)) * bool(rows)
            if titled and height > 10 * self.step:
                write(self.layer, self.press.style.bold.line(rng, max(self.columns[0].width, 60), 3), 0, self.y)
                self.y += self.step + gap
            for index in range(rng.integers(2, 10) if grouped else height):
                if rows >= MIN_ROWS and self.y + self.step > height:
                    break
                self._add_row(self.step * titled, leaders, "$" * (kind == "accounts" and not index))
                self.y, rows = self.y + gap, rows + 1
            if totals:
                self._add_total(leaders)
        if self.has_long_rules and rng.random() < 0.7:
            self._add_rule([(0, self.columns[-1].right)])

    def _add_total(self, leaders: bool) -> None:
        spans = [(column.left, column.right) for column in self.columns[1:]]
        spans = [(0, spans[-1][1])] if self.has_long_rules else spans
        self._add_rule(spans)
        self._add_row(2 * self.step, leaders, "$")
        for _ in range(self.rng.integers(3)):
            self._add_rule(spans)

    def _add_row(self, indent: int, leaders: bool, sign: str) -> None:
        rng, lines = self.rng, 1
        for column, following in zip(self.columns, [*self.columns[1:], None], strict=True):
            if column.holds == "figures":
                if rng.random() >= column.blanks:
                    figure = self.press.face.set(sign + column.format.format(column.largest * rng.uniform(0.03, 1)))
                    write(self.layer, figure, column.right - figure.shape[1], self.y)
                continue
            count, x = int(rng.integers(1, 5)) if column.holds == "prose" else 1, column.left or indent
            for line in range(count):
                share = rng.uniform(0.35, 1) if line == count - 1 else 1
                text = self.press.style.body.line(rng, max((column.right - x) * share, 2 * self.step))
                write(self.layer, text, x, self.y + line * self.step)
            if leaders and following and following.holds == "figures":
                self._repeat(". ", x + text.shape[1] + 3, following.left - 3, self.y)
            lines = max(lines, count)
        self.y += lines * self.step

    def _add_rule(self, spans: list[tuple[int, int]]) -> None:
        for left, right in spans:
            if self.stroke:
                self._repeat(self.stroke, left, right, self.y)
            else:
                self.layer[self.y + 1, max(left, 0) : right] = 1
        self.y += self.step if self.stroke else 3

    def _repeat(self, text: str, left: int, right: int, y: int) -> None:
        """Repeats start at multiples of their width, so that dots line up down the page."""
        unit = self.press.face.set(text)
        first, last = -(-left // unit.shape[1]), right // unit.shape[1]
        if last > first:
            write(self.layer, np.tile(unit, last - first), first * unit.shape[1], y)
