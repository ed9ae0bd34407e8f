"""A table's numbers as arrays, with what is known of their rounding."""

import re
from dataclasses import dataclass, fields
from decimal import Decimal

import numpy as np

from oghf.arrays import Array
from oghf.document import Cell, Table
from oghf.values.numbers import parse_number
from oghf.values.printed import Typed, means_nothing


@dataclass(frozen=True, eq=False)
class Amount:
    cell: Cell
    value: float  # as printed: 8% is 8
    unit: float  # the worth of its last digit
    percent: bool
    money: bool  # it has cents, and so does not stand for a finer figure


@dataclass
class Amounts:
    """The body of a table. The arrays are (rows, columns)."""

    items: Array  # Amount or None
    values: Array  # 0 in an empty cell, NaN in one with other text
    units: Array  # 0 where there is no number
    row_labels: list[str]
    column_labels: list[str]

    @property
    def present(self) -> Array:
        return self.units > 0

    def transposed(self) -> "Amounts":
        items, values, units, rows, columns = (getattr(self, own.name) for own in fields(self))
        return Amounts(items.T, values.T, units.T, columns, rows)


def amounts_of(table: Table, typed: dict[Cell, Typed]) -> Amounts:
    (rows, cols), head = table.shape, table.header_rows or 0
    items, values, units = np.full((rows, cols), None), np.zeros((rows, cols)), np.zeros((rows, cols))
    row_labels, column_labels = [""] * rows, [""] * cols
    numbers = {cell: typed[cell].value for cell in table.cells if cell in typed and cell.row >= head}
    printed = {cell: parse_number(cell.text or "", table.locale or "auto") for cell in numbers}
    in_money = any(own and (own.currency or re.search(r"\d\D\d{3}[.,]\d\d$", own.digits)) for own in printed.values())
    for cell in table.cells:
        value, number = numbers.get(cell), printed.get(cell)
        place = cell.row, cell.col + cell.colspan - 1  # a wide amount stands at the right
        if number and isinstance(value, Decimal):
            value = value.scaleb(2) if number.percent else value
            unit = 10.0 ** int(value.as_tuple().exponent)
            money = in_money and unit == 0.01 and not number.percent
            items[place], values[place], units[place] = (
                Amount(cell, float(value), unit, number.percent, money),
                value,
                unit,
            )
        elif not means_nothing(cell.text):
            values[cell.row, cell.col] = np.nan if re.search(r"\d", cell.text or "") or cell.colspan == 1 else 0
            row_labels[cell.row] += f" {cell.text}"
            if cell.row < max(head, 1):
                column_labels[cell.col] += f" {cell.text}"
    return Amounts(items[head:], values[head:], units[head:], row_labels[head:], column_labels)
