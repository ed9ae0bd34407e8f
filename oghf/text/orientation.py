"""Which way up a page's text is."""

from collections.abc import Callable
from functools import cache
from typing import Any

import cv2
import numpy as np

from oghf.arrays import Image
from oghf.text.core_lines import lines_of, main_angle
from oghf.text.detector import Cores
from oghf.text.engine import TextEngine
from oghf.text.line_pictures import line_picture
from oghf.text.models import open_pp_ocr

MODEL_FILE = "ch_ppocr_mobile_v2.0_cls_mobile.onnx"
INPUT_SIZE = (192, 48)
SAMPLE = 8  # pieces
UPRIGHT = 0.8  # the classifier's mean answer that needs no second opinion from the recogniser
LEGIBLE, LEAD = 0.7, 0.1  # the score that another way up must reach, and by how much it must read better


def find_turns(cores: Cores, image: Image, engine: Callable[[], TextEngine]) -> int:
    """Return the clockwise quarter turns of most of the text: 0 if in doubt."""
    if cores.count < 2:
        return 0
    angle = main_angle(cores)
    if angle is not None and abs(angle) > np.pi / 4:
        downwards = _samples(cores, image, angle % np.pi)
        upwards = [np.rot90(picture, 2) for picture in downwards]
        scores = _legibility(downwards, engine), _legibility(upwards, engine)
        angle = main_angle(cores, level=True)  # a column of digits may pass for a word on its side
        if max(scores) >= _legibility(_samples(cores, image, angle or 0.0), engine):
            return 1 if scores[0] - scores[1] + LEAD * (_upright(downwards) - 0.5) > 0 else 3
    level = _samples(cores, image, angle or 0.0)
    if len(level) < 2 or (angle is not None and _upright(level) > UPRIGHT):
        return 0
    if (as_it_is := _legibility(level, engine)) > 1 - LEAD:
        return 0
    others = {2: [np.rot90(picture, 2) for picture in level]}
    if angle is None:  # lone digits show no direction
        others[1] = _samples(cores, image, np.pi / 2)
        others[3] = [np.rot90(picture, 2) for picture in others[1]]
    score, turns = max((_legibility(pictures, engine), turns) for turns, pictures in others.items())
    return turns if score > max(LEGIBLE, as_it_is + LEAD) else 0


def _samples(cores: Cores, image: Image, angle: float) -> list[Image]:
    """Return the starts of some pieces, from all over the page, as read in this direction."""
    pieces = lines_of(cores, angle)
    chosen = np.unique(((np.arange(SAMPLE) + 0.5) * len(pieces) / SAMPLE).astype(int))
    pictures = (line_picture(image, pieces.lines[index], pieces.heights[index]) for index in chosen.tolist())
    return [picture[:, : 4 * len(picture)] for picture in pictures]


def _legibility(pictures: list[Image], engine: Callable[[], TextEngine]) -> float:
    readings = engine().read([np.ascontiguousarray(picture) for picture in pictures])
    return float(np.mean([reading.score for reading in readings]))


def _upright(pictures: list[Image]) -> float:
    """Return the mean probability that the lines are not upside down."""
    width, height = INPUT_SIZE
    planes = np.zeros((len(pictures), 3, height, width), np.float32)
    for plane, picture in zip(planes, pictures, strict=True):
        own = int(np.clip(height * picture.shape[1] / len(picture), 1, width))
        plane[..., :own] = cv2.resize(picture, (own, height)).transpose(2, 0, 1) / 127.5 - 1
    return float(_classifier().run(None, {"x": planes})[0][:, 0].mean())


@cache
def _classifier() -> Any:
    return open_pp_ocr(MODEL_FILE)
