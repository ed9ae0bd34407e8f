"""Arithmetic that a table showed as it was read, worked out again with what a person has typed since.

A rule is recognised only where it holds, or misses by one misreading. A slip of the finger can be any size, and would
otherwise make the rule vanish together with its marks.
"""

from collections.abc import Callable
from dataclasses import replace

from oghf.document import Table
from oghf.values.checks.amounts import Amount, Amounts, amounts_of
from oghf.values.checks.equations import Equation, sum_of
from oghf.values.columns import likely_values


def with_earlier(
    found: list[Equation], table: Table, amounts: Amounts, find: Callable[[Amounts], list[Equation]]
) -> list[Equation]:
    """Add to the equations `found` in `amounts` those that typing has hidden. `find` finds a table's equations."""
    if all(cell.read_text is None for cell in table.cells):
        return found
    cells = {replace(cell, text=cell.read_text or cell.text): cell for cell in table.cells}
    as_read = replace(table, cells=list(cells))
    current = {amount.cell: amount for amount in amounts.items.flat if amount}

    def now(amount: Amount) -> Amount:
        """A cell that holds no number any more counts as nothing."""
        cell = cells[amount.cell]
        return current.setdefault(cell, replace(amount, cell=cell, value=0.0))

    hidden = []
    for earlier in find(amounts_of(as_read, likely_values([as_read]))):
        result, terms = now(earlier.result), [now(term) for term in earlier.terms]
        members = {result, *terms}
        typed = [amount for amount in members if amount.cell.read_text is not None]
        steps = [k * (new.value - old.value) for k, new, old in zip(earlier.slopes, terms, earlier.terms, strict=True)]
        if not typed or any(result in other.amounts and len(members & {*other.amounts}) > 1 for other in found):
            continue
        if earlier.additive:
            equation = sum_of(result, terms, earlier.slopes)
        elif sum(map(bool, steps)) <= 1:  # a product is linear in one factor only
            expected = earlier.expected + sum(steps)
            equation = replace(earlier, result=result, terms=terms, expected=expected, wording="the rest of its row")
        else:
            continue
        equation.suspects = typed + ([] if earlier.holds else [now(amount) for amount in earlier.suspects])
        hidden.append(equation)
    return found + hidden
