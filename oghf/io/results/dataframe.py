"""A table as a pandas DataFrame."""

import pandas as pd

from oghf.document import Cell, Table
from oghf.errors import InputError
from oghf.io.results.numbers import plain_numbers
from oghf.io.results.slots import lay_out, text_of


def to_dataframe(table: Table, header_rows: int) -> pd.DataFrame:
    """A spanning cell fills every slot that it covers, as in `pandas.read_html`, so that each row stands alone."""
    slots, (rows, cols) = lay_out(table), table.shape
    if not 0 <= header_rows <= max(rows, 1):
        raise InputError(f"header_rows is {header_rows}: expected 0 to {rows}, the number of rows")
    head, body, numbers = slots[:header_rows], slots[header_rows:], plain_numbers(table)
    frame = pd.DataFrame({col: _column([row[col] for row in body], numbers) for col in range(cols)})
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
