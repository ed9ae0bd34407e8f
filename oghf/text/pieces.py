"""Text pieces, and the rules between them: what is printed on a page, in its upright frame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from oghf.arrays import Array
from oghf.geometry.centre_lines import MIDDLE, NO_LINES, lengths_of, mean_angle
from oghf.geometry.straightening import Ties

PIECE_GAP = 0.5  # of the text's height: a wider gap parts two pieces, and a space between words does not
CURVED = 5.0  # in its heights: a shorter piece is as good as straight


@dataclass(frozen=True, eq=False)
class Pieces:
    """Runs of text on one line. Every field has an entry for each piece."""

    lines: Array  # centre lines, which always run from left to right: text on its side has a short one
    heights: Array  # of the line, about 1.2 em
    ground: Array  # how bright the paper is under it, 0 to 1
    weight: Array  # the share of its box that is ink, which tells bold print; 0 where it is not known
    light: Array  # it is lighter than its ground
    sideways: Array  # it reads upwards or downwards
    stray: Array  # ink that the text detector did not claim: a lone digit or dash, or dirt
    words: Array  # objects: a list of a PDF's own words, or None

    @staticmethod
    def of(lines: Array, heights: Array, **known: Array | Sequence[object]) -> Pieces:
        usual = {"ground": 1.0, "weight": 0.0, "light": False, "sideways": False, "stray": False, "words": None}
        columns = {name: np.full(len(lines), value) for name, value in usual.items()}
        for name, values in known.items():
            columns[name] = np.fromiter(values, columns[name].dtype, len(lines))
        return Pieces(lines, np.asarray(heights, float), **columns)

    @staticmethod
    def joined(*parts: Pieces) -> Pieces:
        return Pieces(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(Pieces)))

    def take(self, chosen: Array | slice) -> Pieces:
        return Pieces(*(getattr(self, each.name)[chosen] for each in fields(self)))

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def centres(self) -> Array:
        return self.lines[:, MIDDLE]

    @cached_property
    def unit(self) -> float:
        """The height of ordinary text."""
        return float(np.median(self.heights)) if len(self) else 1.0

    @property
    def angle(self) -> float:
        """The main direction of the text, in radians clockwise."""
        x, y = (self.lines[:, -1] - self.lines[:, 0]).T
        return mean_angle(np.arctan2(y, x), np.hypot(x, y))

    def ties(self) -> Ties:
        """A piece is level, and a long one shows that more exactly."""
        lengths = lengths_of(self.lines) / self.heights
        weights, long = np.clip(lengths - 1, 0, 3) / 3, lengths > CURVED
        return Ties.joined(
            Ties.along(self.lines[long], weights[long]), Ties.along(self.lines[~long, ::MIDDLE], weights[~long])
        )


NO_PIECES = Pieces.of(NO_LINES, np.zeros(0))


@dataclass(frozen=True, eq=False)
class Rules:
    """Drawn lines, whether or not they close a cell, as centre lines."""

    level: Array = field(default_factory=NO_LINES.copy)
    upright: Array = field(default_factory=NO_LINES.copy)
