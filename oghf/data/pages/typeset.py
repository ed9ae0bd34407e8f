"""Sets a table's texts in a style: widths, wrapping, rules and fills."""

from dataclasses import dataclass, field
from itertools import accumulate
from random import Random

import numpy as np

from oghf.data.pages.sheet import Box, Font, Run, Sheet
from oghf.document import Cell, Table

# Which rules are drawn, by the share of tables.
RULINGS = {"grid": 20, "open grid": 5, "three": 15, "header": 8, "rows": 14, "framed rows": 5, "columns": 11,
           "open columns": 4, "frame": 3, "groups": 5, "none": 14}  # fmt: skip


@dataclass
class Entry:
    row: int
    col: int
    text: str
    rowspan: int = 1
    colspan: int = 1
    align: float | None = None  # None: as its column
    bold: bool = False
    indent: float = 0.0
    sideways: bool = False
    spaced: bool = False  # its words are spread over the cell, as a form's labels often are
    sign: str = ""  # of a currency, set apart at the cell's left


@dataclass
class Contents:
    entries: list[Entry]
    aligns: list[float]
    header_rows: int = 1
    widest: float = 24.0  # longer texts are wrapped
    footer: int | None = None  # the first row of the totals
    breaks: set[int] = field(default_factory=set)  # rows that start a group
    spare: float = 0.0  # room left under the last item
    open_footer: bool = False  # the totals have rules round their amounts alone


@dataclass
class Style:
    font: Font
    ruling: str
    across: float  # padding on each side of a cell's text
    down: float
    leading: float
    stretch: bool  # to the width on offer
    valign: float
    header_valign: float
    header_align: float | None
    header_fill: float | None
    stripe: float | None


def random_style(rng: Random, font: Font, rulings: dict[str, int] = RULINGS) -> Style:
    ruling = rng.choices(list(rulings), list(rulings.values()))[0]
    ruled_across = "grid" in ruling or "columns" in ruling
    down = rng.choice([0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.7]) * rng.uniform(0.8, 1.3)
    return Style(
        font,
        ruling,
        rng.choice([0.15 if ruled_across else rng.uniform(0.16, 0.28), 0.4, 0.5, 0.6, 0.9, 1.4])
        * rng.uniform(0.9, 1.3),
        max(down, 0.08) if "grid" in ruling or "rows" in ruling else down,
        rng.uniform(1.1, 1.35),
        rng.random() < 0.6,
        rng.choice([0, 0, 0, 0.5, 0.5, 1] if "grid" in ruling or down > 0.15 else [0, 0, 0, 0, 0, 1]),
        rng.choice([0, 0.5, 1]),
        rng.choice([None, None, 0.5, 0.5, 0.0]),
        rng.choice([None, None, None, rng.uniform(0.72, 0.93), rng.uniform(0.1, 0.4)]),
        rng.uniform(0.78, 0.95) if rng.random() < 0.17 else None,
    )


