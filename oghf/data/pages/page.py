"""Composes pages from tables and other blocks."""

from collections.abc import Callable
from random import Random

from oghf.data.pages import blocks, tables, words
from oghf.data.pages.sheet import MONOSPACED, Font, Run, Sheet
from oghf.data.pages.typeset import RULINGS, Contents, random_style, typeset

Kind = Callable[[Random], Contents]
_TABLES: dict[Kind, int] = {tables.report: 10, tables.register: 6, tables.statement: 1, tables.nutrition: 1,
                            tables.timetable: 2, tables.form: 2}  # fmt: skip
_BLOCKS = {blocks.prose: 9, blocks.heading: 3, blocks.listing: 3, blocks.chart: 3, blocks.diagram: 1,
           blocks.formulas: 1, blocks.contents_list: 1}  # fmt: skip
_RULINGS: dict[Kind, dict[str, int]] = {
    tables.form: {"grid": 1},
    tables.receipt: {"none": 3, "three": 1, "header": 1},
    tables.nutrition: {"framed rows": 4, "rows": 2, "frame": 3, "grid": 2},
    tables.line_items: {
        "grid": 5,
        "open grid": 1,
        "columns": 5,
        "rows": 4,
        "framed rows": 1,
        "header": 4,
        "three": 2,
        "none": 3,
    },
}


def table(rng: Random, font: Font, width: float, kind: Kind | None = None) -> Sheet:
    """It is wider than `width` only if no draw fits."""
    for _ in range(4):
        chosen = kind or rng.choices(list(_TABLES), list(_TABLES.values()))[0]
        style, contents = random_style(rng, font, _RULINGS.get(chosen, RULINGS)), chosen(rng)
        style.stretch |= chosen in (tables.line_items, tables.receipt)
        if (sheet := typeset(rng, contents, style, width)).width <= width + 0.01:
            break
    return sheet


def _captioned(rng: Random, font: Font, width: float, kind: Kind | None = None) -> Sheet:
    body = table(rng, font._replace(size=rng.choice([1, 1, 0.9, 0.8])), width, kind)
    sheet, place, align = (
        Sheet(max(width, body.width)),
        rng.choice(["above"] * 3 + ["below", "", ""]),
        rng.choice([0, 0.5]),
    )
    title = blocks.caption(rng, font, max(body.width, 14) if rng.random() < 0.6 else sheet.width)
    for block in {"above": [title, body], "below": [body, title], "": [body]}[place]:
        sheet.append(block, rng.uniform(0.2, 1.3), align)
    if place != "below" and rng.random() < 0.35:
        sheet.append(blocks.prose(rng, font._replace(size=0.8), max(body.width, 14), 2), rng.uniform(0.1, 0.8), align)
    return sheet


def _column(rng: Random, font: Font, width: float, height: float, table_share: float) -> Sheet:
    sheet, gap = Sheet(width), rng.uniform(0.5, 2.2)
    while sheet.height < height:
        if rng.random() >= table_share:
            block = rng.choices(list(_BLOCKS), list(_BLOCKS.values()))[0](rng, font, width)
            if rng.random() < 0.04:
                block.frame((-0.5, -0.3, width + 0.5, block.height + 0.3))
        elif width > 44 and rng.random() < 0.15:
            block = _beside(rng, [_captioned(rng, font, width / 2 - 2) for _ in range(2)], rng.uniform(2.5, 5))
        else:
            block = _captioned(rng, font, width)
        sheet.append(block, gap * rng.uniform(1, 1.4) + 0.6 * bool(block.tables or sheet.tables))
    return sheet


def _beside(rng: Random, parts: list[Sheet], gap: float) -> Sheet:
    sheet, stagger = Sheet(), rng.choice([0, 0, 2])
    for part in parts:
        sheet.place(part, sheet.width + gap * bool(sheet.width), stagger * rng.random())
    return sheet


