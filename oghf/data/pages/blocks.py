"""What else pages hold, none of which is a table, though much of it lines up like one."""

from random import Random

from oghf.data.pages import words
from oghf.data.pages.sheet import Font, Run, Sheet


def prose(
    rng: Random, font: Font, width: float, most_lines: int = 9, pitch: float = 0, justified: bool | None = None
) -> Sheet:
    sheet, pitch = Sheet(width), (pitch or rng.uniform(1.15, 1.6)) * font.size
    justified = rng.random() < 0.5 if justified is None else justified
    lines = font.wrapped(words.sentences(rng, int(rng.uniform(0.6, most_lines) * width / 3.6)), width)[:most_lines]
    for number, text in enumerate(lines):
        y, parts = (number + 0.5) * pitch, text.split()
        extra = (width - font.width(text)) / max(len(parts) - 1, 1)
        if justified and number < len(lines) - 1 and 0.3 < extra < 1.5:  # so loose that it falls into words
            x = 0.0
            for part in parts:
                sheet.write(part, x, width, y, font)
                x += font.width(part + " ") + extra
        else:
            sheet.write(text, 0, width, y, font)
    return sheet


def heading(rng: Random, font: Font, width: float) -> Sheet:
    sheet, font = Sheet(width), Font(font.family, rng.choice([1, 1.15, 1.3, 1.7]), rng.random() < 0.8)
    text, numbered = font.wrapped(words.phrase(rng, 1, 6), width - 4)[0], rng.random() < 0.3
    if numbered:
        sheet.write(f"{rng.randint(1, 9)}.{rng.randint(1, 9)}", 0, width, 0.6 * font.size, font)
    sheet.write(
        text, 3 * font.size * numbered, width, 0.6 * font.size, font, 0 if numbered else rng.choice([0, 0, 0.5])
    )
    return sheet


def caption(rng: Random, font: Font, width: float) -> Sheet:
    text = f"Table {rng.randint(1, 12)}{rng.choice('.: ')} " * (rng.random() < 0.7) + words.phrase(
        rng, 2, rng.choice([5, 9, 22])
    )
    sheet, font, align = Sheet(width), font._replace(bold=rng.random() < 0.5), rng.choice([0, 0, 0.5])
    for number, line in enumerate(font.wrapped(text.replace("  ", " "), width)):
        sheet.write(line, 0, width, (number + 0.5) * 1.22 * font.size, font, align)
    sheet.runs = [run._replace(caption=True) for run in sheet.runs]
    return sheet


def listing(rng: Random, font: Font, width: float) -> Sheet:
    """Bullets, numbered points or references."""
    mark, most = rng.choice(["•", "•", "-", "{}.", "({})", "[{}]", "1.{}"]), rng.choice([4, 9, 30])
    left, pitch, gap = rng.choice([0, 1, 2]), rng.uniform(1.15, 1.5), rng.choice([0, 0.3, 0.8])
    sheet, indent, y = Sheet(width), left + font.width(mark.format(10)) + rng.uniform(0.6, 2), 0.6
    for number in range(1, rng.randint(3, 10)):
        nested = 2 * (number > 1 and rng.random() < 0.1)
        sheet.write(mark.format(number), left + nested, width, y, font)
        for line in font.wrapped(words.phrase(rng, 2, most), width - indent - nested):
            sheet.write(line, indent + nested, width, y, font)
            y += pitch
        y += gap
    return sheet


def contents_list(rng: Random, font: Font, width: float) -> Sheet:
    sheet, pitch, numbered, page = Sheet(width), rng.uniform(1.2, 2.2), rng.random() < 0.6, 1
    for number in range(rng.randint(6, 22)):
        y, depth, page = (number + 0.5) * pitch, rng.choice([0, 1, 1]), page + rng.randint(0, 7)
        if numbered:
            sheet.write(f"{number // 3 + 1}" + f".{number % 3 + 1}" * depth, 1.5 * depth, width, y, font)
        title = font.wrapped(words.phrase(rng, 1, 8), width - 9)[0]
        sheet.write(title, 1.5 * depth + (2 + depth) * numbered, width, y, font._replace(bold=not depth))
        sheet.write(str(page), 0, width, y, font, 1)
    return sheet


