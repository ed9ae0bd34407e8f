"""One piece of arithmetic between cells, and how much its holding, or its near miss, says.

Evidence is counted in bits: n bits is an agreement that unrelated numbers would show once in 2**n tries.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from operator import ne

from oghf.values.checks.amounts import Amount

_NOISE = 1e-3  # of a unit: floating point's own error
_UNEXPLAINED_BITS = -3.0
_HOLDS_PER_FAULT = 4
REPEAT_DISCOUNT = 3  # tables repeat numbers for many reasons


@dataclass(eq=False)
class Equation:
    result: Amount
    terms: list[Amount]
    slopes: list[float]  # by how much `expected` grows with each term
    expected: float
    tolerance: float  # what rounding can account for
    wording: str  # what gives `expected`, for the user
    additive: bool = True

    @property
    def amounts(self) -> list[Amount]:
        return [self.result, *self.terms]

    @cached_property
    def unit(self) -> float:
        return min(amount.unit for amount in self.amounts) if self.additive else self.result.unit

    @property
    def gap(self) -> float:
        return self.result.value - self.expected

    @property
    def holds(self) -> bool:
        return abs(self.gap) <= self.tolerance + _NOISE * self.unit

    @property
    def exact(self) -> bool:
        """Whether it holds with no term rounded."""
        return abs(self.gap) <= (0.5 + _NOISE) * self.result.unit

    @property
    def rounded(self) -> bool:
        return abs(self.gap) > _NOISE * self.unit

    @property
    def trivial(self) -> bool:
        """Whether it only says that a number is repeated."""
        return sum(term.value not in ((0,) if self.additive else (0, 1)) for term in self.terms) < 2

    @cached_property
    def suspects(self) -> list[Amount]:
        """Those in which one wrong digit, or a lost decimal mark, would account for the gap."""
        return self._misread(0) or self._misread(min(int(self.tolerance / self.unit + _NOISE), 5))

    @cached_property
    def bits(self) -> float:
        if not self.holds and not self.suspects:
            return _UNEXPLAINED_BITS
        # Round numbers agree more easily: 100 + 200 = 300 says no more than 1 + 2 = 3.
        step = math.gcd(*(round(amount.value / self.unit) for amount in self.amounts)) if self.additive else 1
        size = abs(self.expected)
        if not self.trivial:  # 1995 + 0.8 + 0.7 is near 1996 whatever the small terms are
            size = min(size, *(abs(self.expected - term.value) for term in self.terms))
        size /= self.unit
        to_the_digit = self.exact if self.holds else bool(self._misread(0))
        chances = max(step, self.result.unit / self.unit) * (1 if to_the_digit else 1 + 2 * self.tolerance / self.unit)
        if not self.holds:
            chances *= 9 * len(str(round(size)))
        return math.log2(max(size / chances, 1)) / (REPEAT_DISCOUNT if self.trivial else 1)

    def _misread(self, slack: int) -> list[Amount]:
        """`slack` is how many units the other amounts' rounding may add."""
        found = []
        for amount, slope in zip(self.amounts, [-1.0, *self.slopes], strict=True):
            if slope:
                right = (amount.value + self.gap / slope) / amount.unit
                reach = (slack + 0.5) * self.unit / abs(slope) / amount.unit + _NOISE
                nearest = range(round(right) - slack, round(right) + slack + 1)
                read = round(amount.value / amount.unit)
                lost_mark = read and any(abs(read - scale * right) < 0.5 for scale in (100, 1000))
                if lost_mark or any(abs(other - right) <= reach and _one_digit_apart(read, other) for other in nearest):
                    found.append(amount)
        return found


def _one_digit_apart(read: int, right: int) -> bool:
    ours, theirs = str(read), str(right)
    return len(ours) == len(theirs) and sum(map(ne, ours, theirs)) == 1


def sum_of(result: Amount, terms: list[Amount], signs: list[float], wording: str | None = None) -> Equation:
    expected = math.fsum(sign * term.value for sign, term in zip(signs, terms, strict=True))
    unit = min(amount.unit for amount in (result, *terms))
    counts = [round(amount.value / unit) for amount in (result, *terms)]
    while max(map(abs, counts)) >= 1000 and not any(count % 10 for count in counts) and not result.money:
        unit, counts = unit * 10, [count // 10 for count in counts]  # all were rounded to tens, or thousands
    # Each figure is off by up to half a unit. Many such errors cancel, so that three standard deviations cover them.
    figures = len(terms) + 1
    units = 1 if result.money else min(figures // 2, round(3 * math.sqrt(figures / 12)))
    tolerance = units * unit + (result.unit / 2 if result.unit > unit else 0)
    if wording is None and len(terms) > 4:
        wording = f"the sum of its {len(terms)} parts"
    elif wording is None:
        signed = (f"{'+' if sign > 0 else '−'} {shown(term)}" for sign, term in zip(signs, terms, strict=True))
        wording = " ".join(signed).removeprefix("+ ")
    return Equation(result, terms, signs, expected, tolerance, wording)


def shown(amount: Amount) -> str:
    return " ".join((amount.cell.text or "").split())


def evidence(equations: list[Equation]) -> float:
    """Return the bits in favour of a rule that these are the cases of: none, if it fails in more than a few places."""
    failed = [equation for equation in equations if not equation.holds]
    holding = sum(equation.holds and not equation.trivial for equation in equations)
    if failed:
        one_fault = len(failed) <= 2 and set.intersection(*(set(equation.suspects) for equation in failed))
        if not one_fault and holding < (2 if len(failed) == 1 else _HOLDS_PER_FAULT * len(failed)):
            return -math.inf
    distinct = {tuple(amount.value for amount in equation.amounts): equation.bits for equation in equations}
    return sum(distinct.values())
