"""What the kinds of table hold."""

from collections.abc import Sequence
from random import Random

from oghf.data.pages import words
from oghf.data.pages.typeset import Contents, Entry
from oghf.data.pages.words import Filler


def filled(rng: Random, headings: Sequence[str], fillers: Sequence[Filler], rows: int) -> list[Entry]:
    bold = rng.random() < 0.65
    header = [Entry(0, col, text, bold=bold) for col, text in enumerate(headings)]
    first = int(bool(headings))
    return header + [Entry(first + row, col, fill()) for row in range(rows) for col, fill in enumerate(fillers)]


def _headings(rng: Random, count: int) -> list[str]:
    most = rng.choice([1, 1, 2, 3, 5])
    return [words.phrase(rng, 1, most) for _ in range(count)]


def report(rng: Random) -> Contents:
    """Labels beside figures, under a header of one to three levels, perhaps in sections or groups."""
    groups, each = (rng.randint(1, 4), rng.randint(2, 4)) if rng.random() < 0.35 else (rng.randint(1, 8), 1)
    stubs, extra = rng.choice([1, 1, 1, 1, 2]), rng.choice([0, 0, 1]) * (each > 1)
    columns, levels = stubs + groups * each + extra, 1 + (each > 1) + (each > 1 and groups > 1 and rng.random() < 0.2)
    alike, blanks = rng.random() < 0.5, rng.choice([0, 0, 0, 0.05, 0.2, 0.5])
    shared, blank = words.numbers(rng), rng.choice(["", "", "-", "n/a"])
    fillers = [words.sparse(rng, shared if alike else words.any_values(rng), blanks, blank) for _ in range(columns)]
    fillers[:stubs] = [
        words.any_values(rng) if rng.random() < 0.2 else words.phrases(rng, 1, rng.choice([1, 2, 4, 8]))
        for _ in range(stubs)
    ]
    bold, sideways, headings = rng.random() < 0.6, levels == 1 and rng.random() < 0.07, _headings(rng, columns)
    entries = [Entry(0, col, headings[col], levels, bold=bold) for col in (*range(stubs), *[columns - 1] * extra)]
    if rng.random() < 0.3:
        del entries[0]
    if levels == 3:
        entries.append(Entry(0, stubs, words.phrase(rng, 1, 5), 1, groups * each, 0.5, bold))
    for col in range(stubs, stubs + groups * each):
        entries.append(Entry(levels - 1, col, headings[col], bold=bold, sideways=sideways))
        if each > 1 and (col - stubs) % each == 0:
            entries.append(Entry(levels - 2, col, words.phrase(rng, 1, 3), 1, each, 0.5, bold))
    align = rng.choice([1, 1, 0.5, 0.5, 0])
    aligns = [rng.choice([0, 0, 0, 0.5])] * stubs + [
        align if alike else rng.choice([0, 0.5, 1, align]) for _ in fillers[stubs:]
    ]
    contents = Contents(entries, aligns, levels, rng.uniform(8, 28))
    _report_body(rng, contents, fillers, stubs)
    return contents


def _report_body(rng: Random, contents: Contents, fillers: list[Filler], stubs: int) -> None:
    kind = rng.choice(
        ["groups", "groups", "plain"] if stubs > 1 else ["plain"] * 4 + ["sections", "spaced", "accounts", "accounts"]
    )
    row, entries, indent = contents.header_rows, contents.entries, rng.choice([0, 0.8, 1.5]) * (kind != "spaced")
    bold, sign = rng.random() < 0.5, rng.choice("$$€£") if kind == "accounts" else ""
    if sign:
        contents.aligns[stubs:] = [1] * (len(fillers) - stubs)
    for _ in range(1 if kind == "plain" else rng.randint(2, 4)):
        count = rng.choice([1, 2, 3, 4, 5, 6, 8, 10, 14, 22]) if kind == "plain" else rng.randint(1, 5)
        if row > contents.header_rows:
            contents.breaks.add(row)
        if kind == "sections":
            entries.append(Entry(row, 0, words.phrase(rng, 1, 5), 1, len(fillers), rng.choice([0, 0, 0, 0.5]), bold))
            row += 1
        if kind == "groups":
            entries.append(Entry(row, 0, fillers[0](), count))
        for number in range(count):
            main = kind == "accounts" and not number
            for col in range(kind == "groups", len(fillers)):
                text, inset = fillers[col](), indent * (not col and kind != "plain" and not main)
                entries.append(
                    Entry(
                        row, col, text, bold=main and bold, indent=inset, sign=sign * (main and col > 0 and bool(text))
                    )
                )
            row += 1
    if rng.random() < 0.2:
        contents.footer = row
        entries += [Entry(row, col, fill() if col else "Total", bold=bold) for col, fill in enumerate(fillers)]


