"""Finds columns that are computed from others in each row, such as quantity x price = amount."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.values.checks.amounts import Amount, Amounts
from oghf.values.checks.equations import Equation, evidence, shown, sum_of
from oghf.values.labels import QUANTITY

_REACH = 6  # columns of numbers between a result and its operands
_ROWS_SAMPLED = 24
_NEEDED, _NEEDED_WITH_A_QUANTITY = 16.0, 3.0  # bits
_EXTRA_FOR_A_THIRD_OPERAND = 4.0


class _Formula(NamedTuple):
    wording: str
    compute: Callable[..., Any]  # linear in each operand
    operands: int
    factors: int  # how many of the first operands are multiplied, and so cannot be blank
    commutes: bool = True  # whether the first two can be swapped


_FORMULAS = (
    _Formula("{} × {}", lambda a, b: a * b, 2, 2),
    _Formula("{} × {} per cent", lambda a, b: a * b / 100, 2, 2),
    _Formula("{} plus {} per cent", lambda a, rate: a * (1 + rate / 100), 2, 1, commutes=False),
    _Formula("{} less {} per cent", lambda a, rate: a * (1 - rate / 100), 2, 1, commutes=False),
    _Formula("{} × {} plus {} per cent", lambda a, b, rate: a * b * (1 + rate / 100), 3, 2),
    _Formula("{} × {} less {} per cent", lambda a, b, rate: a * b * (1 - rate / 100), 3, 2),
    _Formula("{} × {} + {}", lambda a, b, c: a * b + c, 3, 2),
    _Formula("{} × {} − {}", lambda a, b, c: a * b - c, 3, 2),
    _Formula("", lambda a, b: a + b, 2, 0),
    _Formula("", lambda a, b, c: a + b - c, 3, 0),
)


def find_formulas(amounts: Amounts, totals: set[int]) -> list[Equation]:
    """`totals` are the rows to leave out: a total of prices times a total of quantities is nothing."""
    rows = [row for row in np.flatnonzero(amounts.present.sum(axis=1) > 1).tolist() if row not in totals]
    columns = np.flatnonzero(amounts.present[rows].any(axis=0))
    quantities = {col for col in columns.tolist() if QUANTITY.search(amounts.column_labels[col])}
    best: dict[int, tuple[float, list[Equation]]] = {}
    for formula in _FORMULAS if len(columns) > 2 else ():
        for result, *operands in _promising(formula, amounts, rows, columns, quantities):
            equations = [found for row in rows if (found := _equation(formula, amounts, row, result, operands))]
            named = formula is _FORMULAS[0] and quantities & set(operands)
            needed = _NEEDED_WITH_A_QUANTITY if named else _NEEDED + _EXTRA_FOR_A_THIRD_OPERAND * (len(operands) - 2)
            spare = evidence(equations) - needed
            if spare >= 0 and _is_telling(equations):
                # Of two rules that fit, the one that leaves fewer failures is the table's own.
                spare -= 1000 * sum(not equation.holds for equation in equations)
                best[result] = max(best.get(result, (-np.inf, [])), (spare, equations), key=lambda found: found[0])
    return [equation for _, equations in best.values() for equation in equations]


def _is_telling(equations: list[Equation]) -> bool:
    """Two columns that mostly repeat each other satisfy many formulas, and break them wherever they differ."""
    return any(not equation.trivial and (equation.holds or equation.bits > 5) for equation in equations)


def _promising(
    formula: _Formula, amounts: Amounts, rows: list[int], columns: Array, quantities: set[int]
) -> Iterator[list[int]]:
    """Yield the result's column and the operands', wherever the formula is about right in half of the rows."""
    sample = np.ix_(np.array(rows[:: math.ceil(len(rows) / _ROWS_SAMPLED)]), columns)
    values, units = amounts.values[sample], amounts.units[sample]
    choices = _choices(len(columns), formula.operands, formula.commutes)
    result = values[:, choices[:, 0]]
    expected = formula.compute(*(values[:, own] for own in choices[:, 1:].T))
    usable = (units[:, choices[:, : 1 + formula.factors]] > 0).all(axis=2) & ~np.isnan(expected)
    slack = 2 * units[:, choices[:, 0]] + 0.005 * np.abs(result) * (formula.factors > 0)
    near = (usable & (np.abs(result - expected) <= slack)).sum(axis=0)
    promising = (near > 0) & (2 * near >= usable.sum(axis=0))
    if formula is _FORMULAS[0]:  # an invoice of one line has no other to compare with
        in_order = (choices[:, 0] == len(columns) - 1) & np.isin(columns[choices[:, 1:]], list(quantities)).any(axis=1)
        promising |= in_order & (usable.sum(axis=0) == 1)
    yield from columns[choices[promising]].tolist()


@cache
def _choices(columns: int, operands: int, commutes: bool) -> Array:
    """Return (choices, 1 + operands) of positions, the result's first."""
    choices = [
        (result, *own)
        for result in range(columns)
        for own in permutations(set(range(max(result - _REACH, 0), min(result + 3, columns))) - {result}, operands)
        if own[0] < own[1] or not commutes
    ]
    return np.array(choices, int).reshape(-1, 1 + operands)


def _equation(formula: _Formula, amounts: Amounts, row: int, column: int, operands: list[int]) -> Equation | None:
    result: Amount | None = amounts.items[row, column]
    items, values = amounts.items[row, operands].tolist(), amounts.values[row, operands].tolist()
    if result is None or not any(items) or not all(items[: formula.factors]) or np.isnan(values).any():
        return None
    expected = formula.compute(*values)
    terms = [item for item in items if item]
    slopes = [
        formula.compute(*values[:index], 1, *values[index + 1 :])
        - formula.compute(*values[:index], 0, *values[index + 1 :])
        for index, item in enumerate(items)
        if item
    ]
    if not formula.factors:
        return sum_of(result, terms, [float(round(slope)) for slope in slopes])
    # A factor with decimals may stand for a finer one. A whole number is taken for a count, unless it is a share.
    inexact = [(term, slope) for term, slope in zip(terms, slopes, strict=True) if term.unit < 1]
    if formula is _FORMULAS[1]:
        inexact = list(zip(terms, slopes, strict=True))
    tolerance = max(result.unit, result.unit / 2 + sum(abs(slope) * term.unit / 2 for term, slope in inexact))
    wording = formula.wording.format(*(shown(item) if item else "0" for item in items))
    if any(term.percent for term in terms):
        wording = wording.removesuffix(" per cent")
    return Equation(result, terms, slopes, expected, tolerance, wording, additive=False)
