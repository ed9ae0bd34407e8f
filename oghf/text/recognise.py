"""Reads the ink of many cells in one call of an engine."""

from oghf.arrays import Image
from oghf.text.engine import Reading, TextEngine
from oghf.text.ink import Ink
from oghf.text.lines import cut_lines


def recognise(inks: dict[int, Ink], height: float, engine: TextEngine, alphabet: str = "") -> dict[int, Reading]:
    """Return each cell's lines, joined by line breaks, with the score of the least sure. `height` is a usual line's."""
    cut = {index: cut_lines(ink, height) for index, ink in inks.items()}
    # Screenshots and PDFs repeat lines to the pixel.
    pictures = {_key(line): line for lines in cut.values() for line in lines if not isinstance(line, Reading)}
    read = dict(zip(pictures, engine.read(list(pictures.values()), alphabet) if pictures else [], strict=True))
    readings = {}
    for index, lines in cut.items():
        parts = [line if isinstance(line, Reading) else read[_key(line)] for line in lines]
        text = "\n".join(part.text for part in parts if part.text)
        readings[index] = Reading(text, float(min(part.score for part in parts)))
    return readings


def _key(picture: Image) -> tuple[int, bytes]:
    return len(picture), picture[..., 0].tobytes()
