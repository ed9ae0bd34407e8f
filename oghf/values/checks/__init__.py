"""Checks the arithmetic that a table itself shows, and marks the cells where it fails. No value is ever changed."""

import math

import numpy as np

from oghf.document import Document
from oghf.values.checks.amounts import Amount, Amounts, amounts_of
from oghf.values.checks.balances import find_balances
from oghf.values.checks.corrections import with_earlier
from oghf.values.checks.equations import Equation, shown
from oghf.values.checks.formulas import find_formulas
from oghf.values.checks.totals import find_totals
from oghf.values.columns import likely_values
from oghf.values.labels import TOTAL

_NOT_BY_CHANCE = 0.0015  # that rounding would leave the gaps that a table shows


def check(document: Document) -> None:
    """Replace every cell's `doubts`."""
    typed = likely_values(document.tables)
    for table in document.tables:
        for cell in table.cells:
            cell.doubts = ()
        if sum(cell in typed for cell in table.cells) > 2:
            with np.errstate(all="ignore"):
                amounts = amounts_of(table, typed)
                _mark(with_earlier(_equations(amounts), table, amounts, _equations))


def _equations(amounts: Amounts) -> list[Equation]:
    down, totals = find_totals(amounts)
    across, _ = find_totals(amounts.transposed(), across=True)
    totals |= {row for row, label in enumerate(amounts.row_labels) if TOTAL.search(label)}
    found = down + across + find_formulas(amounts, totals) + find_balances(amounts, totals)
    # a + b = c and c - b = a are one equation, and should give one reason.
    distinct: dict[frozenset[Amount], Equation] = {}
    for equation in found:
        key = frozenset(equation.amounts)
        if key not in distinct or (equation.holds and not distinct[key].holds):
            distinct[key] = equation
    return list(distinct.values())


def _mark(equations: list[Equation]) -> None:
    holding = [set(equation.amounts) for equation in equations if equation.holds]
    cleared = {amount for equation in equations if equation.exact for amount in equation.amounts}
    failed = [own for own in equations if not own.holds and not any(set(own.amounts) < other for other in holding)]
    failed = [own for own in failed if not _could_be_rounding(own, equations)]
    failed = failed or _not_from_rounding(equations, cleared)
    for equation in failed:
        reason = _reason(equation)
        for amount in _blamed(equation, failed, cleared):
            amount.cell.doubts = tuple(dict.fromkeys((*amount.cell.doubts, reason)))


def _could_be_rounding(equation: Equation, equations: list[Equation]) -> bool:
    """Where other sums show that the figures were rounded, even the least likely run of roundings is allowed."""
    if not equation.additive or abs(equation.gap) > len(equation.amounts) / 2 * equation.unit:
        return False
    inexact = (other for other in equations if other.holds and other.rounded)
    return any(other.additive and set(other.amounts).isdisjoint(equation.amounts) for other in inexact)


def _not_from_rounding(equations: list[Equation], cleared: set[Amount]) -> list[Equation]:
    """Return those that are off by a little, in a table whose other figures show that nothing was rounded."""
    off = [equation for equation in equations if equation.holds and not equation.exact]
    # A wrong factor would have put its product further off.
    causes = [set(equation.amounts) if equation.additive else {equation.result} for equation in off]
    if not off or not set.intersection(*causes) - cleared:
        return []
    exact = [equation for equation in equations if equation.exact and not equation.trivial]
    if any(equation.rounded for equation in exact) and all(equation.additive for equation in off):
        return []
    return off if math.prod(map(_chance_from_rounding, exact + off)) < _NOT_BY_CHANCE else []


def _chance_from_rounding(equation: Equation) -> float:
    """Of no gap, or of one as large as this. A sum's error is near normal, and a product's is uniform."""
    if not equation.additive:
        return min(equation.unit / equation.tolerance / 2, 1) if equation.exact else 1
    if equation.result.unit > equation.unit or equation.tolerance > len(equation.amounts) * equation.unit:
        return 1  # its figures are coarser than their last digits, which settles nothing
    spread = math.sqrt(2 * len(equation.terms) / 12)
    return math.erf(0.5 / spread) if equation.exact else math.erfc((abs(equation.gap) / equation.unit - 0.5) / spread)


def _blamed(equation: Equation, failed: list[Equation], cleared: set[Amount]) -> set[Amount]:
    """Narrow a failure down: to cells that no other equation vouches for, and that one misreading would put right."""
    blamed = set(equation.amounts) - cleared or set(equation.amounts)
    for other in failed:
        if other is not equation and (shared := blamed & set(other.amounts)):
            blamed = shared
    result = blamed & {equation.result}  # the place where a reader looks first
    return (blamed & set(equation.suspects) or blamed) | result


def _reason(equation: Equation) -> str:
    decimals = max(round(-math.log10(equation.unit)), 0)
    expected = f"{equation.expected:.{decimals}f}{'%' * equation.result.percent}"
    return f"{shown(equation.result)} does not agree with {equation.wording}, which gives {expected}."
