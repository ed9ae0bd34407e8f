"""Sets given text letter by letter, in a printer's type or a typewriter's. A `Pen` has only random words."""

import string
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image as Pillow
from PIL import ImageDraw

from oghf.arrays import Array
from oghf.data.render.fonts import fonts, load_font
from oghf.data.render.text import LINE_HEIGHT, Pen

LETTERS = string.ascii_letters + string.digits + " .,:()-+=$%/*"
DRAWN_SIZE = 32  # pixels
_COMMON_LETTERS = np.array(list("eeeeettttaaaooiiinnnsssrrhhllldcumfpgwybv"))


class Face:
    def __init__(self, rng: Generator, font: Path, size: float, stretch: float, wear: float, bold: bool) -> None:
        """With `wear`, from 0 to 1, each letter strikes with its own force and off the line, as type bars do."""
        self.height, self.glyphs = round(size * LINE_HEIGHT), dict[str, Array]()
        for letter, drawn in _glyphs(font).items():
            drawn = np.roll(drawn, round(rng.normal(0, wear)), axis=0)
            drawn = cv2.dilate(drawn, np.ones((2, 3), np.uint8)) if bold else drawn
            width = max(round(drawn.shape[1] * size * stretch / DRAWN_SIZE), 1)
            glyph = cv2.resize(drawn, (width, self.height), interpolation=cv2.INTER_AREA).astype(np.float32)
            self.glyphs[letter] = np.minimum(glyph * (1.3 + wear * rng.uniform(-0.5, 0.5)) / 255, 1)

    def set(self, text: str) -> Array:
        """Return the line's coverage."""
        return np.concatenate([self.glyphs[letter] for letter in text], axis=1)

    def pen(self, words: list[str]) -> Pen:
        space = self.glyphs[" "].shape[1]
        widths = np.array([sum(self.glyphs[letter].shape[1] for letter in word) for word in words])
        rights = np.cumsum(widths + space) - space
        return Pen(self.set(" ".join(words)), rights - widths, rights - 1)


def random_words(rng: Generator, count: int) -> list[str]:
    letters = "".join(rng.choice(_COMMON_LETTERS, 10 * count))
    words = [letters[10 * index :][:length] for index, length in enumerate(rng.integers(2, 11, count))]
    return [word.title() if rng.random() < 0.2 else word for word in words]


@cache
def upright_fonts(monospaced: bool) -> list[Path]:
    """Both kinds are among matplotlib's fonts, so no machine lacks either."""
    loaded = {path: load_font(path, DRAWN_SIZE) for path in fonts(False)}
    return [
        path
        for path, font in loaded.items()
        if (font.getlength("i") == font.getlength("M")) == monospaced
        and not any(slant in str(font.getname()[1]) for slant in ("Italic", "Oblique"))
        and not path.stem.startswith("cmmi")  # a font for formulas, with other signs in the place of punctuation
    ]


@cache
def _glyphs(path: Path) -> dict[str, Array]:
    font, glyphs = load_font(path, DRAWN_SIZE), {}
    for letter in LETTERS:
        picture = Pillow.new("L", (max(round(font.getlength(letter)), 1), int(DRAWN_SIZE * LINE_HEIGHT)))
        ImageDraw.Draw(picture).text((0, DRAWN_SIZE * 0.95), letter, 255, font, anchor="ls")
        glyphs[letter] = np.asarray(picture)
    return glyphs
