"""A line of text, ready to be read."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

from oghf.arrays import Array, Image
from oghf.text.engine import Reading, TextEngine
from oghf.text.rapid import RapidEngine

DIM, PALE = 110, 45  # of 255: a line's brightness, and its contrast


class View(NamedTuple):
    """Another picture of a line, in which the engine makes other mistakes."""

    above: float  # margins of paper, in its heights
    beside: float
    stretch: float


SECOND_VIEW, THIRD_VIEW = View(0.2, 0.2, 1.6), View(0, 0.2, 1.2)


class Line(NamedTuple):
    ink: Array  # (height, width) uint8: black on white, without paper, shadows or rules
    photo: Array  # the same as the page shows it, dark on light: grey or RGB
    box: tuple[float, float, float, float]  # its place among its cell's lines
    turns: int = 0  # clockwise quarter turns of its text in that box
    faint: bool = False  # it may be dirt, or print from the back of the sheet
    intruding: bool = False  # it comes in over its cell's edge, as a pen or a finger does


class Recogniser:
    """An engine that reads no picture twice: screenshots repeat lines to the pixel. It is loaded when first needed."""

    def __init__(self, engine: Callable[[], TextEngine]) -> None:
        self._engine = cache(engine)
        self._known: dict[tuple[str, tuple[int, ...], bytes], Reading] = {}

    @property
    def is_default(self) -> bool:
        return isinstance(self._engine(), RapidEngine)

    def read(self, pictures: Sequence[Array], alphabet: str = "") -> list[Reading]:
        keys = [(alphabet, picture.shape, picture.tobytes()) for picture in pictures]
        if new := {key: picture for key, picture in zip(keys, pictures, strict=True) if key not in self._known}:
            readings = self._engine().read([_coloured(picture) for picture in new.values()], alphabet)
            self._known.update(zip(new, readings, strict=True))
        return [self._known[key] for key in keys]

    def first(self, lines: Sequence[Line], alphabet: str = "") -> list[Reading]:
        """The default engine drops points from cleaned pictures. Other engines are promised white paper."""
        return self.read([_exposed(line.photo) if self.is_default else line.ink for line in lines], alphabet)

    def again(self, lines: Sequence[Line], view: View) -> list[Reading]:
        return self.read([_viewed(_coloured(_exposed(line.photo)), view) for line in lines])


def _coloured(picture: Array) -> Image:
    picture = np.ascontiguousarray(picture)
    return picture if picture.ndim == 3 else cv2.cvtColor(picture, cv2.COLOR_GRAY2RGB)


def _exposed(photo: Array) -> Array:
    """Brighten a line in deep shadow, and strengthen a pale one."""
    grey = cv2.cvtColor(_coloured(photo), cv2.COLOR_RGB2GRAY)
    ink, paper = np.quantile(grey[::2, ::2], (0.02, 0.8)).tolist()
    if paper - ink < PALE and paper >= DIM:
        gain = min(1.5 * PALE / max(paper - ink, 1), 5)
        return cv2.addWeighted(grey, gain, grey, 0, paper * (1 - gain))
    brightness = float(photo[::2, ::2].mean())
    return photo if brightness >= DIM else cv2.convertScaleAbs(photo, alpha=DIM / max(brightness, 16))


def _viewed(photo: Image, view: View) -> Image:
    paper = np.quantile(photo[::2, ::2].reshape(-1, 3), 0.7, axis=0).tolist()
    above, beside = int(view.above * len(photo)), int(view.beside * len(photo))
    padded = cv2.copyMakeBorder(photo, above, above, beside, beside, cv2.BORDER_CONSTANT, value=paper)
    return cv2.resize(padded, None, fx=view.stretch, fy=1)
