"""One text as a date: a day, a month and a year, in each order that gives a real day."""

import re
from datetime import date
from functools import lru_cache

from oghf.values.locales import AUTO, month_of
from oghf.values.printed import Meanings, Typed, literal, tidied, without_footnote

ORDERS = ("dmy", "mdy", "ymd")

_LONGEST = 40
_FIRST_YEAR, _LAST_YEAR = 1500, 2199
_CENTURY_PIVOT = 50  # 49 is 2049, and 50 is 1950
_YEAR_WORD = r"(?: ?(?:г|р|r|год)\.?)?"
_IN_FIGURES = re.compile(rf"(\d{{1,4}})([-/]|\. ?)(\d\d?)(\2)(\d{{1,4}})(\.?{_YEAR_WORD})")
_IN_HAN = re.compile(r"(\d{4})( ?[年년] ?)(\d\d?)( ?[月월] ?)(\d\d?)( ?[日일])")
_MONTH = r"(?P<m>[^\d\s.,/'\"-]{3,})"
_DAY = r"(?P<d>\d\d?)(?P<ordinal>st|nd|rd|th|er|º)?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_GAP = r"(?:[-/]|\.?,? ?(?:del? |of )?)"
_WITH_A_NAME = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}\.?{_YEAR_WORD}",
        rf"{_MONTH}{_GAP}{_DAY}(?!\d){_GAP}{_YEAR}",
        rf"(?P<y>\d{{4}}){_GAP}{_MONTH}{_GAP}{_DAY}\.?",
    )
]


@lru_cache(maxsize=8192)
def parse_date(text: str, locale: str = AUTO) -> Meanings:
    """Return the meanings by order. A date that states its own order means the same under all."""
    if len(text) > _LONGEST:
        return {}
    text, footnote = without_footnote(tidied(text).replace("\n", " "))
    if found := _IN_FIGURES.fullmatch(text) or _IN_HAN.fullmatch(text):
        return _in_figures(found, footnote, locale)
    for pattern in _WITH_A_NAME:
        if (found := pattern.fullmatch(text)) and (typed := _with_a_name(found, footnote, locale)):
            return dict.fromkeys(ORDERS, typed)
    return {}


def _in_figures(found: re.Match[str], footnote: str, locale: str) -> Meanings:
    figures, gaps = found.groups()[::2], [*found.groups()[1:4:2], found[6] + footnote]
    lengths = [len(figure) for figure in figures]
    orders: tuple[str, ...] = ORDERS
    if locale == AUTO and 4 not in lengths:
        if gaps[0] != "/" and lengths != [2, 2, 2]:
            return {}  # a version or a section: 1.2.10
        orders = ORDERS if gaps[0] == "-" else ORDERS[:2]
    meanings = {}
    for order in orders:
        parts = dict(zip(order, figures, strict=True))
        if day := _day(parts["y"], int(parts["m"]), parts["d"]):
            # 12 does not show whether 3 would be padded, so the other part speaks for it.
            width = min(len(parts["d"]), len(parts["m"]))
            widths = {part: 2 if parts[part].startswith("0") else width for part in "dm"} | {"y": len(parts["y"])}
            code = "".join(part * widths[part] + literal(gap) for part, gap in zip(order, gaps, strict=True))
            meanings[order] = Typed(day, code)
    return dict.fromkeys(ORDERS, meanings["ymd"]) if lengths[0] == 4 and meanings else meanings


def _with_a_name(found: re.Match[str], footnote: str, locale: str) -> Typed | None:
    month = month_of(found["m"], locale)
    if not month or not (day := _day(found["y"], month[0], found["d"])):
        return None
    codes = {"d": "dd" if found["d"][0] == "0" else "d", "m": "mmmm" if month[1] else "mmm", "y": "y" * len(found["y"])}
    code, end = "", 0
    for part in sorted(codes, key=found.start):
        code += literal(found.string[end : found.start(part)]) + codes[part]
        end = found.end("ordinal" if part == "d" and found["ordinal"] else part)
    return Typed(day, code + literal(found.string[end:] + footnote))


def _day(year: str, month: int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    number = int(year) + (0 if len(year) == 4 else 2000 if int(year) < _CENTURY_PIVOT else 1900)
    try:
        return date(number, month, int(day)) if _FIRST_YEAR <= number <= _LAST_YEAR else None
    except ValueError:
        return None
