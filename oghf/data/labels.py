"""Labels in memory, whatever format they came from. Coordinates are pixels (see `oghf.arrays`)."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from oghf.arrays import Points


class Slot(NamedTuple):
    """A cell's place in its table's grid, counted from 0."""

    row: int
    col: int
    rowspan: int = 1
    colspan: int = 1


@dataclass(frozen=True, eq=False)
class Label:
    polygon: Points
    category: str = "cell"
    slot: Slot | None = None
    table: int = 0  # which of the picture's tables the slot belongs to
    text: str | None = None
    header: bool = False  # the cell is in one of its table's header rows


@dataclass(frozen=True, eq=False)
class LabelledImage:
    path: Path
    width: int
    height: int
    labels: list[Label]
