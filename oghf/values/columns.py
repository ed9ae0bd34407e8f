"""Gives cells their values. What one text leaves open is settled by its column, its table, or the whole document."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from oghf.document import Cell, Document, Table
from oghf.errors import InputWarning
from oghf.values.codes import codes_among
from oghf.values.dates import ORDERS, parse_date
from oghf.values.locales import AUTO, date_orders, decimal_marks, valid_locale
from oghf.values.numbers import PrintedNumber, parse_number
from oghf.values.printed import Meanings, Typed, means_nothing, prevailing

_MARKS = (".", ",")
_POINT_CURRENCIES = ("$", "£", "¥", "₹", "US$")  # written before the digits, they go with a decimal point
_COLUMN_NUMBER = re.compile(r"\(\d\d?\)")


@dataclass
class _Column:
    """The numbers of a column, or its dates."""

    table: Table
    conventions: tuple[str, ...]
    meanings: dict[Cell, Meanings]
    hint: str | None = None  # the likely convention, where no text proves one
    proofs: list[set[str]] = field(init=False)  # from each text that rules a convention out, those that it allows

    def __post_init__(self) -> None:
        self.proofs = [set(own) for own in self.meanings.values() if len(own) < len(self.conventions)]


def read_values(document: Document, locale: str) -> None:
    """Set every cell's `value` from its text, and warn once of those that could be read in two ways or in none."""
    locale = valid_locale(locale)
    typed, unsettled = _settle(document.tables, locale)
    for table in document.tables:
        table.locale = locale
        for cell in table.cells:
            cell.value = typed[cell].value if cell in typed else None
    if unsettled:
        warnings.warn(_unsettled_line(document.source, locale, list(unsettled)), InputWarning, stacklevel=2)


def current_values(table: Table) -> dict[Cell, Typed]:
    """Return the values to write. They follow the text, which may have been corrected since they were read."""
    return {} if table.locale is None else _settle([table], valid_locale(table.locale), keep=True)[0]


def likely_values(tables: list[Table]) -> dict[Cell, Typed]:
    """Return values to compute with and not to show: `1,234`, if nothing settles it, is taken for a whole number."""
    locale = next((table.locale for table in tables if table.locale), AUTO)
    typed, unsettled = _settle(tables, valid_locale(locale), dates=False)
    return typed | {cell: max(own.values(), key=_size) for cell, own in unsettled.items()}


def _size(typed: Typed) -> float:
    return abs(float(str(typed.value)))


def _settle(
    tables: list[Table], locale: str, keep: bool = False, dates: bool = True
) -> tuple[dict[Cell, Typed], dict[Cell, Meanings]]:
    """Return the cells that have one meaning, and the rest. `keep` trusts what a wider view has settled before."""
    columns = [column for table in tables for column in _columns(table, locale, dates)]
    typed, unsettled = {}, {}
    for conventions in (_MARKS, ORDERS):
        alike = [column for column in columns if column.conventions == conventions]
        proofs: dict[Table, list[set[str]]] = defaultdict(list)
        for column in alike:
            proofs[column.table] += column.proofs
        by_table = {table: prevailing(own) for table, own in proofs.items()}
        by_document = prevailing(proof for own in proofs.values() for proof in own)
        hinted = None if any(proofs.values()) else prevailing([column.hint] for column in alike if column.hint)
        before = prevailing(vote for column in alike for vote in _earlier_choices(column)) if keep else None
        for column in alike:
            if locale != AUTO:
                allowed = decimal_marks(locale) if conventions == _MARKS else date_orders(locale)
            else:
                own = prevailing(column.proofs) or (prevailing(_earlier_choices(column)) if keep else None)
                wider = by_table[column.table] or before or by_document or column.hint or hinted
                # A column at odds with itself is not overruled from outside.
                allowed = tuple(filter(None, [own or (None if _at_odds(column) else wider)]))
            for cell, meanings in column.meanings.items():
                if meaning := _choose(meanings, allowed, strict=locale != AUTO):
                    typed[cell] = meaning
                else:
                    unsettled[cell] = meanings
    return typed, unsettled


