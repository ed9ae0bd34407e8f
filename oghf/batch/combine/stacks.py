"""Rows that wait on disk until every input is in, since only then are the tables and their columns' types known."""

import pickle
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from oghf.errors import InputError
from oghf.io.results.records import Field

Row = Sequence[Field]

_LIKE_A_NUMBER = re.compile(r"\W*[1-9][0-9]{0,2}([.,'’\s][0-9]{2,3})*([.,][0-9]+)?\W*|\W*[0-9]+[.,][0-9]+\W*")


@dataclass
class Column:
    """A column's name, and what its fields have been so far."""

    name: str
    numbers: int = 0
    dates: int = 0
    texts: int = 0
    numbers_as_text: int = 0
    whole_digits: int = 0  # the most, like the next two
    decimals: int = 0
    characters: int = 0

    def note(self, field: Field) -> None:
        self.characters = max(self.characters, *map(len, field.text.split("\n")))
        if isinstance(field.value, Decimal):
            self.numbers += 1
            self.whole_digits = max(self.whole_digits, field.value.adjusted() + 1)
            self.decimals = max(self.decimals, -int(field.value.as_tuple().exponent))
        elif isinstance(field.value, date):
            self.dates += 1
        elif not field.blank:
            self.texts += 1
            self.numbers_as_text += bool(_LIKE_A_NUMBER.fullmatch(field.text))


class Spool:
    """A temporary database, which SQLite removes however the process ends."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.executescript(
            "PRAGMA cache_size = -512; CREATE TABLE chunks (stack, rows); CREATE INDEX by_stack ON chunks (stack)"
        )

    def append(self, stack: int, rows: Sequence[Row]) -> None:
        with _disk_errors():
            self._database.execute("INSERT INTO chunks VALUES (?, ?)", (stack, pickle.dumps(rows)))

    def rows(self, stack: int) -> Iterator[Row]:
        with _disk_errors():
            for (chunk,) in self._database.execute("SELECT rows FROM chunks WHERE stack = ? ORDER BY rowid", (stack,)):
                yield from pickle.loads(chunk)

    def close(self) -> None:
        self._database.close()


class Stack:
    """One table of the combined file."""

    def __init__(self, names: Sequence[str], spool: Spool, number: int) -> None:
        self.columns: list[Column] = []
        for name in names:
            self.columns.append(Column(unused_name(name, [column.name for column in self.columns])))
        self._spool, self._number, self.length = spool, number, 0

    def extend(self, rows: Sequence[Row]) -> None:
        for row in rows:
            for column, field in zip(self.columns, row, strict=True):
                column.note(field)
        self._spool.append(self._number, rows)
        self.length += len(rows)

    def rows(self) -> Iterator[Row]:
        return self._spool.rows(self._number)


def unused_name(wanted: str, taken: Sequence[str]) -> str:
    name, count, used = wanted, 1, {other.casefold() for other in taken}
    while name.casefold() in used:
        count += 1
        name = f"{wanted} ({count})"
    return name


@contextmanager
def _disk_errors() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise InputError(f"the rows to combine cannot be kept in the temporary folder ({error})") from error
