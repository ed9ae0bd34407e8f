"""One table as CSV (RFC 4180), safe to open in a spreadsheet."""

import csv
import io
import re
from pathlib import Path

from oghf.document import Table
from oghf.io.atomic import atomic_write
from oghf.io.results.slots import text_rows

# Text that already has apostrophes there gets one more, so that a program can undo the guard exactly.
_STARTS_A_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")
_HARMLESS = re.compile(r"[+-]?[$€£¥]?[.,]?[0-9][0-9.,]*([eE][+-]?[0-9]+)? ?%?|-+|\+")  # signed numbers, dashes


def write_csv(table: Table | None, path: Path) -> None:
    text = io.StringIO()
    csv.writer(text).writerows([_guarded(field) for field in row] for row in (text_rows(table) if table else []))
    content = text.getvalue()
    with atomic_write(path) as file:
        file.write(content.encode("ascii" if content.isascii() else "utf-8-sig"))  # Excel needs the mark to see UTF-8


def _guarded(field: str) -> str:
    """CSV has no types, and quotes do not stop a spreadsheet from running `=1+1`. An apostrophe does."""
    return f"'{field}" if _STARTS_A_FORMULA.match(field) and not _HARMLESS.fullmatch(field) else field
