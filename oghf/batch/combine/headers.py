"""Which tables belong under one header, though OCR misread a letter of it or their columns are in another order."""

import re
import unicodedata
from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

Words = tuple[str, ...]

_WORD = re.compile(r"[^\s.,:;_'’\"()\[\]*/-]+")  # symbols count: "Price $" is not "Price €"
_SHORTEST_MISREAD = 5  # letters: shorter words that differ by one are different words, such as "Date" and "Rate"


class Headers:
    """The different headers so far, numbered in the order in which they came."""

    def __init__(self) -> None:
        self.names: list[Sequence[str]] = []
        self._words: list[list[Words]] = []
        self._with_column: dict[tuple[int, str], list[int]] = {}  # by width and a column's name

    def place(self, names: Sequence[str]) -> tuple[int, list[int]]:
        """Return the header's number, and for each of its columns the one of `names` that goes there."""
        words = [tuple(_WORD.findall(unicodedata.normalize("NFKC", name).casefold())) for name in names]
        keys = [(len(words), "".join(name)) for name in words]
        known = sorted({number for key in keys for number in self._with_column.get(key, ())})
        for number in known:
            if order := _order(self._words[number], words):
                return number, order
        for key in set(keys):
            self._with_column.setdefault(key, []).append(len(self.names))
        self.names.append(names)
        self._words.append(words)
        return len(self.names) - 1, list(range(len(names)))


def _order(header: list[Words], other: list[Words]) -> list[int] | None:
    """At least half of the names must be equal, and any other be in its own place with a letter misread."""
    free: dict[int, str] = dict(enumerate(map("".join, other)))
    order, misread = [], 0
    for place, words in enumerate(header):
        found = next((column for column, name in free.items() if name == "".join(words)), None)
        if found is None:
            if place not in free or not _is_misread(words, other[place]):
                return None
            found, misread = place, misread + 1
        order.append(found)
        del free[found]
    return order if 2 * misread <= len(header) else None


def _is_misread(words: Words, others: Words) -> bool:
    differing = [pair for pair in zip(words, others, strict=False) if pair[0] != pair[1]]
    if len(words) != len(others) or len(differing) != 1:
        return False
    word, other = differing[0]
    is_plain = word.isalpha() or other.isalpha()  # 2023 is not 2024, nor Price1 Price2
    return is_plain and min(len(word), len(other)) >= _SHORTEST_MISREAD and Levenshtein.distance(word, other) == 1
