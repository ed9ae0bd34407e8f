"""One table as CSV (RFC 4180), safe to open in a spreadsheet."""

import csv
import io
import re
from datetime import date

from oghf.document import Table
from oghf.io.results.destination import Destination, opened
from oghf.io.results.records import Field, fields_of
from oghf.io.results.slots import storable, text_rows

# Text that already has apostrophes there gets one more, so that a program can undo the guard exactly.
_STARTS_A_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")
_HARMLESS = re.compile(r"[+-]?[$€£¥]?[.,]?[0-9][0-9.,]*([eE][+-]?[0-9]+)? ?%?|-+|\+")  # signed numbers, dashes


def write_csv(table: Table | None, destination: Destination) -> None:
    content = to_csv(table) if table else ""
    with opened(destination) as file:
        file.write(content.encode("ascii" if content.isascii() else "utf-8-sig"))  # Excel needs the mark to see UTF-8


def to_csv(table: Table) -> str:
    """With a locale, the values below the header are written as programs read them: -1234.50, 2025-03-04."""
    rows = [[_guarded(field) for field in row] for row in text_rows(table)]
    for cell, field in fields_of(table).items() if table.locale else ():
        if cell.row >= (table.header_rows or 0):
            rows[cell.row][cell.col] = csv_field(field)
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def csv_field(field: Field) -> str:
    if field.value is None:
        return _guarded(storable(field.text))
    return field.value.isoformat() if isinstance(field.value, date) else f"{field.value:f}"


def _guarded(field: str) -> str:
    """CSV has no types, and quotes do not stop a spreadsheet from running `=1+1`. An apostrophe does."""
    return f"'{field}" if _STARTS_A_FORMULA.match(field) and not _HARMLESS.fullmatch(field) else field
