"""A column's own kind of value, which settles what a recogniser cannot: among numbers, O is 0 and S1 may be $1."""

import re
import string
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from oghf.document import Cell, Table

Column = tuple[int, int]  # a table's number, and one of its columns or HEADINGS
HEADINGS = -1  # with the cells that span columns

DIGITS = "0123456789"
SIGNS = "-+%()$€£¥ "
MAJORITY, FEWEST = 0.75, 3  # of the sure values, for a column to have a kind

_LOOKALIKES = (tuple("0Oo〇"), tuple("1Ili|"))
_SIGNS = f"[{re.escape(SIGNS)}−–]*"
_DECIMALS = re.compile(rf"[0-9]([.,])([0-9]+){_SIGNS}$")
_WORD = re.compile(r"[^\W\d]{2}")


class Kind(NamedTuple):
    pattern: re.Pattern[str]
    alphabet: str
    point: str = ""  # its decimal mark, if all its values have as many places

    def fits(self, text: str) -> bool:
        return bool(self.pattern.fullmatch(text))

    def of_lookalike(self, text: str) -> str:
        return next((each for group in _LOOKALIKES if text in group for each in group if self.fits(each)), text)

    def repunctuated(self, text: str) -> str:
        """Return it with this kind's marks for the points, commas or gaps that were read, if that makes it fit."""
        groups = re.split(r"(?<=[0-9])(?:[.,:·] ?| )(?=[0-9])", text)
        mended = ("," if self.point == "." else ".").join(groups[:-1]) + self.point + groups[-1]
        return mended if self.point and len(groups) > 1 and self.fits(mended) else text


DIGIT = Kind(re.compile("[0-9]"), DIGITS)
LETTER = Kind(re.compile("[A-Z]"), string.ascii_uppercase)
NUMBER = Kind(re.compile(rf"(?=.*[0-9])[0-9.,/:−–{re.escape(SIGNS)}]+"), DIGITS + SIGNS + ".,/:")


def column_of(cell: Cell, table: Table, number: int) -> Column:
    headings = 1 if table.header_rows is None else table.header_rows
    return number, cell.col if cell.row >= headings and cell.colspan == 1 else HEADINGS


def column_kinds(values: Iterable[tuple[Column, str]], columns: Iterable[Column]) -> dict[Column, Kind | None]:
    """`values` are those that are sure. A column that shows neither a kind nor a word takes its table's kind."""
    by_column, by_table = defaultdict(list), defaultdict(list)
    for column, text in values:
        by_column[column].append(text)
        by_table[column[0]].append(text)
    tables = {table: _kind_of(texts, decimals=False) for table, texts in by_table.items()}
    kinds = {}
    for column in set(columns):
        texts = by_column[column]
        worded = any(map(_WORD.search, texts)) or len(texts) > 2 * FEWEST
        kinds[column] = _kind_of(texts, column[1] != HEADINGS) or (None if worded else tables.get(column[0]))
    return kinds


def _kind_of(texts: Sequence[str], decimals: bool) -> Kind | None:
    if len(texts) < FEWEST:
        return None
    endings = Counter((found[1], len(found[2])) for text in texts if decimals and (found := _DECIMALS.search(text)))
    kinds = [DIGIT, LETTER, *(_decimal(*ending) for ending, _ in endings.most_common(1) if ending != (",", 3)), NUMBER]
    return next((kind for kind in kinds if sum(map(kind.fits, texts)) >= MAJORITY * len(texts)), None)


def _decimal(point: str, places: int) -> Kind:
    groups = f"[{',' if point == '.' else '.'}' ][0-9]{{2,3}}"
    pattern = f"{_SIGNS}[0-9]*({groups})*[{point}][0-9]{{{places}}}{_SIGNS}"
    return Kind(re.compile(pattern), DIGITS + SIGNS + ".,", point)
