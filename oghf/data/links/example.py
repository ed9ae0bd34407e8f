"""One page for the link network to learn from."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from oghf.arrays import Array
from oghf.links.evidence import Sightings
from oghf.text.pieces import Pieces, Rules

UNKNOWN = -1
# The columns of `Example.truth`. A piece outside every table has the table -1; any other column may be UNKNOWN.
TABLE, TOP, LEFT, BOTTOM, RIGHT, HEADER, CAPTION = range(7)
OUTSIDE = (-1, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, 0, 0)


@dataclass(frozen=True, eq=False)
class Example:
    pieces: Pieces
    rules: Rules
    truth: Array  # (pieces, 7) int
    sightings: Sightings | None = None  # None: the page is flat, and they are made up afresh for each step

    def take(self, chosen: Array) -> Example:
        sightings = None if self.sightings is None else self.sightings.take(chosen)
        return replace(self, pieces=self.pieces.take(chosen), truth=self.truth[chosen], sightings=sightings)

    def with_extra(self, pieces: Pieces, truth: Array) -> Example:
        return Example(Pieces.joined(self.pieces, pieces), self.rules, np.vstack([self.truth, truth]))
