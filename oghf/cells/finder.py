"""Finds the cells of a page: a first look at all of it, then a closer one where the cells are small."""

from pathlib import Path

import cv2
import numpy as np

from oghf.arrays import Image
from oghf.cells.outlines import Detection
from oghf.cells.tiles import detect
from oghf.document import Cell
from oghf.runtime.network import load_network
from oghf.weights import ONNX_WEIGHTS

MIN_SCORE = 0.3
GOOD_SIDE = 26  # the short side of a small cell, in the network's pixels
WORTH_A_LOOK = 1.25  # times the first look's zoom
MAX_ZOOM = 3.0
MAX_PIXELS = 6e6  # of one look


class CellFinder:
    def __init__(self, model: Path | None = None) -> None:
        self.network = load_network(model or ONNX_WEIGHTS)

    def find(self, image: Image) -> list[Cell]:
        height, width = image.shape[:2]
        zoom = self.network.trained_size / max(height, width)
        cells = detect(self.network, image, zoom, MIN_SCORE)
        if cells:
            closer = min(GOOD_SIDE / _small_side(cells), MAX_ZOOM, (MAX_PIXELS / (width * height)) ** 0.5)
            if closer > WORTH_A_LOOK * zoom:
                cells = detect(self.network, image, closer, MIN_SCORE)
        return [Cell(cell.polygon, cell.score) for cell in cells]


def _small_side(cells: list[Detection]) -> float:
    """Area over length gives the thickness of a cell, however it is turned or bent."""
    polygons = [cell.polygon.astype(np.float32) for cell in cells]
    halves = np.array([cv2.arcLength(polygon, closed=True) / 2 for polygon in polygons])
    areas = np.array([cv2.contourArea(polygon) for polygon in polygons])
    return max(float(np.percentile((halves - np.sqrt(np.maximum(halves**2 - 4 * areas, 0))) / 2, 30)), 1)
