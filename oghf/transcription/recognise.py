"""Reads the ink of many cells in one call of an engine."""

from oghf.arrays import Image
from oghf.text.engine import Reading, TextEngine
from oghf.transcription.ink import Ink
from oghf.transcription.lines import cut_lines


def recognise(inks: dict[int, Ink], height: float, engine: TextEngine, alphabet: str = "") -> dict[int, Reading]:
    """Return each cell's lines, joined by line breaks, with the score of the least sure. `height` is a usual line's."""
    cut = {index: cut_lines(ink, height) for index, ink in inks.items()}
    # Screenshots and PDFs repeat lines to the pixel.
    pieces = (piece for lines in cut.values() for line in lines for piece in line)
    pictures = {_key(piece): piece for piece in pieces if not isinstance(piece, Reading)}
    read = dict(zip(pictures, engine.read(list(pictures.values()), alphabet) if pictures else [], strict=True))
    readings = {}
    for index, lines in cut.items():
        parts = [[piece if isinstance(piece, Reading) else read[_key(piece)] for piece in line] for line in lines]
        texts = (" ".join(part.text for part in line if part.text) for line in parts)
        score = min(part.score for line in parts for part in line)
        readings[index] = Reading("\n".join(filter(None, texts)), float(score))
    return readings


def _key(picture: Image) -> tuple[int, bytes]:
    return len(picture), picture[..., 0].tobytes()
