"""Examples from flat, upright pictures. Only the text detector runs on them: other evidence is made up in training."""

from collections.abc import Sequence

from oghf.arrays import Image
from oghf.data.links.example import Example
from oghf.data.links.labelled import truth_of
from oghf.document import Table
from oghf.text.detector import TextDetector
from oghf.text.finder import find_pieces

FIRST_PIXELS = 0.24e6  # fewer than in reading, as these are clean crops and there are thousands


def flat_example(detector: TextDetector, image: Image, tables: Sequence[Table]) -> Example:
    pieces, rules = find_pieces(detector.find(image), image)
    return Example(pieces, rules, truth_of(pieces, tables))
