"""Made-up tables whose arithmetic is right, as people print them. Each knows which cells it binds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal
from random import Random

import numpy as np
from babel.numbers import format_decimal

from oghf.document import Cell, Document, Page, Table

LOCALES = ("en_US", "en_US", "en_GB", "de_DE", "fr_FR", "de_CH", "en_IN", "sv_SE", "pt_BR")
# The checks know no word of the last two, so there the numbers must speak for themselves.
TOTALS = ("Total", "Total", "TOTAL", "Summe", "Totale", "Итого", "All", "Kokku")
THINGS = ("Oak shelf", "Rope", "North", "Wages", "Rent", "Tiles", "Coast", "Fuel", "Paper", "Lamps")


@dataclass(frozen=True)
class Figure:
    value: Decimal
    bound: bool = True  # by some relation of the table
    unit: str = ""


Rows = list[list[Figure | str]]


def rounded(value: Decimal | float, decimals: int) -> Decimal:
    return Decimal(value).quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)


def _amount(rng: Random, size: float, decimals: int = 2) -> Decimal:
    return rounded(size * 10 ** rng.uniform(-1, 0.3), decimals)


def _sum(values: list[Decimal]) -> Decimal:
    return sum(values, Decimal(0))


def invoice(rng: Random) -> Rows:
    size, hours, discounts = rng.choice((20, 200, 2000)), rng.random() < 0.2, rng.random() < 0.25
    rows: Rows = [["No.", "Item", rng.choice(("Qty", "Menge", "Kogus")), "Price", *["Discount"] * discounts, "Amount"]]
    amounts = []
    for number in range(1, rng.randint(1, 14) + 1):
        count = rounded(rng.randint(1, 80) / 4, 2) if hours else Decimal(rng.choice((1, 2, *range(1, 25))))
        price = rounded(rng.randint(1, 40) * 5, 2) if rng.random() < 0.15 else _amount(rng, size)
        off = Decimal(rng.choice((0, 0, 5, 10, 15)) * discounts)
        amounts.append(rounded(count * price * (100 - off) / 100, 2))
        discount: list[Figure | str] = [Figure(off, unit="%") if off else ""] * discounts
        rows.append([str(number), rng.choice(THINGS), Figure(count), Figure(price), *discount, Figure(amounts[-1])])
    lines = [("Subtotal", _sum(amounts))]
    if rng.random() < 0.2:
        lines.append(("Rebate", -rounded(lines[0][1] / 20, 2)))
    lines.append(("Tax", rounded(lines[0][1] * rng.choice((7, 8, 19, 20)) / 100, 2)))
    if rng.random() < 0.3:
        lines.append(("Freight", rounded(rng.choice((5, 9.9, 25)), 2)))
    lines.append((rng.choice(TOTALS), _sum([value for _, value in lines])))
    lines = rng.choice((lines, lines, lines, [(rng.choice(TOTALS), lines[0][1])], []))
    gap: list[Figure | str] = [""] * (len(rows[0]) - 2)
    return rows + [[*gap, label, Figure(abs(value))] for label, value in lines]


def statement(rng: Random) -> Rows:
    size, signed, daily = rng.choice((100, 3000, 50_000)), rng.random() < 0.4, rng.random() < 0.2
    balance = _amount(rng, 5 * size)
    gap: list[Figure | str] = [""] * (2 - signed)
    rows: Rows = [["", "Opening balance", *gap, Figure(balance)]]
    count = rng.randint(3, 40)
    for index in range(count):
        move = _amount(rng, size) * rng.choice((1, -1))
        balance += move
        moves: list[Figure | str] = (
            [Figure(move)] if signed else [Figure(-move), ""] if move < 0 else ["", Figure(move)]
        )
        stated = not daily or index in (0, 1, count - 1) or rng.random() < 0.5
        rows.append([f"2025-03-{index % 28 + 1:02}", rng.choice(THINGS), *moves, Figure(balance) if stated else ""])
    head: list[Figure | str] = ["Date", "Text", *(["Amount"] if signed else ["Out", "In"]), "Balance"]
    return [head, *(rows[::-1] if rng.random() < 0.2 else rows)]


def expenses(rng: Random) -> Rows:
    """One column and its total: there is no second case to compare with."""
    size = rng.choice((50, 900, 20_000))
    amounts = [_amount(rng, size) for _ in range(rng.randint(3, 30))]
    rows: Rows = [[rng.choice(THINGS), f"{rng.randint(1, 999):04}", Figure(amount)] for amount in amounts]
    return [["Item", "Ref", "Cost"], *rows, [rng.choice(TOTALS), "", Figure(_sum(amounts))]]


def accounts(rng: Random, hidden_decimals: int = 0) -> Rows:
    """Sections over some years, with their subtotals above or below, and a result."""
    years, size, decimals = rng.randint(1, 4), rng.choice((3000, 80_000, 2e6)), rng.choice((0, 0, 1))
    above, subtract = rng.random() < 0.3, rng.random() < 0.3
    rows: Rows = [["", *(str(2025 - year) for year in range(years))]]

    def line(label: str, values: list[Decimal]) -> list[Figure | str]:
        return [label, *(Figure(rounded(value, decimals)) if value else "–" for value in values)]

    result = [Decimal(0)] * years
    for section in range(rng.randint(2, 3)):
        signs = [rng.choice((1, 1, 1, 1, -1)) for _ in range(rng.randint(2, 6))]
        parts = [[_amount(rng, size, decimals + hidden_decimals) * sign for _ in range(years)] for sign in signs]
        if len(parts) > 2 and rng.random() < 0.3:
            parts[-1][-1] = Decimal(0)
        subtotal = [_sum(list(column)) for column in zip(*parts, strict=True)]
        items = [line(rng.choice(THINGS), part) for part in parts]
        heading: list[Figure | str] = ["Section", *[""] * years]
        rows += [line("Section", subtotal), *items] if above else [heading, *items, line(rng.choice(TOTALS), subtotal)]
        result = [
            so_far + own * (-1 if subtract and section else 1) for so_far, own in zip(result, subtotal, strict=True)
        ]
    return [*rows, line(rng.choice(("Net result", "Net result", "Tulem")), result)]


def cross_table(rng: Random, hidden_decimals: int = 0) -> Rows:
    """Counts or measures, with totals below, at the right, or both."""
    size, decimals = rng.choice((30, 500, 40_000)), rng.choice((0, 0, 1, 2))
    below, right = rng.choice(((True, True), (True, True), (True, False), (False, True)))
    width, label = rng.randint(2, 7), rng.choice(TOTALS)
    grid = [[_amount(rng, size, decimals + hidden_decimals) for _ in range(width)] for _ in range(rng.randint(3, 15))]
    if right:
        grid = [[*row, _sum(row)] for row in grid]
    rows: Rows = [[rng.choice(THINGS), *(Figure(rounded(value, decimals)) for value in row)] for row in grid]
    if below:
        totals = (Figure(rounded(_sum(list(column)), decimals)) for column in zip(*grid, strict=True))
        rows.insert(rng.choice((0, len(rows), len(rows), len(rows))), [label, *totals])
    return [["", *(f"Group {letter}" for letter in "ABCDEFG"[:width]), *[label] * right], *rows]


def rounded_figures(rng: Random) -> Rows:
    """Each figure is rounded by itself, so that the totals are a little off."""
    return rng.choice((accounts, cross_table))(rng, hidden_decimals=3)


def sales(rng: Random) -> Rows:
    """The row of totals also holds an average and a rate of growth, which are no sums."""
    counts = [Decimal(rng.randint(20, 4000)) for _ in range(rng.randint(3, 12))]
    takings = [rounded(count * _amount(rng, 80, 4), 2) for count in counts]
    growth = [rng.uniform(-20, 40) for _ in counts]
    growth.append(sum(growth) / len(growth))
    rows: Rows = [["Area", "Sold", "Average", "Takings", "Share", "Growth"]]
    for index, (count, taken) in enumerate(zip([*counts, _sum(counts)], [*takings, _sum(takings)], strict=True)):
        last = index == len(counts)
        average, share = Figure(rounded(taken / count, 2), not last), rounded(100 * taken / _sum(takings), 1)
        rates = Figure(share, unit="%"), Figure(rounded(growth[index], 1), False)
        rows.append([rng.choice(TOTALS if last else THINGS), Figure(count), average, Figure(taken), *rates])
    return rows


def unrelated(rng: Random) -> Rows:
    """Scores, prices, years and measures, with no arithmetic between them; some end in a row of means."""
    kinds: list[Callable[[int], Decimal]] = [
        lambda row: Decimal(row + 1),
        lambda row: Decimal(1990 + row),
        lambda _: Decimal(rng.randint(0, 5)),
        lambda _: Decimal(rng.randint(1, 20) * 50),
        lambda _: Decimal(rng.randint(10, 99)),
        lambda _: rounded(rng.uniform(70, 99), 1),
        lambda _: rounded(rng.random(), 3),
        lambda _: _amount(rng, 5000),
    ]
    columns = rng.choices(rng.sample(kinds, rng.randint(1, 4)), k=rng.randint(1, 9))
    grid = [[kind(row) for kind in columns] for row in range(rng.randint(2, 30))]
    rows: Rows = [[rng.choice(THINGS), *(Figure(value, False) for value in row)] for row in grid]
    if rng.random() < 0.3:
        means = ((_sum(list(own)) / len(own)).quantize(own[0]) for own in zip(*grid, strict=True))
        rows.append([rng.choice(("Mean", "Total")), *(Figure(mean, False) for mean in means)])
    return [["Name", *(rng.choice(("Score", "Qty", "Size", "Rate")) for _ in columns)], *rows]


KINDS: dict[str, Callable[[Random], Rows]] = {
    kind.__name__: kind
    for kind in (invoice, statement, expenses, accounts, cross_table, rounded_figures, sales, unrelated)
}


def with_a_wrong_digit(rows: Rows, rng: Random) -> tuple[Rows, tuple[int, int]] | None:
    """Change any digit of any bound figure to any other, but never the first to 0. Also return its row and column."""
    bound = [(r, c) for r, row in enumerate(rows) for c, own in enumerate(row) if isinstance(own, Figure) and own.bound]
    if not bound:
        return None
    row, col = rng.choice(bound)
    figure = rows[row][col]
    assert isinstance(figure, Figure)
    text = f"{figure.value:f}"
    place = rng.choice([index for index, character in enumerate(text) if character.isdigit()])
    leading = text[:place] in ("", "-")
    digit = rng.choice([digit for digit in "0123456789"[leading:] if digit != text[place]])
    wrong = [list(own) for own in rows]
    wrong[row][col] = replace(figure, value=Decimal(text[:place] + digit + text[place + 1 :]))
    return wrong, (row, col)


def printed(rows: Rows, rng: Random) -> Document:
    """Write the figures in some locale, with some currency and way of showing a negative."""
    locale, currency = rng.choice(LOCALES), rng.choice(("{}", "{}", "${}", "{} €"))
    negative, whole = rng.choice(("-{}", "−{}", "({})", "{}-")), rng.choice(("#,##0", "#,##0", "0"))
    whole = "#,##,##0" if locale == "en_IN" else whole

    def text(figure: Figure | str) -> str:
        if isinstance(figure, str):
            return figure
        decimals = -int(figure.value.as_tuple().exponent)
        digits = format_decimal(abs(figure.value), f"{whole}.{'0' * decimals}".rstrip("."), locale)
        digits = digits + figure.unit if figure.unit or decimals != 2 else currency.format(digits)
        return negative.format(digits) if figure.value < 0 else digits

    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float)
    cells = [
        Cell(square + np.array([c, r]), row=r, col=c, text=text(own))
        for r, row in enumerate(rows)
        for c, own in enumerate(row)
    ]
    table = Table(cells, (0, 0, len(rows[0]), len(rows)), header_rows=rng.choice((1, 1, None)))
    return Document("made up", [Page(len(rows[0]), len(rows), [table])])
