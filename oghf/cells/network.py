"""A cell model, whatever runs it."""

from collections.abc import Callable
from typing import NamedTuple

from oghf.arrays import Image
from oghf.cells.masks import Outputs
from oghf.cells.options import DecodeOptions


class Network(NamedTuple):
    run: Callable[[Image], Outputs]  # takes RGB, each side a multiple of 32
    options: DecodeOptions
    trained_size: int  # the long side of the pictures that it learnt from
    fixed_size: tuple[int, int] | None = None  # width and height, if it takes no other
