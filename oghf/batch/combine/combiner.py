"""Takes documents one at a time, and keeps nothing of them in memory but their headers."""

from __future__ import annotations

import warnings
from decimal import Decimal
from pathlib import Path

from oghf.batch.arguments import check_combined_name
from oghf.batch.combine.headers import Headers
from oghf.batch.combine.stacks import Row, Spool, Stack
from oghf.batch.combine.writers import write_stacks
from oghf.batch.tally import counted
from oghf.document import Document, Table
from oghf.errors import InputWarning
from oghf.io.results.records import Field, body_rows, column_names
from oghf.io.results.slots import storable

ORIGIN = ("Source file", "Page")
_MOST_LISTED = 20  # of a table's doubtful cells


class Combiner:
    """`path` ends in .xlsx, .csv or .parquet. Use it in a `with` block, and call `write` at the end."""

    def __init__(self, path: Path) -> None:
        self._path = check_combined_name(path)
        self._spool, self._headers = Spool(), Headers()
        self._stacks: list[Stack] = []
        self._report = Stack([*ORIGIN, "Problem", "Detail"], self._spool, -1)

    def __enter__(self) -> Combiner:
        return self

    def __exit__(self, *_: object) -> None:
        self._spool.close()

    def add(self, document: Document, name: str | None = None) -> None:
        """`name` is for the first column, in place of the document's own."""
        name = name or document.source
        bodies = [list(body_rows(table)) for table in document.tables]  # first, so that a bad table leaves no trace
        if not bodies:
            self._note(name, None, "no table")
        for table, body in zip(document.tables, bodies, strict=True):
            if not any(cell.text for cell in table.cells):
                self._note(name, table.page, "table without text")
            elif not body:
                self._note(name, table.page, "header without rows", " | ".join(column_names(table)))
            else:
                self._stack(name, column_names(table), body)
            self._note_doubts(name, table)

    def add_failure(self, name: str, message: str) -> None:
        self._note(name, None, "failed", message)

    def write(self) -> list[Path]:
        """Return the files written. The table with the most rows comes first."""
        stacks = sorted(self._stacks, key=lambda stack: -stack.length)
        files = write_stacks(stacks, self._report, self._path)
        mixed = [
            column.name for stack in stacks for column in stack.columns if column.numbers and column.numbers_as_text
        ]
        if mixed and self._path.suffix.lower() != ".csv":
            others = f" and {counted(len(mixed) - 1, 'other')}" if mixed[1:] else ""
            cause = f"some numbers in the column {mixed[0]!r}{others} are stored as text, so a sum leaves them out"
            warnings.warn(f"{self._path}: {cause}; give --locale, such as en_US or de_DE", InputWarning, stacklevel=2)
        return files

    def _stack(self, name: str, names: list[str], body: list[tuple[int | None, list[Field]]]) -> None:
        number, order = self._headers.place(names)
        if number == len(self._stacks):
            self._stacks.append(Stack([*ORIGIN, *names], self._spool, number))
        self._stacks[number].extend([[*_origin(name, page), *(row[col] for col in order)] for page, row in body])

    def _note_doubts(self, name: str, table: Table) -> None:
        if cells := [cell for cell in table.cells if cell.doubtful]:
            lines = [
                " ".join([f"row {cell.row + 1}, column {cell.col + 1}: “{(cell.text or '')[:60]}”", *cell.doubts])[:400]
                for cell in cells[:_MOST_LISTED]
            ]
            more = ["..."] * (len(cells) > _MOST_LISTED)
            self._note(name, table.page, counted(len(cells), "doubtful cell"), "\n".join(lines + more))

    def _note(self, name: str, page: int | None, problem: str, detail: str = "") -> None:
        self._report.extend([[*_origin(name, page), Field(problem), Field(storable(detail), blank=not detail)]])


def _origin(name: str, page: int | None) -> Row:
    return Field(storable(name)), Field(str(page), Decimal(page), "0") if page else Field("", blank=True)
