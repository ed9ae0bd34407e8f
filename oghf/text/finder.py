"""Finds the text pieces and the rules of a picture."""

from collections.abc import Sequence

from oghf.arrays import Image, Points
from oghf.text.core_lines import lines_of, main_angle
from oghf.text.detector import Cores
from oghf.text.dividing import divided
from oghf.text.leftovers import leftovers
from oghf.text.pieces import NO_PIECES, Pieces, Rules
from oghf.text.strokes import Strokes


def find_pieces(cores: Cores, image: Image, cells: Sequence[Points] = ()) -> tuple[Pieces, Rules]:
    """All is in the upright frame. No piece lies in two of the ruled `cells`."""
    if not len(cores.owners):
        return NO_PIECES, Rules()
    rough = lines_of(cores, main_angle(cores, level=True) or 0.0)
    strokes = Strokes(image, rough.unit)
    pieces, contrast = divided(rough, strokes, cells)
    if not len(pieces):
        return NO_PIECES, Rules()
    marks, rules = leftovers(pieces, strokes, contrast)
    return Pieces.joined(pieces, marks), rules
