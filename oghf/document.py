"""The one result type. Coordinates are pixels of the page as a viewer shows it (see `oghf.arrays`).

The methods only hand over to the modules that do the work, and import them late because those import this one.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from oghf.arrays import Image, Points
from oghf.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

SURE_OUTLINE = 0.5
SURE_TEXT = 0.8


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
    value: Decimal | date | None = None  # what the text means, once a locale has been applied; 12% is 0.12
    doubts: tuple[str, ...] = ()  # the table's own arithmetic that fails here, a sentence each
    page: int | None = None  # the number of the page that `polygon` lies on
    checked: bool = False  # a person has said that it is right
    read_text: str | None = None  # what was read, where a person has typed something else

    @property
    def doubtful(self) -> bool:
        """Whether a person should check the outline or the text."""
        unsure_text = self.text_score is not None and self.text_score < SURE_TEXT
        return not self.checked and bool(self.score < SURE_OUTLINE or unsure_text or self.doubts)


@dataclass(eq=False)
class Table:
    cells: list[Cell]  # none, if the table was only detected
    box: tuple[float, float, float, float]  # left, top, right, bottom
    score: float = 1.0
    turns: int = 0  # clockwise quarter turns of the table in the picture; rows follow the text
    image: Image | None = field(default=None, repr=False)  # the whole page, where it is still at hand
    reload: Callable[[], Image] | None = field(default=None, repr=False)  # decodes the page again, where it is not
    category: str | None = None  # from a detector of several classes
    header_rows: int | None = None  # None: not known
    caption: str | None = None
    page: int | None = None  # the number of the page that `box` lies on: the first, of a table that goes on
    locale: str | None = None  # by which the cells' values were read; None: they were not
    # Of a joined table, one for each further page: its box and picture, and the cells that joining took out.
    continuations: list[Table] = field(default_factory=list, repr=False)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return (
            max((cell.row + cell.rowspan for cell in self.cells), default=0),
            max((cell.col + cell.colspan for cell in self.cells), default=0),
        )

    def flatten(self, cell: Cell | None = None) -> Image:
        """Return a flat, upright RGB picture of the table, or of one of its cells."""
        if self.continuations:
            from oghf.values.pages import flatten_joined

            return flatten_joined(self, cell)
        image = _pixels(self)
        from oghf.grid.flatten import flatten_cell, flatten_table

        return flatten_table(self, image) if cell is None else flatten_cell(self, cell, image)

    def to_pandas(self, header_rows: int | None = None) -> pd.DataFrame:
        """Return the values, if a locale was given. Otherwise return the text, with columns of plain numbers numeric.

        The first `header_rows` name the columns: by default those that were found, or else one.
        """
        from oghf.io.results.dataframe import to_dataframe

        found = 1 if self.header_rows is None else self.header_rows
        return to_dataframe(self, found if header_rows is None else header_rows)

    def to_csv(self) -> str:
        from oghf.io.results.csv_format import to_csv

        return to_csv(self)

    def to_html(self) -> str:
        """Return a bare `table` element, with its caption and spans."""
        from oghf.io.results.html_table import to_html

        return to_html(self)

    def to_markdown(self) -> str:
        from oghf.io.results.markdown_format import pipe_table

        return pipe_table(self)

    def __repr__(self) -> str:
        return "<Table of {} x {}>".format(*self.shape) if self.cells else "<Table without cells>"

    def _repr_html_(self) -> str:
        from oghf.io.results.notebook import show_table

        return show_table(self)


@dataclass(eq=False)
class Page:
    width: int
    height: int
    tables: list[Table]
    number: int = 1  # in the source file, from 1
    image: Image | None = field(default=None, repr=False)
    reload: Callable[[], Image] | None = field(default=None, repr=False)  # a long file's pages are not kept

    def __post_init__(self) -> None:
        self.adopt_tables()

    def adopt_tables(self) -> None:
        """Tell the tables and their cells which page they are on, and how to get its picture."""
        for table in self.tables:
            table.page = self.number
            if table.image is None and table.reload is None:
                table.image, table.reload = self.image, self.reload
            for cell in table.cells:
                if cell.page is None or not table.continuations:
                    cell.page = self.number

    @property
    def has_picture(self) -> bool:
        return self.image is not None or self.reload is not None

    def picture(self) -> Image:
        """Return the RGB pixels that the coordinates refer to."""
        return _pixels(self)


@dataclass(eq=False)
class Document:
    source: str
    pages: list[Page]
    path: Path | None = field(default=None, repr=False)  # of the input, which `save` must not replace
    joined: bool = field(default=False, repr=False)  # whether tables that go on over pages have been made one
    checked: bool = field(default=False, repr=False)  # a person has finished checking it

    @property
    def tables(self) -> list[Table]:
        return [table for page in self.pages for table in page.tables]

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Document:
        """Read a result that was saved as JSON. It holds no pictures."""
        from oghf.io.results.json_format import read_json

        return read_json(Path(path).expanduser())

    def save(self, path: str | os.PathLike[str] | IO[Any], format: str | None = None) -> list[Path]:
        """Write .json, .xlsx, .csv, .html, .md or .png, as the name ends or `format` says, and return the files.

        A CSV file holds one table and a PNG file one page. Further ones go beside it: `name.table2.csv`.
        `path` may be an open file, which is left open; the list is then empty.
        """
        from oghf.io.results.save import save, save_to_file

        if isinstance(path, str | os.PathLike):
            return save(self, Path(path).expanduser(), format)
        save_to_file(self, path, format)
        return []

    def to_csv(self) -> str:
        """Return the tables, with an empty line between each two."""
        return "\r\n".join(table.to_csv() for table in self.tables)

    def to_html(self) -> str:
        """Return the tables' bare elements. `save` writes the page for checking them."""
        return "".join(table.to_html() for table in self.tables)

    def to_markdown(self) -> str:
        from oghf.io.results.markdown_format import to_markdown

        return to_markdown(self)

    def _repr_html_(self) -> str:
        from oghf.io.results.notebook import show_document

        return show_document(self)


def _pixels(holder: Table | Page) -> Image:
    if holder.image is not None:
        return holder.image
    if holder.reload is None:
        raise InputError("this result holds no picture, as none loaded from JSON does: extract its source again")
    return holder.reload()
