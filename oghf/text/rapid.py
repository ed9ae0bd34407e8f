"""The default engine: the PP-OCR recogniser that rapidocr carries, run directly in ONNX Runtime.

rapidocr's own wrapper pads every line to 320 px, several times the width of most cells, and time goes with width.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache
from itertools import pairwise

import cv2
import numpy as np

from oghf.arrays import Array, Image
from oghf.cores import usable_cores
from oghf.text.engine import Reading
from oghf.text.models import open_pp_ocr

MODEL_FILE = "PP-OCRv6_rec_small.onnx"
HEIGHT = 48  # fixed by the model
STRIDE = 8  # pixels of input to one step of output
SQUEEZE = 0.85  # narrower letters read as well, and faster
MIN_WIDTH, MAX_WIDTH = 32, 6400
POINT = 0.1  # from this probability, two in three such points are there, in the photos of benchmarks/text_scores.py

# Without Chinese in a line, a full-width bracket or comma is the model's habit and not the page's.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


@cache
def default_engine() -> "RapidEngine":
    return RapidEngine()


class RapidEngine:
    def __init__(self) -> None:
        self._threads, self._session = usable_cores(), open_pp_ocr(MODEL_FILE, int8=True, threads=1)
        listed = self._session.get_modelmeta().custom_metadata_map["character"].splitlines()
        self._characters = ["", *listed, " "]  # class 0 is CTC's blank
        self._classes = {character: index for index, character in enumerate(self._characters)}

    def read(self, lines: Sequence[Image], alphabet: str = "") -> list[Reading]:
        known = [self._classes[letter] for letter in alphabet if letter in self._classes]
        allowed = np.array(known) if known else None
        if self._threads == 1 or len(lines) < 2:
            return [self._read_line(line, allowed) for line in lines]
        pool = ThreadPoolExecutor(self._threads)
        try:  # the context holds the chosen device
            pending = [pool.submit(copy_context().run, self._read_line, line, allowed) for line in lines]
            return [each.result() for each in pending]
        finally:
            pool.shutdown(cancel_futures=True)

    def _read_line(self, line: Image, allowed: Array | None) -> Reading:
        """A line runs alone: in a batch, its 8-bit scales, and so its reading, would depend on the others."""
        method = cv2.INTER_AREA if len(line) > 1.5 * HEIGHT else cv2.INTER_LINEAR
        pixels = cv2.resize(line, (_input_width(line), HEIGHT), interpolation=method)
        planes = np.ascontiguousarray(pixels[..., ::-1].transpose(2, 0, 1), np.float32) / 127.5 - 1
        return self._decode(self._session.run(None, {"x": planes[None]})[0][0], allowed)

    def _decode(self, chances: Array, allowed: Array | None) -> Reading:
        """Greedy CTC over (steps, classes). The score is the mean of the characters' mean chance and their least.

        A character that was nearly written, such as a faint point, counts with the chance that it is absent.
        """
        best = chances.argmax(axis=1)
        if allowed is not None:  # where there is a character, it is the likeliest of those allowed
            best = np.where(best, allowed[chances[:, allowed].argmax(axis=1)], 0)
        self._add_point(chances, best)
        starts = np.flatnonzero(np.diff(best, prepend=-1))
        peaks = np.maximum.reduceat(chances[np.arange(len(best)), best], starts)
        letters = [self._characters[index] for index in best[starts]]
        printed = peaks[[bool(letter.strip()) for letter in letters]]
        least = min(printed.min(initial=1), 1 - _likeliest_left_out(chances, best))
        score = float(printed.mean() + least) / 2 if len(printed) else 0.0
        text = " ".join("".join(letters).split()).replace("°℃", "℃").replace("℃", "°C")
        narrow = text.translate(_NARROW)
        return Reading(narrow if narrow.isascii() else text, min(score, 1.0))

    def _add_point(self, chances: Array, best: Array) -> None:
        """The model leaves out a faint point or comma between two digits far more often than it makes one up."""
        points, indices, space = [self._classes["."], self._classes[","]], best.tolist(), self._classes[" "]
        if any(point in indices for point in points):
            return
        written = [(step, self._characters[index]) for step, index in enumerate(indices) if index not in (0, space)]
        for (first, left), (second, right) in pairwise(written):
            if (left + right).isdigit() and (between := chances[first + 1 : second, points]).sum() > POINT:
                step, point = np.unravel_index(between.argmax(), between.shape)
                best[first + 1 : second] = 0
                best[first + 1 + step] = points[point]
                return


def _likeliest_left_out(chances: Array, best: Array) -> float:
    """Look at the steps that gave a blank or a space, the first and the last class."""
    space, padded = chances.shape[1] - 1, np.pad(best, 1)
    steps = np.flatnonzero(((best == 0) | (best == space)) & (chances[:, 0] + chances[:, space] < 0.995))
    others = chances[steps, 1:space].argmax(axis=1) + 1
    new = (others != padded[steps]) & (others != padded[steps + 2])  # not the edge of the character beside it
    return float(chances[steps, others][new].max(initial=0))


def _input_width(line: Image) -> int:
    steps = round(SQUEEZE * HEIGHT * line.shape[1] / line.shape[0] / STRIDE)
    return min(max(steps * STRIDE, MIN_WIDTH), MAX_WIDTH)
