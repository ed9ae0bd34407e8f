"""A PDF's own words."""

from typing import NamedTuple


class Word(NamedTuple):
    """A run of characters without spaces, in logical order."""

    text: str
    box: tuple[float, float, float, float]  # left, top, right, bottom, in page pixels; as high as its font's line
    turns: int = 0  # clockwise quarter turns of the word on the page: 1 reads downwards
