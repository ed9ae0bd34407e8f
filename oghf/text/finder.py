"""Finds the text pieces and the rules of a picture."""

from collections.abc import Sequence
from dataclasses import replace

from oghf.arrays import Image, Points
from oghf.text.core_lines import lines_of, main_angle
from oghf.text.detector import Cores
from oghf.text.dividing import divided
from oghf.text.leftovers import leftovers
from oghf.text.pieces import NO_PIECES, Pieces, Rules
from oghf.text.strokes import Strokes


def find_pieces(cores: Cores, image: Image, cells: Sequence[Points] = (), angle: float = 0.0) -> tuple[Pieces, Rules]:
    """All is in the upright frame. No piece lies in two of the ruled `cells`.

    `angle` is the direction of the text, should it be too short to show its own.
    """
    if not len(cores.owners):
        return NO_PIECES, Rules()
    rough = lines_of(cores, main_angle(cores, level=True) or angle)
    strokes = Strokes(image, rough)
    zoom = strokes.unit / rough.unit
    rough = replace(rough, lines=strokes.on_maps(rough.lines), heights=rough.heights * zoom)
    pieces, contrast = divided(rough, strokes, [strokes.on_maps(cell) for cell in cells])
    if not len(pieces):
        return NO_PIECES, Rules()
    marks, rules = leftovers(pieces, strokes, contrast)
    pieces = Pieces.joined(pieces, marks)
    pieces = replace(pieces, lines=strokes.on_page(pieces.lines), heights=pieces.heights / zoom)
    return pieces, Rules(strokes.on_page(rules.level), strokes.on_page(rules.upright))
