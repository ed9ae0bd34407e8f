"""One text as a number: its digits under either decimal mark, and the signs, currency and marks around them."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from oghf.values.locales import AUTO, is_currency
from oghf.values.printed import Meanings, Typed, literal, tidied, without_footnote

_LONGEST = 60
_MINUS = "-−–‐‑‒－▲△"  # Japanese accounts mark a loss with a triangle
_SIGNS = f"{_MINUS}+()"
_PARTS = re.compile(r"(\D*?)((?:(?<![^\W\d])[.,])?\d(?:[\d.,' ]*\d)?)(\D*)")
_AFFIX_TOKEN = re.compile(rf"[{_SIGNS}%]|[^{_SIGNS}%\s]+")
_NO_CENTS = re.compile(r"[.,][-–—]{1,2}")  # 12,- is twelve, and not negative
_DIGITS = {
    mark: re.compile(
        rf"(?P<whole>0|[1-9]\d*|[1-9]\d{{0,2}}(?P<by>[{other}' ])\d{{3}}(?:(?P=by)\d{{3}})*"
        rf"|(?P<lakhs>[1-9]\d?(?:{other}\d\d)+{other}\d{{3}}))?(?:[{mark}](?P<fraction>\d+))?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}


@dataclass(frozen=True)
class PrintedNumber:
    meanings: Meanings  # by decimal mark; never empty
    digits: str  # with their separators
    currency: str
    percent: bool
    bare: bool  # nothing stands around the digits


@lru_cache(maxsize=8192)
def parse_number(text: str, locale: str = AUTO) -> PrintedNumber | None:
    """The locale only adds its currency signs. Which decimal mark holds is for the column to say."""
    if len(text) > _LONGEST:
        return None
    text, footnote = without_footnote(tidied(text))
    if not (parts := _PARTS.fullmatch(text)):
        return None
    before, digits, after = (part.replace("\n", " ") for part in parts.groups())
    no_cents = found[0] if (found := _NO_CENTS.match(after)) else ""
    after = after.removeprefix(no_cents)
    leading, trailing = _AFFIX_TOKEN.findall(before), _AFFIX_TOKEN.findall(after)
    signs = tuple("".join(token for token in side if token in _SIGNS) for side in (leading, trailing))
    units = [token for token in leading + trailing if token not in _SIGNS]
    negative, percent = _is_negative(*signs), units == ["%"]
    if negative is None or _is_something_else(before, digits, after, footnote):
        return None
    if not percent and not _is_one_currency(units, locale):
        return None
    meanings = {}
    for mark, pattern in _DIGITS.items():
        if (found := pattern.fullmatch(digits)) and not (no_cents and (found["fraction"] or no_cents[0] != mark)):
            whole, fraction = re.sub(r"\D", "", found["whole"] or "0"), found["fraction"] or ""
            value = Decimal(f"{'-' * negative}{whole}{fraction}E-{len(fraction) + 2 * percent}")
            code = _number_format(before, _digits_format(found), no_cents, after + footnote, negative)
            meanings[mark] = Typed(value, code)
    currency = "" if percent else " ".join(units)
    return PrintedNumber(meanings, digits, currency, percent, digits == text) if meanings else None


def _is_negative(before: str, after: str) -> bool | None:
    """None for signs that no number has."""
    if before in ("", "+") and not after:
        return False
    if (before, after) == ("(", ")") or (len(before + after) == 1 and before + after in _MINUS):
        return True
    return None


def _is_something_else(before: str, digits: str, after: str, footnote: str) -> bool:
    power = not before + after and re.fullmatch(r"\d\d?", digits) and footnote.isdigit()  # 10³
    open_years = not before and re.fullmatch(r"(19|20)\d\d", digits) and after.strip() in tuple(_MINUS)  # 2020-
    return bool(power or open_years)


def _is_one_currency(units: list[str], locale: str) -> bool:
    """Also true of none at all, and of a sign with its code: `$5 USD`."""
    signs = [unit for unit in units if _is_currency_sign(unit)]
    words = [unit for unit in units if unit not in signs]
    return len(signs) <= 1 and len(words) <= 1 and all(is_currency(word, locale) for word in words)


def _is_currency_sign(unit: str) -> bool:
    symbols = [character for character in unit if unicodedata.category(character) == "Sc"]
    return len(symbols) == 1 and re.fullmatch("[A-Z]{0,3}", unit.replace(symbols[0], "")) is not None  # R$, $US


def _digits_format(found: re.Match[str]) -> str:
    whole = "#,##0" if found["by"] else "0" if found["whole"] else "#"
    if found["lakhs"]:  # the formats know only groups of three, so these commas are literal
        whole = re.sub(r"\D", r"\\,", found["lakhs"]).translate(str.maketrans("0123456789", "#" * 10))[:-1] + "0"
    return f"{whole}.{'0' * len(found['fraction'])}" if found["fraction"] else whole


def _number_format(before: str, digits: str, no_cents: str, after: str, negative: bool) -> str:
    """A signed number gets a section for either sign, so that it still shows rightly when someone changes it."""

    def section(left: str, right: str) -> str:
        left, right = ("%".join(map(literal, side.split("%"))) for side in (left, no_cents + right))
        return left + digits + right

    after, footnote = without_footnote(after)
    unsigned = section(re.sub(f"[{_SIGNS}]", "", before).lstrip(), re.sub(f"[{_SIGNS}]", "", after).rstrip() + footnote)
    if "+" in before:
        return f"{section(before, after + footnote)};-{unsigned}"
    return f"{unsigned};{section(before, after + footnote)}" if negative and before != "-" else unsigned
