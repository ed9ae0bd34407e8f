"""A structure detector's rows and columns, crossed into cells. The link network takes them as evidence."""

from dataclasses import replace
from itertools import product

import numpy as np

from oghf.arrays import Array, Image
from oghf.detection.classes import COLUMN, ROW
from oghf.detection.detector import MIN_SIZE, BoxDetector
from oghf.document import Cell, Table

MARGIN = 2.0  # round a table's box, in heights of text
TEXT_HEIGHT, MOST_SIZE = 13.0, 1280  # in the network's pixels: the text that it reads best, and its largest input
MIN_SCORE = 0.3
RIVALS = 0.35  # of the thinner of two rows, or columns: with more in common, only the better counts


def find_structure(detector: BoxDetector, image: Image, box: Array, text_height: float) -> Table | None:
    left, top, right, bottom = (box + MARGIN * text_height * np.array([-1, -1, 1, 1])).clip(0).astype(int).tolist()
    if not (crop := image[top:bottom, left:right]).size:
        return None
    size = int(np.clip(np.sqrt(np.prod(crop.shape[:2])) * TEXT_HEIGHT / text_height, 3 * MIN_SIZE, MOST_SIZE))
    found = replace(detector, inference=replace(detector.inference, size=size, scales=(1.0,), votes=1)).find(
        crop, MIN_SCORE
    )
    names = np.array([name.casefold() for name in detector.classes])[found.classes]
    columns, rows = (
        _tracks(found.corners[names == name][:, axis::2] + (left, top)[axis], found.scores[names == name])
        for axis, name in enumerate((COLUMN, ROW))
    )
    cells = [
        Cell(np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]), min(across, down), row, col)
        for (row, (y0, y1, down)), (col, (x0, x1, across)) in product(enumerate(rows), enumerate(columns))
    ]
    return Table(cells, (left, top, right, bottom)) if cells else None


def _tracks(spans: Array, scores: Array) -> list[tuple[float, float, float]]:
    """Return the start, stop and score of each, in order. `spans` come best first."""
    kept: list[tuple[float, float, float]] = []
    for (start, stop), score in zip(spans.tolist(), scores.tolist(), strict=True):
        if all(min(stop, b) - max(start, a) <= RIVALS * min(stop - start, b - a) for a, b, _ in kept):
            kept.append((start, stop, score))
    return sorted(kept)
