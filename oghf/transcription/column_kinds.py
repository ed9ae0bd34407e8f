"""Reads a line again where it is not its column's kind of value: among numbers, O is 0 and S1 may be $1."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping

from oghf.document import SURE_TEXT
from oghf.text.engine import Reading

DIGITS = "0123456789"
NUMERALS = DIGITS + ".,-+%()$€£/: "
# From the narrowest: what a value of the kind looks like, and the characters that it is read in.
KINDS = ((re.compile("[0-9]"), DIGITS), (re.compile(rf"(?=.*[0-9])[{re.escape(NUMERALS)}]+"), NUMERALS))
SURE = 0.9
MAJORITY, FEWEST = 0.75, 3  # of the sure lines, for a column to have a kind
GUESSED = 0.9 * SURE_TEXT  # the highest score of a reading that the engine did not choose freely
_LOOKALIKES = {"O": "0", "o": "0", "〇": "0", "l": "1", "I": "1", "|": "1"}


def by_column_kind(
    first: Mapping[int, Reading],
    columns: Mapping[int, tuple[int, int] | None],
    read_again: Callable[[list[int], str], list[Reading]],
) -> dict[int, Reading]:
    """Return better readings for some pieces. A column with too few sure lines takes its table's kind."""
    sure: dict[Hashable, list[str]] = defaultdict(list)
    for piece, (text, score) in first.items():
        if score >= SURE and (column := columns[piece]):
            sure[column].append(text)
            sure[column[0]].append(text)
    kinds = {key: _kind_of(texts) for key, texts in sure.items() if len(texts) >= FEWEST}
    better, again = {}, defaultdict(list)
    for piece, (text, score) in first.items():
        kind = kinds.get(column, kinds.get(column[0])) if (column := columns[piece]) else None
        if kind is None or KINDS[kind][0].fullmatch(text):
            continue
        if text in _LOOKALIKES:
            better[piece] = Reading(_LOOKALIKES[text], min(score, GUESSED))
        elif score < SURE:
            again[kind].append(piece)
    for kind, some in again.items():
        for piece, (text, score) in zip(some, read_again(some, KINDS[kind][1]), strict=True):
            if (
                KINDS[kind][0].fullmatch(text)
                and score > 0.2 * first[piece].score
                and (not kind or len(text) >= len(first[piece].text))
            ):
                better[piece] = Reading(text, min(score, GUESSED))
    return better


def _kind_of(texts: list[str]) -> int | None:
    fitting = (sum(bool(pattern.fullmatch(text)) for text in texts) >= MAJORITY * len(texts) for pattern, _ in KINDS)
    return next((kind for kind, fits in enumerate(fitting) if fits), None)
