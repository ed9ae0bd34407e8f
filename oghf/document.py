"""The one result type. Coordinates are pixels of the page as a viewer shows it (see `oghf.arrays`)."""

from __future__ import annotations

from dataclasses import dataclass, field

from oghf.arrays import Image, Points


@dataclass(eq=False)
class Cell:
    polygon: Points
    score: float = 1.0
    row: int = 0
    col: int = 0
    rowspan: int = 1
    colspan: int = 1
    text: str | None = None  # None: not read; "": read, and empty
    text_score: float | None = None


@dataclass(eq=False)
class Table:
    cells: list[Cell]
    box: tuple[float, float, float, float]  # left, top, right, bottom
    score: float = 1.0
    turns: int = 0  # clockwise quarter turns of the table in the picture; rows follow the text
    image: Image | None = field(default=None, repr=False)  # the whole page, where it is still at hand


@dataclass(eq=False)
class Page:
    width: int
    height: int
    tables: list[Table]
    number: int = 1  # in the source file, from 1
    image: Image | None = field(default=None, repr=False)


@dataclass(eq=False)
class Document:
    source: str
    pages: list[Page]

    @property
    def tables(self) -> list[Table]:
        return [table for page in self.pages for table in page.tables]
