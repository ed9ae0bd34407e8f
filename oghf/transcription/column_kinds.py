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

_LOOKALIKES = (tuple("0Oo〇"), tuple("1Ili|][!"))
_SIGNS = f"[{re.escape(SIGNS)}−–]*"
_DECIMALS = re.compile(rf"[0-9]([.,])([0-9]+){_SIGNS}$")
_WORD = re.compile(r"[^\W\d]{2}")


class Kind(NamedTuple):
    pattern: re.Pattern[str]
    alphabet: str
    point: str = ""  # its decimal mark, if all its values have as many places
    places: int = 0
    firm: bool = True  # most of the column shows it; otherwise whole numbers may well stand among its values

    def fits(self, text: str) -> bool:
        return bool(self.pattern.fullmatch(text))

    def of_lookalike(self, text: str) -> str:
        return next((each for group in _LOOKALIKES if text in group for each in group if self.fits(each)), text)

    def pointed(self, text: str) -> str | None:
        """Return it with a decimal mark, if that is all that it lacks."""
        found = re.fullmatch(rf"(.*[0-9])([0-9]{{{self.places}}}{_SIGNS})", text) if self.point else None
        mended = f"{found[1]}{self.point}{found[2]}" if found else ""
        return mended if self.fits(mended) else None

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
    decimals = {table: _commonest_decimal(texts) for table, texts in by_table.items()}
    kinds = {}
    for column in set(columns):
        texts, decimal = by_column[column], decimals.get(column[0])
        kind = _kind_of(texts, decimals=column[1] != HEADINGS)
        if kind is None and len(texts) <= 2 * FEWEST and not any(map(_WORD.search, texts)):
            kind = tables.get(column[0])
        if kind in (None, NUMBER) and decimal and column[1] != HEADINGS and 0 < len(texts) < 2 * FEWEST:
            like = all(decimal.fits(text) or decimal.pointed(text) for text in texts)
            kind = (
                decimal._replace(firm=False)
                if like and (len(texts) < FEWEST or any(map(decimal.fits, texts)))
                else kind
            )
        kinds[column] = kind
    return kinds


def _kind_of(texts: Sequence[str], decimals: bool) -> Kind | None:
    values = [text for text in texts if not _WORD.search(text)]  # the labels of totals stand in columns of amounts
    if len(values) < max(FEWEST, 0.6 * len(texts)):
        return None
    texts = values
    if decimals and (kind := _commonest_decimal(texts)):
        fitting, unpointed = sum(map(kind.fits, texts)), sum(bool(kind.pointed(text)) for text in texts)
        if fitting > unpointed and fitting + unpointed >= MAJORITY * len(texts):  # points are easily lost
            return kind._replace(firm=fitting >= MAJORITY * len(texts))
    return next((kind for kind in (DIGIT, LETTER, NUMBER) if sum(map(kind.fits, texts)) >= MAJORITY * len(texts)), None)


def _commonest_decimal(texts: Sequence[str]) -> Kind | None:
    endings = Counter((found[1], len(found[2])) for text in texts if (found := _DECIMALS.search(text)))
    del endings[",", 3]  # thousands
    return _decimal(*endings.most_common(1)[0][0]) if endings else None


def _decimal(point: str, places: int) -> Kind:
    groups = f"[{',' if point == '.' else '.'}' ][0-9]{{2,3}}"
    pattern = f"{_SIGNS}[0-9]*({groups})*[{point}][0-9]{{{places}}}{_SIGNS}"
    return Kind(re.compile(pattern), DIGITS + SIGNS + ".,", point, places)
