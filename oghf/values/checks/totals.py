"""Finds the rows that are totals of other rows. On the transposed table, it finds such columns.

Rows are taken in turn onto a stack. A row that is the sum of the stack's top replaces those rows, so that a grand
total meets the subtotals and not their parts. A second pass, upwards, finds totals that stand above their parts.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

from oghf.arrays import Array
from oghf.values.checks.amounts import Amounts
from oghf.values.checks.equations import REPEAT_DISCOUNT, Equation, evidence, sum_of
from oghf.values.labels import TOTAL

_REACH = 60  # rows that a total may cover, unless it covers a whole section
_MOST_SIGNED = 4  # rows of which some may be subtracted: subtotal - discount + tax + freight
# The bits that a total needs, by whether it is called one and by whether its parts are a whole section.
_CALLED_AND_WHOLE, _CALLED, _LAST_AND_WHOLE, _ANY = 0.5, 9.0, 6.5, 9.0
_SURE_SLIP = 7.0  # bits at which a near miss is a fault, whatever its column looks like
_DISSENT = 3.0


def find_totals(amounts: Amounts, across: bool = False) -> tuple[list[Equation], set[int]]:
    """Return the equations, and the rows that are totals. `across` says that the table was transposed."""
    search = _Search(amounts, across)
    rows = np.flatnonzero(amounts.present.any(axis=1)).tolist()
    rest = search.reduce(rows, differences=False)
    fewer = search.reduce(rest[::-1], differences=False)[::-1]
    if search.totals or search.put_off:
        search.reduce(fewer, differences=True)
    return search.equations, search.totals


class _Search:
    def __init__(self, amounts: Amounts, across: bool) -> None:
        self.amounts, self.across, self.present = amounts, across, amounts.present
        self.called = {row for row, label in enumerate(amounts.row_labels) if TOTAL.search(label)}
        self.section = np.cumsum(~self.present.any(axis=1)).tolist()  # a row without numbers starts one
        self.equations: list[Equation] = []
        self.totals: set[int] = set()
        self.found: set[tuple[int, bool]] = set()  # a total, and whether its parts are above it
        self.put_off = False

    def reduce(self, rows: list[int], differences: bool) -> list[int]:
        """Return the rows that are part of no total.

        `differences` come last, because under a total its last part is also the total less the other parts.
        """
        stack: list[int] = []
        for row in rows:
            if stack and (row, stack[-1] < row) not in self.found:
                best = max(self._candidates(row, stack, row == rows[-1]), key=_merit, default=None)
                if best and not differences and row not in self.called and any(min(own.slopes) < 0 for own in best[2]):
                    self.put_off = True
                elif best:
                    self.found.add((row, stack[-1] < row))
                    self.totals.add(row)
                    self.equations += best[2]
                    del stack[-best[1] :]
            stack.append(row)
        return stack

    def _candidates(self, row: int, stack: list[int], last: bool) -> Iterator[tuple[float, int, list[Equation]]]:
        """Yield the bits to spare, how many of the stack's rows are the parts, and the equations."""
        called, downwards = row in self.called, stack[-1] < row
        called = called and (downwards or row not in self.totals)  # its name is accounted for by the parts above it
        last = last or (downwards and self.section[row + 1] != self.section[row])
        wholes = self._whole_sections(stack) if called or last or self.totals else set()
        if len(stack) == 1:  # the total of a single item
            wholes = {1} if called and downwards else set()
        for signs in self._sign_patterns(row, stack, wholes):
            count, whole = len(signs), len(signs) in wholes
            needed = _ANY + 2 * math.log2(len(self.section))
            if called:
                needed = _CALLED_AND_WHOLE if whole and (downwards or last) else _CALLED
            elif whole:
                needed = _LAST_AND_WHOLE + (0 if last else math.log2(len(stack)))
            needed += (count + 1) * (min(signs) < 0)
            equations = self._equations(row, stack[-count:], signs)
            if (spare := evidence(equations) - needed - self._dissent(row, equations)) >= 0:
                yield spare, count, equations

    def _whole_sections(self, stack: list[int]) -> set[int]:
        """Return how many rows lie back to each place where a sum would naturally start."""
        is_total = [row in self.totals or row in self.called for row in reversed(stack)]
        counts = {len(stack), len(stack) - 1}  # the first may be a header of years, or an opening balance
        if True in is_total:
            counts |= {is_total.index(True), is_total.index(True) + 1}
        if False in is_total:
            counts.add(is_total.index(False))
        counts.add(sum(self.section[row] == self.section[stack[-1]] for row in stack))
        return {count for count in counts if count > 1}

    def _sign_patterns(self, row: int, stack: list[int], wholes: set[int]) -> Iterator[list[float]]:
        """Yield the signs, in the stack's order, of the sums that are worth a closer look."""
        if len(stack) == 1:
            yield from [[1.0]] * len(wholes)
            return
        columns = self.present[row]
        top, target = self.amounts.values[stack[-_REACH:]][:, columns], self.amounts.values[row, columns]
        patterns, counts = _patterns(len(top), stack[-1] < row)
        gaps = np.abs(patterns @ np.nan_to_num(top) - target)
        near = (gaps <= (counts[:, None] + 1) / 2 * self.amounts.units[row, columns]).sum(axis=1)
        promising = near >= max(len(target) / 2 - 1, 1)
        if len(target) < 3 or row in self.called:  # there may be no other column to show the way
            promising |= np.isin(counts, list(wholes))
        for pattern, count in zip(patterns[promising], counts[promising], strict=True):
            yield pattern[-count:].tolist()
        yield from ([1.0] * count for count in wholes if count > _REACH)

    def _equations(self, row: int, parts: list[int], signs: list[float]) -> list[Equation]:
        """Return one for each column that can be summed."""
        equations = []
        if parts[0] > row:
            parts, signs = parts[::-1], signs[::-1]
        readable = self.present[row] & ~np.isnan(self.amounts.values[parts]).any(axis=0)
        for col in np.flatnonzero(readable):
            result = self.amounts.items[row, col]
            signed = [(item, sign) for item, sign in zip(self.amounts.items[parts, col], signs, strict=True) if item]
            if signed and all(item.percent == result.percent for item, _ in signed):
                equations.append(sum_of(result, [item for item, _ in signed], [sign for _, sign in signed]))
        holding = [equation for equation in equations if equation.holds and not equation.trivial]
        return [equation for equation in equations if equation.holds or self._should_hold(equation, holding, row)]

    def _should_hold(self, equation: Equation, holding: list[Equation], row: int) -> bool:
        """Whether a failure is a fault. A row of totals also has averages, rates and closing balances."""
        values = [term.value for term in equation.terms]
        if not holding:  # a gap that is itself in the column says that the wrong rows were summed
            column = self.amounts.values[:, list(self.amounts.items[row]).index(equation.result)]
            if np.isclose(np.abs(column), abs(equation.gap), rtol=0, atol=equation.unit / 2).any():
                return self.across and len(equation.terms) > 2
        if self.across or equation.bits >= _SURE_SLIP / (REPEAT_DISCOUNT if equation.trivial else 1):
            return True
        kind = equation.result.unit, equation.result.percent
        alike = sum((other.result.unit, other.result.percent) == kind for other in holding)
        of_a_kind, adds_only = alike > 0 or not holding, min(equation.slopes) > 0
        # A sum lies among its terms only if their signs differ.
        among_terms = adds_only and min(values) <= equation.result.value <= max(values)
        if equation.trivial or (among_terms and not (of_a_kind and min(values) < 0 < max(values))):
            return False
        if equation.suspects:
            return adds_only or of_a_kind
        return alike > 1 and abs(equation.gap) < abs(equation.expected) / 2

    def _dissent(self, row: int, equations: list[Equation]) -> float:
        """Each column that was left out was another chance for an accident."""
        if row in self.called and not self.across and any(equation.holds for equation in equations):
            return 0
        return _DISSENT * (int(self.present[row].sum()) - len(equations))


def _merit(candidate: tuple[float, int, list[Equation]]) -> tuple[int, float]:
    """A sum that holds is preferred to one that a slip would explain, however plausible."""
    spare, _, equations = candidate
    return sum(equation.holds and not equation.trivial for equation in equations), spare


@cache
def _patterns(rows: int, downwards: bool) -> tuple[Array, Array]:
    """Return (patterns, rows) of signs over the stack's top, 0 for a row left out, and how many rows each takes."""
    patterns = [(1.0,) * count for count in range(2, rows + 1)]
    for count in range(2, min(rows, _MOST_SIGNED) + 1) if downwards else ():
        patterns += [(1.0, *signs) for signs in product((1.0, -1.0), repeat=count - 1) if min(signs) < 0]
    padded = [(0.0,) * (rows - len(pattern)) + pattern for pattern in patterns]
    return np.array(padded), np.array([len(pattern) for pattern in patterns])