def chart(rng: Random, font: Font, width: float) -> Sheet:
    width, height, font = min(width, rng.uniform(18, 45)), rng.uniform(8, 18), font._replace(size=rng.uniform(0.7, 1))
    sheet, level = Sheet(width, height), rng.random() < 0.25
    left, right = (0.35 * width if level else 4), width - rng.choice([0, 0, 3.5, 7]) * (width > 24)
    steps, count, step = rng.randint(4, 9), rng.randint(3, max(int((right - left) / 3), 4)), rng.choice([1, 5, 20, 500])
    gridded, valued = rng.random() < 0.6, rng.random() < 0.5
    sheet.rules += [(left, height, right, height), (left, 0, left, height)]
    if rng.random() < 0.4:
        sheet.frame((left, 0, right, height))
    for number in range(steps + 1):
        y, x = height * (1 - number / steps), left + (right - left) * number / steps
        if level:
            sheet.write(str(number * step), x, x, height + 1, font, 0.5)
            sheet.rules += [(x, 0, x, height)] * gridded
            continue
        sheet.write(str(number * step), 0, left - 0.5, y, font, 1)
        sheet.rules += [(left, y, right, y)] * gridded
        if width - right == 3.5:
            sheet.write(f"{number * 10}%", right + 0.5, width, y, font)
    count, bars, crossed = min(count, int(height / 1.3)) if level else count, rng.random() < 0.7, rng.random() < 0.3
    for number in range(count):
        size, middle = rng.uniform(0.1, 0.92), (number + 0.5) / count
        x, y, half = left + (right - left) * middle, height * middle, 0.3 / count
        if level:
            sheet.write(font.wrapped(words.phrase(rng, 1, 3), left - 1)[0], 0, left - 0.5, y, font, 1)
            x = left + size * (right - left)
            bar, x = (left, y - half * height, x, y + half * height), x + 1.2
        else:
            sheet.write(str(2001 + number), x, x, height + 1, font, 0.5)
            sheet.rules += [(x, 0, x, height)] * (gridded and crossed and not bars)
            y = height * (1 - size)
            bar, y = (x - half * (right - left), y, x + half * (right - left), height), y - 0.7
        if bars:
            sheet.fills.append((bar, 0.55))
            sheet.frame(bar) if crossed else None
        if valued:
            sheet.write(f"{size * steps * step:.0f}", x, x, y, font, 0.5)
    for number in range(rng.randint(0, 4)):
        x, y = (right + 1.5, 2 + 1.4 * number) if width - right == 7 else (left + number * width / 5, height + 2.8)
        sheet.write(words.phrase(rng, 1, 1)[:7], x, width, y, font)
    if rng.random() < 0.5 and not level:
        sheet.runs.append(Run(words.phrase(rng, 1, 2), 0.4, height / 2, font, sideways=True))
    return sheet


def diagram(rng: Random, font: Font, width: float) -> Sheet:
    """Labels strewn about, or in boxes, as in a flow chart."""
    sheet, boxed, across = Sheet(width), rng.random() < 0.6, max(int(width / 11), 1)
    for row in range(rng.randint(2, 4)):
        for col in rng.sample(range(across), rng.randint(1, across)):
            x, y = (col + 0.1 * rng.random()) * width / across, 6 * row + (not boxed) * rng.uniform(0, 3)
            lines = font.wrapped(words.phrase(rng, 1, 4), 7)[:3]
            for number, line in enumerate(lines):
                sheet.write(line, x, x + 8.6, y + 2.7 - 0.6 * len(lines) + 1.2 * number, font, 0.5)
            if boxed:
                sheet.frame((x, y, x + 8.6, y + 4.2))
                sheet.height = y + 4.2
    return sheet


def formulas(rng: Random, font: Font, width: float) -> Sheet:
    sheet = Sheet(width)
    for number in range(rng.randint(1, 3)):
        x, y = width * rng.uniform(0.1, 0.3), 1.3 + 3 * number
        while x < 0.6 * width:
            text = rng.choice(["x =", "a + b", "2n", "f(x)", "+", "k"])
            for drop in rng.choice([[0.0], [0.0], [-0.7, 0.7]]):
                sheet.write(text, x, width, y + drop, font)
            x += font.width(text) + rng.uniform(0.7, 1.3)
        sheet.write(f"({number + 1})", 0, width, y, font, 1)
    return sheet


def address(rng: Random, font: Font, width: float, align: float) -> Sheet:
    sheet, pitch, titled = Sheet(width), rng.uniform(1.1, 1.6), rng.random() < 0.7
    for number in range(rng.randint(2, 6)):
        text = words.phrase(rng, 1, 2 if titled and not number else 3) + f" {rng.randint(1, 9999)}" * (number % 2)
        sheet.write(
            font.wrapped(text, width)[0],
            0,
            width,
            0.6 + number * pitch,
            font._replace(bold=titled and not number),
            align,
        )
    return sheet


def particulars(rng: Random, font: Font, width: float) -> Sheet:
    """A few labels with their values, such as an invoice's number and date."""
    sheet, pitch, align, split = (
        Sheet(width),
        rng.uniform(1.15, 1.8),
        rng.choice([0, 1]),
        rng.uniform(0.45, 0.6) * width,
    )
    for number in range(rng.randint(1, 4)):
        y = 0.6 + number * pitch
        sheet.write(
            font.wrapped(words.phrase(rng, 1, 2) + ":", split - 1)[0], 0, split - 1, y, font._replace(bold=True), align
        )
        sheet.write(rng.choice([words.dates, words.codes])(rng)(), split, width, y, font, align)
    return sheet


def running_line(rng: Random, font: Font, width: float) -> Sheet:
    sheet = Sheet(width)
    for align in rng.sample([0, 0.5, 1], rng.randint(1, 2 + (width > 40))):
        text = rng.choice([str(rng.randint(1, 300)), words.phrase(rng, 1, 4)])
        sheet.write(font.wrapped(text, width / 3.2)[0], 0, width, 0.6, font, align)
    sheet.rules += [(0, 1.5, width, 1.5)] * (rng.random() < 0.4)
    return sheet