def register(rng: Random) -> Contents:
    """Records of mixed fields, some of them sentences that wrap."""
    count = rng.randint(2, 6)
    fillers, aligns = (
        [words.any_values(rng) for _ in range(count)],
        [rng.choice([0, 0, 0, 0.5, 1.0]) for _ in range(count)],
    )
    most = rng.choice([3, 5, 8, 14, 30])
    for col in rng.sample(range(count), rng.randint(1, min(count, 3))):
        fillers[col], aligns[col] = words.phrases(rng, 1 + most // 5, most), rng.choice([0, 0, 0, 0, 0.5])
        if most > 5 and rng.random() < 0.25:
            fillers[col] = lambda: "\n".join("• " + words.phrase(rng, 1, most // 2) for _ in range(rng.randint(1, 4)))
    if rng.random() < 0.4:
        col = rng.randrange(1, count)
        fillers[col] = words.sparse(rng, fillers[col], rng.uniform(0.2, 0.8))
    headings = _headings(rng, count) if count > 2 or rng.random() < 0.8 else []
    entries = filled(rng, headings, fillers, rng.randint(2, 6 if most > 8 else 16))
    return Contents(entries, aligns, int(bool(headings)), rng.uniform(7, 48 / count + 8))


def line_items(rng: Random) -> Contents:
    sign = rng.choice(["", "", "", "$", "$ ", "€"])
    described = words.phrases(rng, rng.randint(1, 3), rng.randint(3, 7))
    noted = lambda: described() + "\n" + words.phrase(rng, 2, 8) * (rng.random() < 0.7)  # noqa: E731
    description = (rng.choice(["Description", "Item", "Item description", "Product / service"]), described)
    if rng.random() < 0.12:
        description = (description[0], lambda: noted().strip())
    quantity = (rng.choice(["Qty", "Quantity", "Hours", "Units", "Qty/HR rate"]), words.counts(rng))
    price = (rng.choice(["Unit price", "Rate", "Price", "Unit cost"]), words.amounts(rng, sign))
    fields = rng.choice(
        [[description, quantity, price], [quantity, description, price], [description, price, quantity]]
    )
    for heading, filler, place in (
        ("Item #", words.codes(rng), rng.randrange(2)),
        ("Date", words.dates(rng), 0),
        ("Discount", words.sparse(rng, words.counts(rng), rng.choice([0, 0.6, 1])), 9),
        ("Tax", words.numbers(rng), 9),
    ):
        if rng.random() < 0.2:
            fields.insert(place, (heading, filler))
    if rng.random() < 0.08:
        fields = [description]
    fields.append((rng.choice(["Amount", "Total", "Line total"]), words.amounts(rng, sign)))
    rows, capitals, align = rng.randint(1, 11), rng.random() < 0.4, rng.choice([1, 1, 1, 0.5, 0, None])
    entries = filled(rng, [h.upper() if capitals else h for h, _ in fields], [fill for _, fill in fields], rows)
    aligns = [
        0 if f is description else rng.choice([0, 0.5, 1]) if align is None or f is quantity else align for f in fields
    ]
    contents = Contents(entries, aligns, 1, rng.uniform(12, 30), open_footer=rng.random() < 0.5)
    blank_rows = rng.choice([0, 0, 0, rng.randint(1, 10)])
    contents.spare = rng.choice([0, 0, 0.6, rng.uniform(1, 16)]) * (not blank_rows)
    row = contents.footer = 1 + rows + blank_rows
    span = rng.choice([1, 1, 1, 2, len(fields) - 1]) if len(fields) > 2 else 1
    steps = rng.sample(["Subtotal", "Discount", "Sales tax", "Shipping", "Tax rate"], rng.randint(0, 3))
    for label in [*steps, "Total"]:
        entries.append(Entry(row, len(fields) - 1 - span, label, 1, span, 1.0, label == "Total"))
        entries.append(Entry(row, len(fields) - 1, fields[-1][1](), bold=label == "Total"))
        row += 1
    return contents


def statement(rng: Random) -> Contents:
    amount, rows = words.amounts(rng), rng.randint(4, 22)
    fillers = [words.dates(rng), words.phrases(rng, 1, rng.choice([3, 5, 10])), amount, amount, words.amounts(rng)]
    entries = filled(rng, ["Date", "Details", "Paid out", "Paid in", "Balance"], fillers, rows)
    credits, daily = rng.uniform(0.05, 0.5), rng.random() < 0.25
    for row in range(1, rows + 1):
        entries[5 * row + 2 + (rng.random() > credits)].text = ""
        if daily and rng.random() < 0.5:
            entries[5 * row + 4].text = ""
    return Contents(entries, [0, 0, 1, 1, 1], 1, rng.uniform(10, 26))


def receipt(rng: Random) -> Contents:
    name = words.phrases(rng, 1, 3)
    fillers, aligns = [lambda: name().upper(), words.amounts(rng)], [0.0, 1.0]
    if rng.random() < 0.6:
        fillers.insert(place := rng.randrange(2), words.counts(rng))
        aligns.insert(place, 1)
    headings, rows = _headings(rng, len(fillers)) * (rng.random() < 0.3), rng.randint(3, 16)
    entries, footer = filled(rng, headings, fillers, rows), rows + bool(headings)
    for row, label in enumerate(["SUBTOTAL", "TAX", "TOTAL"][rng.randrange(3) :], footer):
        entries += [Entry(row, aligns.index(0), label), Entry(row, len(fillers) - 1, fillers[-1]())]
    return Contents(entries, aligns, int(bool(headings)), rng.uniform(10, 18), footer)


def nutrition(rng: Random) -> Contents:
    amount, share = words.numbers(rng), words.counts(rng)
    fillers = [words.phrases(rng, 1, 2), lambda: amount().split()[0] + rng.choice([" g", "g", " mg", " kJ"])]
    fillers += rng.choice([[], [fillers[1]], [words.sparse(rng, lambda: share() + "%", 0.2)]])
    entries = filled(rng, ["Typical values", "Per 100 g", "NRV%"][: len(fillers)], fillers, rng.randint(4, 11))
    for entry in entries[2 * len(fillers) :: len(fillers)]:
        entry.indent = float(rng.random() < 0.25)
    return Contents(entries, [0, *[rng.choice([0, 0.5, 1, 1])] * (len(fillers) - 1)])


def timetable(rng: Random) -> Contents:
    """Many narrow columns of like values."""
    count, values = rng.randint(5, 13), rng.choice([words.times, words.counts, words.ticks, words.numbers])(rng)
    values = words.sparse(rng, values, rng.choice([0, 0.1, 0.3, 0.6]), rng.choice(["", "", "-"]))
    short = rng.choice([words.counts(rng), lambda: words.phrase(rng, 1, 1)[:3]])
    fillers = [rng.choice([words.phrases(rng, 1, 2), words.counts(rng)]), *[values] * count]
    entries = filled(rng, [short() for _ in fillers], fillers, rng.randint(3, 12))
    return Contents(entries, [0, *[rng.choice([0.5, 1])] * count])


def form(rng: Random) -> Contents:
    """Labels and answers in cells of many widths, which only rules can tell apart."""
    columns, entries, answered = rng.randint(2, 8), [], rng.choice([0.2, 0.7, 1])
    spaced = rng.random() < 0.4
    for row in range(rng.randint(3, 10)):
        cuts = [0, *sorted(rng.sample(range(1, columns), rng.randint(0 if row else 1, columns - 1))), columns]
        for number, col in enumerate(cuts[:-1]):
            span = cuts[number + 1] - col
            text = words.any_values(rng)() * (rng.random() < answered) if number % 2 else words.phrase(rng, 1, 2) + ":"
            if span > 2 and rng.random() < 0.4:
                text = "\n".join(words.phrase(rng, 2, 12) for _ in range(rng.randint(1, 4)))
            if spaced and rng.random() < 0.6:
                text = "\n".join(
                    " ".join(rng.choices("MWHN", k=rng.randint(2, 2 + 2 * span))) for _ in range(rng.choice([1, 1, 2]))
                )
            entries.append(Entry(row, col, text, 1, span, spaced=spaced))
    return Contents(entries, [rng.choice([0, 0, 0.5])] * columns, 0, rng.uniform(8, 20))