def _at_odds(column: _Column) -> bool:
    return bool(column.proofs) and not set.intersection(*column.proofs)


def _is_open(meanings: Meanings) -> bool:
    return len({meaning.value for meaning in meanings.values()}) > 1


def _earlier_choices(column: _Column) -> Iterator[set[str]]:
    for cell, meanings in column.meanings.items():
        if _is_open(meanings) and (chosen := {name for name, own in meanings.items() if own.value == cell.value}):
            yield chosen


def _choose(meanings: Meanings, allowed: tuple[str, ...], strict: bool) -> Typed | None:
    for convention in allowed:
        if convention in meanings:
            return meanings[convention]
    return None if strict or _is_open(meanings) else next(iter(meanings.values()))


def _columns(table: Table, locale: str, with_dates: bool) -> Iterator[_Column]:
    cells = defaultdict(list)
    for cell in sorted(table.cells, key=lambda cell: cell.row):
        if not means_nothing(cell.text):
            cells[cell.col].append(cell)
    for own in cells.values():
        head = [cell for cell in own if cell.row < (table.header_rows or 0)]
        texts = {cell: cell.text or "" for cell in own}
        texts = {cell: text for cell, text in texts.items() if not (cell in head and _COLUMN_NUMBER.fullmatch(text))}
        numbers = {cell: number for cell, text in texts.items() if (number := parse_number(text, locale))}
        rest = {cell: text for cell, text in texts.items() if cell not in numbers}
        dates = {cell: found for cell, text in rest.items() if with_dates and (found := parse_date(text, locale))}
        others = [text for cell, text in rest.items() if cell not in dates]
        heading = (head[-1] if head else own[0]).text or ""
        codes = codes_among(heading, {texts[cell]: number for cell, number in numbers.items()}, others)
        if numbers := {cell: number for cell, number in numbers.items() if texts[cell] not in codes}:
            hint = _likely_mark([number for cell, number in numbers.items() if cell not in head])
            yield _Column(table, _MARKS, {cell: number.meanings for cell, number in numbers.items()}, hint)
        if dates and not _are_lookalikes([texts[cell] for cell in dates], others):
            dotted = all("." in texts[cell] for cell in dates)  # no locale puts the month first with points
            yield _Column(table, ORDERS, dates, "dmy" if dotted else None)


def _likely_mark(numbers: list[PrintedNumber]) -> str | None:
    """Beside 729, or after a dollar sign, 8,684 is in the thousands."""
    undecided = [number for number in numbers if _is_open(number.meanings)]
    separators = {mark for number in undecided for mark in _MARKS if mark in number.digits}
    if len(separators) != 1:
        return None
    if separators == {","} and any(number.currency in _POINT_CURRENCIES for number in undecided):
        return "."
    if any(number.digits.isdigit() and len(number.digits) in (2, 3) for number in numbers):
        return "." if separators == {","} else ","
    return None


def _are_lookalikes(dates: list[str], others: list[str]) -> bool:
    """Of codes such as 20-45-77, some are real days by chance."""
    shapes = {re.sub(r"\d", "0", text) for text in dates}
    return 3 * sum(re.sub(r"\d", "0", text) in shapes for text in others) > max(len(dates), 2)


def _unsettled_line(source: str, locale: str, cells: list[Cell]) -> str:
    example = " ".join((cells[0].text or "").split())
    what = f"{len(cells):,} cells such as {example!r} stay" if len(cells) > 1 else f"{example!r} stays"
    if locale != AUTO:
        return f"{source}: {what} text, since {locale} does not write so; try --locale auto, or the document's own"
    return f"{source}: {what} text, with two possible meanings; --locale en_US, en_GB, de_DE or the like settles it"
