"""Which texts are plainly numbers: those that can be stored as one with nothing lost and nothing guessed."""

import re

from oghf.document import Cell, Table
from oghf.values.columns import likely_values

_PLAIN = re.compile(r"[-−]?(0|[1-9][0-9]*)(\.[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[-−]?[1-9][0-9]{0,2}\.[0-9]{3}")
_POINT_GROUPS_THOUSANDS = re.compile(r"\W*(\d[\d.]*,(\d{1,2}|\d{4,})|0,\d+|\d{1,3}(\.\d{3}){2,}|\d+\.\d{3},\d+)\W*")
MAX_DIGITS = 15  # a spreadsheet silently rounds the rest, as in a card number


def plain_numbers(table: Table) -> dict[Cell, int | float]:
    """`1.234` counts, except in a table that elsewhere writes `5,6` or `1.234.567`: there it may mean 1234."""
    texts = {cell: cell.text for cell in table.cells if cell.text}
    if any(_POINT_GROUPS_THOUSANDS.fullmatch(text) for text in texts.values()):
        texts = {cell: text for cell, text in texts.items() if not _MAYBE_THOUSANDS.fullmatch(text)}
    return {cell: number for cell, text in texts.items() if (number := _number(text)) is not None}


def mixed_column(table: Table) -> Cell | None:
    """Return a number that is not plain, from a column that has plain ones too."""
    plain = plain_numbers(table)
    columns = {cell.col for cell in plain if cell.row >= (table.header_rows or 0)}
    others = (cell for cell in likely_values([table]) if cell not in plain and cell.row >= (table.header_rows or 0))
    return next((cell for cell in others if cell.col in columns), None)


def _number(text: str) -> int | float | None:
    if not _PLAIN.fullmatch(text) or sum(map(str.isdigit, text)) > MAX_DIGITS:
        return None
    text = text.replace("−", "-")
    number = float(text) if "." in text else int(text)
    return None if number == 0 and text.startswith("-") else number  # the sign of "-0.0" would vanish