def article(rng: Random, font: Font) -> Sheet:
    width, columns, share = rng.uniform(36, 62), rng.choice([1, 1, 1, 2, 2, 3]), rng.choice([0, 0.2, 0.35, 0.35, 0.8])
    sheet, gap, height = Sheet(width), rng.uniform(1.2, 3), rng.uniform(18, 42)
    if rng.random() < 0.5:
        sheet.append(blocks.running_line(rng, font, width), 0)
    if columns > 1 and rng.random() < 0.4:
        sheet.append(_captioned(rng, font, width), 2)
        height /= 2
    each = max((width - gap * (columns - 1)) / columns, 15)
    sheet.append(_beside(rng, [_column(rng, font, each, height, share / columns) for _ in range(columns)], gap), 2)
    if rng.random() < 0.5:
        sheet.append(blocks.running_line(rng, font, sheet.width), rng.uniform(1.5, 6))
    return sheet


def _letter(rng: Random, font: Font, kind: Kind) -> Sheet:
    body = table(rng, font, rng.uniform(36, 66), kind)
    width = max(body.width, 34)
    sheet = Sheet(width)
    sheet.write(
        words.phrase(rng, 1, 1).upper(),
        0,
        width,
        1.5,
        Font(font.family, rng.uniform(1.4, 3.2), True),
        rng.choice([0, 0.5, 1]),
    )
    for _ in range(rng.randint(1, 2)):
        count, boxed = rng.choice([1, 2, 2, 2, 3]), rng.random() < 0.15
        each = min(width / count - 1.5, rng.uniform(14, 30))
        aligns = [0] * (count - 1) + [rng.choice([0, 1]) * (count > 1)]
        parts = [
            blocks.particulars(rng, font, each)
            if each > 14 and rng.random() < 0.25
            else blocks.address(rng, font, each, align)
            for align in aligns
        ]
        for part in parts * boxed:
            part.frame((-0.4, -0.4, each + 0.4, part.height + 0.4))
        sheet.append(
            _beside(rng, parts, rng.choice([1.5, (width - count * each) / max(count - 1, 1)])), rng.uniform(1, 4)
        )
    if rng.random() < 0.2:
        sheet.append(table(rng, font, width, _terms), rng.uniform(1, 3))
    sheet.append(body, rng.uniform(1, 5))
    if kind is tables.line_items and rng.random() < 0.3:  # a note beside the totals
        last = [cell for cell in sheet.tables[-1].cells if cell.row == sheet.tables[-1].shape[0] - 1]
        label = next(cell for cell in last if cell.text)
        y, room = float(label.polygon[:, 1].mean()), float(label.polygon[0, 0]) - 3
        if room > 8 and not any(rule[0] < 1 and rule[3] > y for rule in sheet.rules):
            sheet.write(font.wrapped(words.phrase(rng, 2, 5), room)[0], 0, room, y + rng.uniform(-0.3, 1), font)
    for _ in range(rng.randint(0, 2)):
        part = (
            blocks.address(rng, font, 16, 0)
            if rng.random() < 0.4
            else blocks.prose(rng, font, width * rng.uniform(0.4, 1), 2)
        )
        sheet.append(part, rng.uniform(0.8, 6), rng.choice([0, 0, 0.5]))
    return sheet


def _terms(rng: Random) -> Contents:
    count = rng.randint(3, 6)
    fillers = [words.any_values(rng) for _ in range(count)]
    return Contents(
        tables.filled(rng, [words.phrase(rng, 1, 2) for _ in fillers], fillers, 1), [rng.choice([0, 0.5])] * count
    )


def invoice(rng: Random, font: Font) -> Sheet:
    return _letter(rng, font, tables.line_items)


def statement(rng: Random, font: Font) -> Sheet:
    return _letter(rng, font, tables.statement)


def receipt(rng: Random, font: Font) -> Sheet:
    font = Font(MONOSPACED) if rng.random() < 0.7 else font
    body = table(rng, font, rng.uniform(18, 28), tables.receipt)
    sheet = Sheet(body.width)
    for block in (blocks.address(rng, font, body.width, 0.5), body, blocks.address(rng, font, body.width, 0.5)):
        sheet.append(block, rng.uniform(0.8, 2))
    return sheet


