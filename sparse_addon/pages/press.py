"""The type of one old page: a typewriter's, a line printer's or a printer's."""

from typing import NamedTuple

from numpy.random import Generator

from oghf.data.render.paint import log_uniform
from sparse_addon.pages.faces import Face, random_words, upright_fonts
from sparse_addon.pages.type import Style

BLACK = (0, 0, 0)
WORDS = 100  # of a pen: enough for the longest line


class Press(NamedTuple):
    style: Style
    face: Face
    bold: Face
    typed: bool


def random_press(rng: Generator, typed: bool) -> Press:
    choices = upright_fonts(typed)
    font, size = choices[rng.integers(len(choices))], log_uniform(rng, 9, 16 if typed else 13)
    stretch, wear = (rng.uniform(0.9, 1.15), rng.uniform(0.2, 1)) if typed else (rng.uniform(0.85, 1.05), 0)
    face = Face(rng, font, size, stretch, wear, bold=typed and rng.random() < 0.15)
    bold = face if typed else Face(rng, font, size, stretch, wear, bold=True)
    words = random_words(rng, WORDS)
    capitals, numbers = [word.upper() for word in words], [f"{value:.1f}" for value in 10 ** rng.uniform(0, 3, WORDS)]
    body = face.pen(capitals if typed and rng.random() < 0.15 else words)  # a line printer has no small letters
    titles = bold.pen(capitals if rng.random() < (0.5 if typed else 0.2) else words)
    leading = round(face.height * rng.choice([1, 1, 1.5, 2] if typed else [1, 1, 1.15, 1.4]))
    justified = rng.random() < (0.1 if typed else 0.6)
    return Press(Style(body, titles, face.pen(numbers), BLACK, BLACK, leading, justified, False), face, bold, typed)
