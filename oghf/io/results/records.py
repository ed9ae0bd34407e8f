"""A table as typed fields: the one account of what a spreadsheet, a CSV file or a DataFrame stores for a cell."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from oghf.document import Cell, Table
from oghf.io.results.numbers import plain_numbers
from oghf.io.results.slots import lay_out, text_of
from oghf.values.columns import current_values
from oghf.values.printed import Typed, means_nothing


class Field(NamedTuple):
    text: str
    value: Decimal | date | None = None
    number_format: str = "General"
    doubtful: bool = False
    doubts: tuple[str, ...] = ()
    blank: bool = False  # empty, or a dash for "none"


def fields_of(table: Table) -> dict[Cell, Field]:
    """Without a locale, only plain numbers have a value."""
    typed = _plain_values(table) if table.locale is None else current_values(table)
    fields = {}
    for cell in table.cells:
        value, number_format = typed.get(cell, (None, "General"))
        doubts = cell.doubts if cell.doubtful else ()
        fields[cell] = Field(text_of(cell), value, number_format, cell.doubtful, doubts, means_nothing(cell.text))
    return fields


def _plain_values(table: Table) -> dict[Cell, Typed]:
    values = {}
    for cell in plain_numbers(table):
        text = text_of(cell).replace("−", "-")
        decimals = len(text.partition(".")[2])
        values[cell] = Typed(Decimal(text), "0." + "0" * decimals if decimals else "0")  # 1.50 shows as it was written
    return values


def column_names(table: Table) -> list[str]:
    """Return a name for each column, from all of the header's rows. None is empty, and no two are the same."""
    head, names = lay_out(table)[: _header_rows(table)], []
    taken: set[str] = set()
    for col in range(table.shape[1]):
        words = " ".join(text_of(cell) for cell in dict.fromkeys(row[col] for row in head)).split()
        name = wanted = " ".join(words) or f"Column {col + 1}"
        count = 1
        while name.casefold() in taken:
            count += 1
            name = f"{wanted} ({count})"
        names.append(name)
        taken.add(name.casefold())
    return names


def header_key(table: Table) -> tuple[str, ...]:
    """Equal for headers that differ only in case, spaces and punctuation. "Price $" is not "Price €"."""
    return tuple(re.sub(r"[\s.,:;()\[\]'\"*_/-]", "", name).casefold() for name in column_names(table))


def body_rows(table: Table) -> Iterator[tuple[int | None, list[Field]]]:
    """Yield each row below the header, with its page.

    A label fills each row that it spans, so that every row stands alone. A value is given once, so that sums hold.
    """
    fields, empty = fields_of(table), Field("", blank=True)
    for row, slots in list(enumerate(lay_out(table)))[_header_rows(table) :]:
        own = [
            fields[cell] if cell and cell.col == col and (cell.row == row or not _is_number(fields[cell])) else empty
            for col, cell in enumerate(slots)
        ]
        yield next((cell.page for cell in slots if cell and cell.page), table.page), own


def _is_number(field: Field) -> bool:
    return isinstance(field.value, Decimal)


def _header_rows(table: Table) -> int:
    return 1 if table.header_rows is None else table.header_rows
