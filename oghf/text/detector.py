"""Finds the cores of the lines of text, with the PP-OCR detector that rapidocr carries."""

from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import cv2
import numpy as np

from oghf.arrays import Array, Image, Points
from oghf.geometry.resizing import resized
from oghf.text.models import open_pp_ocr

MODEL_FILE = "PP-OCRv6_det_small.onnx"
STRIDE = 32
TILE, OVERLAP = 1024, 64  # a tile bounds memory
CORE, SURE_CORE, LEAST_AREA = 0.25, 0.45, 6  # the probability of a core's pixels, their mean, and their number
UNCLIP = 0.7  # the model draws a line shrunk by this times the core's area over half its perimeter

# Time goes by pixels. The first pass is small, and a second follows only where the text was too small for it.
FIRST_PIXELS, MOST_PIXELS, MOST_ZOOM = 0.36e6, 24e6, 2.5
LONG = 2  # a long picture is scaled as one of these proportions would be
SMALL_TEXT, GOOD_TEXT = 11.5, 15.0  # heights, in the network's pixels
BLUR = 5.5  # in those pixels: text that is too small seems higher than it is


class Cores(NamedTuple):
    """The pixels of the cores, each of which is a line of text or a part of one."""

    points: Points  # on the page
    owners: Array  # of each point, from 0
    pixel: float  # its size on the page

    @property
    def count(self) -> int:  # type: ignore[override]  # hides the tuple's method
        return int(self.owners.max(initial=-1)) + 1

    def axes(self) -> tuple[Array, Array, Array]:
        """Return each core's direction in radians, its length and its thickness."""
        areas = np.bincount(self.owners)
        x, y = (each - (np.bincount(self.owners, each) / areas)[self.owners] for each in self.points.T)
        xx, yy, xy = (np.bincount(self.owners, each) / areas for each in (x * x, y * y, x * y))
        lengths = np.sqrt(6 * (xx + yy + np.hypot(xx - yy, 2 * xy)) + self.pixel**2)
        return np.arctan2(2 * xy, xx - yy) / 2, lengths, areas * self.pixel**2 / lengths


def margins_of(lengths: Array, thicknesses: Array) -> Array:
    """Return how far the text reaches beyond its core, on every side."""
    return UNCLIP * thicknesses * lengths / (thicknesses + lengths)


def cores_in(probability: Array, origin: Array, scale: Array) -> Cores:
    """A pixel of the map, times `scale`, plus `origin`, is one of the page."""
    count, labels = cv2.connectedComponents((probability > CORE).view(np.uint8))
    ys, xs = np.nonzero(labels)
    owners: Array = labels[ys, xs]
    areas = np.bincount(owners, minlength=count)
    kept = (areas >= LEAST_AREA) & (np.bincount(owners, probability[ys, xs], count) > SURE_CORE * areas)
    points = (np.column_stack([xs, ys])[kept[owners]] + 0.5) * scale + origin
    return Cores(points, (np.cumsum(kept) - 1)[owners[kept[owners]]], float(np.sqrt(np.prod(scale))))


class TextDetector:
    def __init__(self, first_pixels: float = FIRST_PIXELS) -> None:
        self._session, self._first_pixels = open_pp_ocr(MODEL_FILE), first_pixels

    def find(self, image: Image) -> Cores:
        size = np.array(image.shape[1::-1])
        area = min(size.prod(), LONG * size.min() ** 2) if size.max() > TILE * LONG else size.prod()
        zoom = min(np.sqrt(self._first_pixels / area), MOST_ZOOM)
        cores = self._find_in(image, np.zeros(2, int), size, zoom)
        if not len(cores.owners):
            return cores
        _, lengths, thicknesses = cores.axes()
        height = float(np.median(thicknesses + 2 * margins_of(lengths, thicknesses)))
        if height * zoom >= SMALL_TEXT or zoom >= MOST_ZOOM:
            return cores
        height = min(height, max(1.6 * (height * zoom - BLUR), BLUR) / zoom)
        low, high = cores.points.min(axis=0) - 3 * height, cores.points.max(axis=0) + 3 * height
        return self._find_in(image, low.clip(0).astype(int), high.clip(0, size).astype(int), GOOD_TEXT / height)

    def _find_in(self, image: Image, low: Array, high: Array, zoom: float) -> Cores:
        zoom = min(zoom, MOST_ZOOM, np.sqrt(MOST_PIXELS / np.prod(high - low)))
        size = np.maximum(np.round((high - low) * zoom / STRIDE), 1).astype(int) * STRIDE
        scaled = resized(image[low[1] : high[1], low[0] : high[0]], size.tolist())
        probability = np.zeros(scaled.shape[:2], np.float32)
        for (left, right), (top, bottom) in product(*map(_tiles, size)):
            x, y = max(left - OVERLAP, 0), max(top - OVERLAP, 0)
            tile = scaled[y : bottom + OVERLAP, x : right + OVERLAP]
            if np.ptp(tile):
                probability[top:bottom, left:right] = self._run(tile)[top - y : bottom - y, left - x : right - x]
        return cores_in(probability, low, (high - low) / size)

    def _run(self, tile: Image) -> Array:
        planes = np.ascontiguousarray(tile[..., ::-1].transpose(2, 0, 1), np.float32)[None] / 127.5 - 1
        return self._session.run(None, {"x": planes})[0][0, 0]


@cache
def default_detector() -> TextDetector:
    return TextDetector()


def _tiles(length: int) -> list[tuple[int, int]]:
    count = max(int(np.ceil((length - 2 * OVERLAP) / TILE)), 1)
    return list(pairwise((np.linspace(0, length // STRIDE, count + 1).round().astype(int) * STRIDE).tolist()))
