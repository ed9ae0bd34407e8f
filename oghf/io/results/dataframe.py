"""A table as a pandas DataFrame."""

from datetime import date
from decimal import Decimal

import pandas as pd

from oghf.document import Cell, Table
from oghf.errors import InputError
from oghf.io.results.numbers import MAX_DIGITS, plain_numbers
from oghf.io.results.records import Field, fields_of
from oghf.io.results.slots import lay_out, text_of

_INT64_DIGITS = 18


def to_dataframe(table: Table, header_rows: int) -> pd.DataFrame:
    """A spanning cell fills every slot that it covers, as in `pandas.read_html`, so that each row stands alone."""
    slots, (rows, cols) = lay_out(table), table.shape
    if not 0 <= header_rows <= max(rows, 1):
        raise InputError(f"header_rows is {header_rows}: expected 0 to {rows}, the number of rows")
    head, columns = slots[:header_rows], [[row[col] for row in slots[header_rows:]] for col in range(cols)]
    if table.locale is None:
        numbers = plain_numbers(table)
        series = [_column(cells, numbers) for cells in columns]
    else:
        fields, hole = fields_of(table), Field("", blank=True)
        series = [_typed_column([fields[cell] if cell else hole for cell in cells]) for cells in columns]
    frame = pd.DataFrame(dict(enumerate(series)))
    if len(head) == 1:
        frame.columns = pd.Index([text_of(cell) or col for col, cell in enumerate(head[0])])
    elif head:
        frame.columns = pd.MultiIndex.from_arrays([[text_of(cell) for cell in row] for row in head])
    return frame


def _column(cells: list[Cell | None], numbers: dict[Cell, int | float]) -> pd.Series:
    filled = [cell for cell in cells if cell and cell.text]
    if filled and all(cell in numbers for cell in filled):
        return pd.Series([numbers.get(cell) if cell else None for cell in cells])
    return pd.Series([text_of(cell) for cell in cells], dtype=str)


def _typed_column(fields: list[Field]) -> pd.Series:
    """Where values stand among words, the column holds objects, and neither is lost."""
    values = [field.value for field in fields if not field.blank]
    if not any(value is not None for value in values):
        return pd.Series([field.text for field in fields], dtype=str)
    if all(isinstance(value, date) for value in values):
        return pd.Series([field.value for field in fields], dtype="datetime64[s]")
    numbers = [value for value in values if isinstance(value, Decimal)]
    whole = all(number.as_tuple().exponent == 0 for number in numbers)
    # A float gives back any 15 digits. Longer amounts stay Decimal.
    fits = all(len(number.as_tuple().digits) <= (_INT64_DIGITS if whole else MAX_DIGITS) for number in numbers)

    def stored(field: Field) -> object:
        if isinstance(field.value, Decimal) and fits:
            return int(field.value) if whole else float(field.value)
        return None if field.blank else field.text if field.value is None else field.value

    dtype = "float64" if not whole else "int64" if len(values) == len(fields) else "Int64"
    return pd.Series(
        [stored(field) for field in fields], dtype=dtype if fits and len(numbers) == len(values) else object
    )