def typeset(rng: Random, contents: Contents, style: Style, room: float) -> Sheet:
    entries = _with_blanks(contents)
    xs = _column_lines(rng, entries, contents, style, room)
    fonts = [style.font._replace(bold=entry.bold) for entry in entries]
    lines = [
        [e.text]
        if e.sideways
        else font.wrapped(e.text, xs[e.col + e.colspan] - xs[e.col] - 2 * style.across - e.indent)
        for e, font in zip(entries, fonts, strict=True)
    ]
    pitch = style.leading * style.font.size
    needs = [
        f.width(e.text) if e.sideways else len(own) * pitch for e, f, own in zip(entries, fonts, lines, strict=True)
    ]
    ys, insets = _row_lines(rng, entries, needs, contents, style)
    sheet, cells = Sheet(xs[-1], ys[-1]), []
    hanging, signs_joined = rng.choice([0, 0, 0, 0.8]), rng.random() < 0.5
    for entry, font, own, need in zip(entries, fonts, lines, needs, strict=True):
        slots = (entry.row, entry.col, entry.row + entry.rowspan, entry.col + entry.colspan)
        left, top, right, bottom = xs[slots[1]], ys[slots[0]], xs[slots[3]], ys[slots[2]]
        header = entry.row < contents.header_rows
        align = entry.align if entry.align is not None else style.header_align if header else None
        align = contents.aligns[entry.col] if align is None else align
        first, last = top + insets[slots[0]][0], bottom - insets[slots[2] - 1][1]
        y = first + (style.header_valign if header else style.valign) * (last - first - need)
        for number, text in enumerate(own):
            spare = right - left - 2 * style.across - entry.indent - font.width(text)
            x = left + style.across + entry.indent + (align * spare or min(hanging * bool(number), spare))
            run = Run(text, x, y + (number + 0.5) * pitch, font, 0, slots, header)
            if entry.sideways:
                run = run._replace(x=(left + right) / 2, y=last - need / 2, sideways=True)
            if entry.spaced and spare > 0 and len(parts := text.split()) > 1:
                starts = accumulate(
                    (font.width(part + " ") + spare / (len(parts) - 1) for part in parts), initial=left + style.across
                )
                sheet.runs += [run._replace(text=part, x=start) for part, start in zip(parts, starts, strict=False)]
                continue
            if entry.sign and signs_joined:  # as a PDF's are, into one piece
                spaces = int((x - left - style.across - font.width(entry.sign)) / font.width(" "))
                text = entry.sign + " " * spaces + text
                sheet.runs.append(run._replace(text=text, x=x + font.width(run.text) - font.width(text)))
                continue
            sheet.runs += [run._replace(text=entry.sign, x=left + style.across), run] if entry.sign else [run]
        corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
        text = f"{entry.sign} " * bool(entry.sign) + "\n".join(own)
        cells.append(Cell(corners, 1.0, entry.row, entry.col, entry.rowspan, entry.colspan, text))
    sheet.tables.append(Table(cells, (0, 0, xs[-1], ys[-1]), header_rows=contents.header_rows))
    sheet.rules = _rules(rng, entries, xs, ys, contents, style)
    if style.header_fill is not None and contents.header_rows:
        sheet.fills.append(((0, 0, xs[-1], ys[contents.header_rows]), style.header_fill))
    if style.stripe is not None:
        striped = range(contents.header_rows + rng.randrange(2), contents.footer or len(ys) - 1, 2)
        sheet.fills += [((0, ys[row], xs[-1], ys[row + 1]), style.stripe) for row in striped]
    return sheet


def _with_blanks(contents: Contents) -> list[Entry]:
    taken = np.zeros((max(e.row + e.rowspan for e in contents.entries), len(contents.aligns)), bool)
    for e in contents.entries:
        taken[e.row : e.row + e.rowspan, e.col : e.col + e.colspan] = True
    blanks = [Entry(row, col, "") for row, col in np.argwhere(~taken).tolist()]
    return sorted(contents.entries + blanks, key=lambda entry: (entry.row, entry.col))


def _column_lines(rng: Random, entries: list[Entry], contents: Contents, style: Style, room: float) -> list[float]:
    widths, wrap_headers = [0.6] * len(contents.aligns), rng.random() < 0.6
    for e in sorted(entries, key=lambda entry: entry.colspan):
        font = style.font._replace(bold=e.bold)
        widest = rng.uniform(3, 8) if wrap_headers and e.row < contents.header_rows else contents.widest
        need = 1.2 if e.sideways else max(map(font.width, font.wrapped(e.text, widest)), default=0)
        need += e.indent + 1.6 * bool(e.sign)
        lack = need - sum(widths[e.col : e.col + e.colspan]) - 2 * style.across * (e.colspan - 1)
        for col in range(e.col, e.col + e.colspan) if lack > 0 else ():
            widths[col] += lack / e.colspan
    spare = room - sum(widths) - 2 * style.across * len(widths)
    if style.stretch and spare > 0:
        spare = min(spare, rng.uniform(5, 12) * len(widths))
        power = rng.choice([0, 1, 2])
        shares = [width**power * rng.uniform(0.8, 1.2) for width in widths]
        widths = [width + spare * share / sum(shares) for width, share in zip(widths, shares, strict=True)]
    return [0, *accumulate(width + 2 * style.across for width in widths)]


