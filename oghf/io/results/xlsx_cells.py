"""What goes into a workbook, made fit for it: a cell's value and doubts, and a sheet's name."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from openpyxl.cell import Cell as SheetCell
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

from oghf.errors import InputError
from oghf.io.results.numbers import MAX_DIGITS
from oghf.io.results.records import Field
from oghf.io.results.slots import storable

_MAX_CHARACTERS, _MAX_NAME = 32_767, 31  # Excel's limits
_FIRST_DAY = date(1900, 3, 1)  # before it, spreadsheets disagree or have no dates
_DOUBT = PatternFill("solid", fgColor="FFE9B3")

# XML cannot hold control characters. The format spells them _x0007_, so text that looks like that is spelt too.
_NEEDS_SPELLING = re.compile(r"[\x00-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}_)")
_NOT_IN_A_NAME = re.compile(r"[\x00-\x1f\[\]:*?/\\]|_(?=x[0-9A-Fa-f]{4}_)")


def fill_cell(target: SheetCell, field: Field, comment: bool = True) -> None:
    """A value that a spreadsheet would round or misdate is stored as its text."""
    value = field.value
    if isinstance(value, Decimal) and len("".join(map(str, value.as_tuple().digits)).rstrip("0")) <= MAX_DIGITS:
        target.value = int(value) if value == int(value) else float(value)
        target.number_format = field.number_format
    elif isinstance(value, date) and value >= _FIRST_DAY:
        target.value, target.number_format = value, field.number_format
    elif field.text:
        spelt = _spelt(field.text)
        if len(spelt) > _MAX_CHARACTERS:
            raise InputError(f"cell {target.coordinate} is past a sheet's limit of {_MAX_CHARACTERS:,} characters")
        target.value = spelt
        target.data_type = "s"  # openpyxl takes "=1+1" for a formula, and "#N/A" for an error
        target.quotePrefix = not field.text[0].isalpha()  # so would Excel, as soon as someone edits the cell
    if field.doubtful:
        target.fill = _DOUBT
    if field.doubts and comment:
        target.comment = Comment(_spelt("\n".join(field.doubts))[:_MAX_CHARACTERS], "oghf", height=110, width=320)


def _spelt(text: str) -> str:
    return _NEEDS_SPELLING.sub(lambda match: f"_x{ord(match[0]):04X}_", storable(text))


def sheet_name(wanted: str, taken: Iterable[str], ending: str = "") -> str:
    """Return a name that Excel accepts and that is not taken. Where `wanted` must be cut, `ending` stays whole."""
    wanted = " ".join(_NOT_IN_A_NAME.sub(" ", storable(wanted)).split()).strip("' ") or "Table"
    used = {"history", *(name.casefold() for name in taken)}  # Excel keeps History for itself
    count = 1
    while True:
        tail = ending + (f" ({count})" if count > 1 else "")
        room = 2 * (_MAX_NAME - len(tail))  # bytes: Excel counts in UTF-16
        name = wanted.encode("utf-16-le")[:room].decode("utf-16-le", "ignore").rstrip("' ") + tail
        if name.casefold() not in used:
            return name
        count += 1
