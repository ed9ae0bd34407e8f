"""What numbers and dates share: a text has one meaning for each convention under which it can be read."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple


class Typed(NamedTuple):
    value: Decimal | date
    number_format: str  # a spreadsheet's code for showing the value as it was printed


# By convention: the decimal mark of a number, or the order of a date's parts.
Meanings = dict[str, Typed]

_SAME_AS = str.maketrans("٫٬’‘ʼ´`，．（）％＋／٪", ".,''''',.()%+/%")
_NOTHING = re.compile(r"[$€£¥]? ?([-‐‑‒–—―−－]{1,3}|\.{2,3}|…|n/?a|n\.a\.?|nil|none)? ?[$€£¥%]?", re.IGNORECASE)
_SUPERSCRIPT = "[⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉᶠ]"
_FOOTNOTE = re.compile(rf" ?([*†‡§]{{1,3}}|⁽?{_SUPERSCRIPT}{{1,2}}⁾?|\([a-z]\)|\[[0-9a-z]{{1,2}}\])$")
_CLEAR_MAJORITY = 0.75


def tidied(text: str) -> str:
    """ASCII digits and separators, single spaces, and no marks of direction. Line breaks stay."""
    if not text.isascii():
        visible = (character for character in text if unicodedata.category(character) != "Cf")
        text = "".join(str(unicodedata.decimal(character, character)) for character in visible).translate(_SAME_AS)
    return re.sub(r"[^\S\n]+", " ", text).strip()


def means_nothing(text: str | None) -> bool:
    """Whether a cell is empty, or holds a dash or the like for "none"."""
    return not text or (len(text) < 12 and _NOTHING.fullmatch(tidied(text)) is not None)


def without_footnote(text: str) -> tuple[str, str]:
    """Return the text, and the footnote mark that ended it."""
    mark = _FOOTNOTE.search(text)
    return (text[: mark.start()], mark[0]) if mark else (text, "")


def literal(text: str) -> str:
    """Quote text for a number format. The callers' patterns let no quotation mark through."""
    return f'"{text}"' if text else ""


def prevailing(votes: Iterable[Collection[str]]) -> str | None:
    """Return the one convention that nearly all of the votes allow."""
    votes = list(votes)
    counts = Counter(convention for vote in votes for convention in vote)
    winners = [convention for convention, count in counts.items() if count >= _CLEAR_MAJORITY * len(votes)]
    return winners[0] if len(winners) == 1 else None
