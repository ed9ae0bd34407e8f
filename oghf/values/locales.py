"""What Babel's data say about a locale. Babel is imported on use: most tables are read without it."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import cache
from typing import TYPE_CHECKING

from oghf.errors import InputError
from oghf.values.printed import tidied

if TYPE_CHECKING:
    from babel import Locale

AUTO = "auto"
# `auto` knows these languages' months. Loading all of Babel's would take seconds.
_LANGUAGES = "de fr es it pt nl sv da nb fi pl cs sk hu ro hr tr el ru uk bg id"
# Signs that are spelt in letters, and that no code starts with. A named locale adds its own, such as the rand's R.
_CURRENCY_WORDS = "kr zł kč ft lei лв руб грн fr sfr rs rp rm tl din дин kn ksh 円 元 원 euro"


def valid_locale(name: str) -> str:
    """Return "auto", or the locale's name as Babel spells it. `de-DE` and `de_DE.UTF-8` are understood too."""
    if isinstance(name, str) and name.lower() == AUTO:
        return AUTO
    from babel import UnknownLocaleError

    try:
        if isinstance(name, str) and re.fullmatch(r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8}){0,3}(\.[\w-]+)?", name):
            return str(_locale(name.partition(".")[0].replace("-", "_")))
    except (ValueError, UnknownLocaleError):
        pass
    raise InputError(f"locale is {name!r}: expected 'auto', or a known locale such as 'en_US' or 'de_DE'")


@cache
def decimal_marks(locale: str) -> tuple[str, ...]:
    """The usual mark first. A few locales have another for money."""
    symbols = _locale(locale).number_symbols["latn"]
    return symbols["decimal"], symbols.get("currencyDecimal", symbols["decimal"])


@cache
def date_orders(locale: str) -> tuple[str, ...]:
    """The orders of the locale's short and medium dates, such as "dmy"."""
    patterns = (_locale(locale).date_formats[length].pattern for length in ("short", "medium"))
    letters = (re.findall("[dmy]", re.sub("'[^']*'", "", pattern).lower()) for pattern in patterns)
    return tuple("".join(dict.fromkeys(found)) for found in letters)


def is_currency(sign: str, locale: str) -> bool:
    """Whether letters beside a number name a currency."""
    if sign.casefold().rstrip(".") in _CURRENCY_WORDS.split():
        return True
    if re.fullmatch("[A-Z]{3}", sign) and sign in _currency_codes():
        return True
    return locale != AUTO and sign in _own_currency_signs(locale)


def month_of(word: str, locale: str) -> tuple[int, bool] | None:
    """Return the month's number, and whether the word is its full name. None too where languages disagree."""
    word = word.casefold().removeprefix("ב")  # Hebrew joins its "in" to the month
    for languages in ("en en_GB", _LANGUAGES) if locale == AUTO else (locale, "en en_GB"):
        if found := _months(languages).get(word):
            return max(found) if len({number for number, _ in found}) == 1 else None
    return None


@cache
def _locale(name: str) -> Locale:
    from babel import Locale

    return Locale.parse(name)


@cache
def _currency_codes(territory: str | None = None) -> frozenset[str]:
    """Those of this century, as older ones would only be mistaken for words."""
    from babel.core import get_global

    territories = get_global("territory_currencies")
    periods = (
        territories.get(territory, []) if territory else [period for own in territories.values() for period in own]
    )
    return frozenset(code for code, _, end, tender in periods if tender and (end is None or end[0] >= 2000))


@cache
def _own_currency_signs(locale: str) -> frozenset[str]:
    own = _locale(locale)
    return frozenset(tidied(own.currency_symbols.get(code, code)) for code in _currency_codes(own.territory))


@cache
def _months(languages: str) -> dict[str, set[tuple[int, bool]]]:
    months = defaultdict(set)
    for language in languages.split():
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in _locale(language).months[context][width].items():
                    months[name.casefold().rstrip(".")].add((number, width == "wide"))
    return dict(months)