def _row_lines(
    rng: Random, entries: list[Entry], needs: list[float], contents: Contents, style: Style
) -> tuple[list[float], list[list[float]]]:
    """Return the lines between the rows, and each row's room above and below its text."""
    heights = [style.leading * style.font.size] * max(e.row + e.rowspan for e in entries)
    for e, need in sorted(zip(entries, needs, strict=True), key=lambda pair: pair[0].rowspan):
        lack = need - sum(heights[e.row : e.row + e.rowspan]) - 2 * style.down * (e.rowspan - 1)
        heights[e.row + e.rowspan - 1] += max(lack, 0)
    insets = [[style.down, style.down] for _ in heights]
    round_header, between_groups = rng.choice([0, 0.15, 0.3, 0.6]), rng.choice([0, 0.3, 0.6, 1.2])
    for row, inset in enumerate(insets):
        inset[0] += round_header * (row <= contents.header_rows) + between_groups * (row in contents.breaks)
        inset[1] += round_header * (row < contents.header_rows) + 0.08 * (row < contents.header_rows)
        inset[1] += contents.spare * (row + 1 == (contents.footer or len(insets)))
    return [0, *accumulate(height + sum(inset) for height, inset in zip(heights, insets, strict=True))], insets


def _rules(
    rng: Random, entries: list[Entry], xs: list[float], ys: list[float], contents: Contents, style: Style
) -> list[Box]:
    rows, columns, ruling, header = len(ys) - 1, len(xs) - 1, style.ruling, contents.header_rows
    level, upright = np.zeros((rows + 1, columns), bool), np.zeros((rows, columns + 1), bool)
    level[[0, -1]] = ruling not in ("none", "header") and (not ruling.startswith("open") or rng.random() < 0.6)
    level[header] |= bool(header) and ruling != "none" and (ruling != "frame" or rng.random() < 0.6)
    level[1:-1] |= "grid" in ruling or "rows" in ruling
    level[1:header] |= "columns" in ruling or ruling == "groups"
    level[list(contents.breaks)] |= ruling == "groups"
    upright[:, 1:-1] = "grid" in ruling or "columns" in ruling
    upright[:, [0, -1]] = ruling in ("grid", "framed rows", "columns", "frame") or (
        ruling == "groups" and rng.random() < 0.5
    )
    if ruling in ("groups", "open columns") and rng.random() < 0.6:
        upright[:, 2:-1] = [rng.random() < 0.3 for _ in range(columns - 2)]
        upright[:, 1] = True
    if contents.footer is not None and ruling != "none":
        level[contents.footer] |= rng.random() < 0.8
        if contents.open_footer:
            level[contents.footer + 1 :, :-1], upright[contents.footer :, :-2] = False, False
    short: list[Box] = []
    underlined = ruling != "none" and rng.random() < 0.8
    for e in entries:
        level[e.row + 1 : e.row + e.rowspan, e.col : e.col + e.colspan] = False
        upright[e.row : e.row + e.rowspan, e.col + 1 : e.col + e.colspan] = False
        if underlined and e.colspan > 1 and e.row + e.rowspan < header and not level[e.row + e.rowspan, e.col]:
            y = ys[e.row + e.rowspan]
            short.append((xs[e.col] + style.across / 2, y, xs[e.col + e.colspan] - style.across / 2, y))
    short += [(xs[a], y, xs[b], y) for y, flags in zip(ys, level, strict=True) for a, b in _stretches(flags)]
    return short + [(x, ys[a], x, ys[b]) for x, flags in zip(xs, upright.T, strict=True) for a, b in _stretches(flags)]


def _stretches(flags: np.ndarray) -> list[list[int]]:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist() if flags.any() else []
