"""Finds a running balance: a column that moves, from row to row, by the amounts in one or two others."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from oghf.arrays import Array
from oghf.values.checks.amounts import Amounts
from oghf.values.checks.equations import Equation, evidence, sum_of

_REACH = 4  # columns of numbers between a balance and its movements
_NEEDED = 15.0  # bits


def find_balances(amounts: Amounts, totals: set[int]) -> list[Equation]:
    """`totals` are the rows to leave out, as they repeat the movements."""
    rows = [row for row in np.flatnonzero(amounts.present.any(axis=1)).tolist() if row not in totals]
    columns = np.flatnonzero(amounts.present[rows].any(axis=0)).tolist()
    found = []
    for position, balance in enumerate(columns):
        others = [col for col in columns[max(position - _REACH, 0) : position + 3] if col != balance]
        if not others or amounts.present[rows, balance].sum() < 3:
            continue
        candidates = [
            _equations(amounts, order, balance, signs)
            for order in (rows, rows[::-1])  # some statements list the newest first
            for signs in _promising(amounts, order, balance, others)
        ]
        best = max(candidates, key=evidence, default=[])
        if evidence(best) >= _NEEDED:
            found += best
    return found


def _promising(amounts: Amounts, rows: list[int], balance: int, others: list[int]) -> Iterator[dict[int, float]]:
    """Yield the sign of each column of movements, wherever they give a good part of the balance's steps."""
    choices = [{col: sign} for col in others for sign in (1.0, -1.0)]
    choices += [{a: x, b: y} for a, b in combinations(others, 2) for x in (1.0, -1.0) for y in (1.0, -1.0)]
    signs: Array = np.array([[choice.get(col, 0.0) for choice in choices] for col in others])
    stated = amounts.present[rows, balance]
    moved = np.cumsum(np.nan_to_num(amounts.values[np.ix_(rows, others)]), axis=0)[stated]
    steps, units = np.diff(amounts.values[rows, balance][stated]), amounts.units[rows, balance][stated][1:]
    near = np.abs(np.diff(moved, axis=0) @ signs - steps[:, None]) <= 1.5 * units[:, None]
    for index in np.flatnonzero(near.sum(axis=0) >= max(len(steps) / 2 - 1, 1)):
        yield choices[index]


def _equations(amounts: Amounts, rows: list[int], balance: int, signs: dict[int, float]) -> list[Equation]:
    stated = [index for index, row in enumerate(rows) if amounts.items[row, balance]]
    equations = []
    for before, now in pairwise(stated):  # a balance may be given only at the end of each day
        places = [(row, col) for row in rows[before + 1 : now + 1] for col in signs]
        if any(np.isnan(amounts.values[place]) for place in places):
            continue
        places = [place for place in places if amounts.items[place]]
        terms = [amounts.items[rows[before], balance], *(amounts.items[place] for place in places)]
        wording = "the balance before and the movements since" if len(terms) > 4 or not places else None
        equation = sum_of(amounts.items[rows[now], balance], terms, [1.0, *(signs[col] for _, col in places)], wording)
        if places or equation.holds or equation.suspects:  # or else another account opens here
            equations.append(equation)
    return equations