def crop(rng: Random, font: Font) -> Sheet:
    """One table, with its caption at most. It may have lain sideways on a page, whose own text is now on its side."""
    sheet = rng.choice([table, _captioned])(rng, font, rng.uniform(20, 65))
    for number in range(rng.choice([0] * 7 + [rng.randint(1, 4)])):
        x = sheet.width + 2 + 1.4 * number if number % 3 else -2 - number / 2
        sheet.runs.append(Run(words.phrase(rng, 3, 9), x, sheet.height / 2, font, sideways=True))
    return sheet


def running_text(rng: Random, font: Font) -> Sheet:
    """Columns of prose whose lines are level with each other, and hardly broken by a paragraph."""
    width, pitch, justified = rng.uniform(12, 30), rng.uniform(1.15, 1.7), rng.random() < 0.5
    columns = [blocks.prose(rng, font, width, 40, pitch, justified) for _ in range(rng.choice([2, 2, 3]))]
    return _beside(rng, columns, rng.uniform(0.9, 3))


def blank_form(rng: Random, font: Font) -> Sheet:
    """A form, with a spread-out title above it and things to fill in round it."""
    body = table(rng, font, rng.uniform(25, 55), tables.form)
    sheet = Sheet(body.width)
    for x in range(count := rng.randint(1, 6)):
        sheet.write("M", 0, body.width, 1, Font(font.family, 1.8, True), 0.5 + 0.08 * (x - count / 2))
    for block in (blocks.running_line(rng, font, body.width), body, blocks.running_line(rng, font, body.width)):
        block.rules *= block is body
        sheet.append(block, rng.uniform(0.2, 1.2))
    return sheet


def stack(rng: Random, font: Font) -> Sheet:
    """Tables of one style, close above one another, with only a title or a gap to part them."""
    style, width = random_style(rng, font), rng.uniform(25, 55)
    sheet, titled, gap = Sheet(width), rng.random() < 0.75, rng.uniform(0.5, 1.6)
    for _ in range(rng.randint(2, 3)):
        count = rng.randint(2, 6)
        fillers = [words.phrases(rng, 1, 2), *(words.any_values(rng) for _ in range(count - 1))]
        entries = tables.filled(rng, [words.phrase(rng, 1, 1) for _ in fillers], fillers, rng.randint(2, 8))
        body = typeset(rng, Contents(entries, [0, *rng.choices([0, 0.5, 1], k=count - 1)]), style, width)
        if titled:
            sheet.append(blocks.caption(rng, font, max(body.width, 20)), gap)
        sheet.append(body, gap * 0.4 if titled else gap + 1)
    return sheet


def front_matter(rng: Random, font: Font) -> Sheet:
    """A page or a slide whose main matter lines up and is no table."""
    sheet = Sheet(rng.uniform(30, 55))
    sheet.append(blocks.heading(rng, font, sheet.width), 0)
    kinds = rng.choice(
        [[blocks.contents_list], [blocks.chart] * 2, [blocks.listing] * 2, [blocks.diagram, blocks.listing]]
    )
    parts = [kind(rng, font, max(sheet.width / len(kinds), 20)) for kind in kinds]
    sheet.append(_beside(rng, parts, rng.uniform(2, 5)), rng.uniform(1, 3))
    return sheet


def spread(rng: Random, font: Font) -> Sheet:
    """Two facing pages, whose lines are often level with each other."""
    width, height, kind = rng.uniform(22, 42), rng.uniform(10, 26), rng.choice([None, tables.report, tables.register])
    pages = [
        _captioned(rng, font, width, kind) if rng.random() < 0.5 else _column(rng, font, width, height, 0.4)
        for _ in range(2)
    ]
    return _beside(rng, pages, rng.uniform(4, 14))


KINDS = {
    spread: 5,
    article: 33,
    invoice: 27,
    statement: 5,
    receipt: 3,
    crop: 22,
    stack: 9,
    front_matter: 5,
    blank_form: 3,
    running_text: 2,
}


def random_page(rng: Random, kind: Callable[[Random, Font], Sheet] | None = None) -> Sheet:
    font = Font(rng.choices(range(5), [4, 2, 4, 1, 0.6])[0])
    return (kind or rng.choices(list(KINDS), list(KINDS.values()))[0])(rng, font)
