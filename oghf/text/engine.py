"""What an OCR engine has to do: read pictures of single, upright lines."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from oghf.arrays import Image


class Reading(NamedTuple):
    text: str
    score: float  # confidence, 0 to 1


class TextEngine(Protocol):
    def read(self, lines: Sequence[Image], alphabet: str = "") -> list[Reading]:
        """Return one reading a line, in order. Lines are dark on white, of any size, with a small margin.

        A non-empty `alphabet` holds the only characters expected. An engine may ignore it.
        """
        ...
