"""Seals, framed stamps, thumbprints and watermarks. Rules show through them, and their frames are no cells."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.render.paint import blend, log_uniform, pick, smooth_noise
from oghf.data.render.text import Pen

INKS = ((215, 30, 40), (225, 55, 60), (190, 35, 60), (230, 80, 70), (45, 55, 175), (105, 50, 160), (45, 45, 50))
SIDE = 200  # pixels: a die is cut at this size, for a pen of about 24 px


def press_stamp(rng: Generator, canvas: Image, x: float, y: float, pen: Pen) -> None:
    die = pick(rng, (_seal, _seal, _seal, _framed, _framed, _thumbprint))
    side = int(log_uniform(rng, 45, 80) if die is _thumbprint else log_uniform(rng, 90, 260))
    oval = die is _thumbprint or (die is _seal and rng.random() < 0.3)
    turn = cv2.getRotationMatrix2D((SIDE / 2, SIDE / 2), rng.normal(0, rng.choice([6, 35])), 1)
    coverage = cv2.resize(cv2.warpAffine(die(rng, pen), turn, (SIDE, SIDE)), (side, int(side * (0.7 if oval else 1))))
    pressure = smooth_noise(rng, side, len(coverage), 3, 3) * 0.6 + smooth_noise(rng, side, len(coverage), 40, 40) * 0.5
    coverage = (coverage * (pressure + rng.uniform(0, 0.5))).clip(0, 1) * 0.85
    blend(canvas, coverage, int(x - side / 2), int(y - len(coverage) / 2), pick(rng, INKS))


def _write_across(rng: Generator, die: Array, pen: Pen, y: int, width: int) -> None:
    line = pen.line(rng, width)
    left = (SIDE - line.shape[1]) // 2
    die[y : y + len(line), left : left + line.shape[1]] += line


def _seal(rng: Generator, pen: Pen) -> Array:
    centre, words = SIDE // 2, pen.line(rng, 330)
    unrolled = np.zeros((440, centre), np.float32)  # by angle and radius
    unrolled[: words.shape[1], 88 - len(words) : 88] = words[::-1].T
    flags = cv2.WARP_INVERSE_MAP | cv2.WARP_FILL_OUTLIERS | cv2.INTER_LINEAR
    die = cv2.warpPolar(np.roll(unrolled, 165, axis=0), (SIDE, SIDE), (centre, centre), centre, flags)
    cv2.circle(die, (centre, centre), 93, 1, int(rng.integers(2, 7)))
    if rng.random() < 0.4:
        cv2.circle(die, (centre, centre), 57, 1, 2)
    if rng.random() < 0.6:
        angles, radii = np.arange(10) * np.pi / 5, np.tile([30, 12], 5)
        star = np.column_stack([np.sin(angles) * radii, -np.cos(angles) * radii]) + centre
        cv2.fillPoly(die, [star.astype(np.int32)], 1)
    else:
        _write_across(rng, die, pen, centre - 15, 100)
    _write_across(rng, die, pen, centre + 32, 90)
    return die


def _framed(rng: Generator, pen: Pen) -> Array:
    die, lines = np.zeros((SIDE, SIDE), np.float32), int(rng.integers(1, 4))
    top = (SIDE - lines * pen.height) // 2
    cv2.rectangle(die, (22, top - 6), (SIDE - 22, SIDE - top + 6), 1, int(rng.integers(2, 5)))
    for line in range(lines):
        _write_across(rng, die, pen, top + line * pen.height, SIDE - 56)
    return die


def _thumbprint(rng: Generator, pen: Pen) -> Array:
    ys, xs = np.indices((SIDE, SIDE), np.float32) - SIDE / 2
    radii = np.hypot(xs, ys) + 14 * smooth_noise(rng, SIDE, SIDE, 5, 5)
    return (0.65 + 0.35 * np.cos(radii * 0.6)) * np.clip((98 - radii) / 12, 0, 1)


def draw_watermark(rng: Generator, canvas: Image, pen: Pen) -> None:
    words, spacing = pen.line(rng, 200), int(rng.integers(20, 90))
    turn = cv2.getRotationMatrix2D((0, 0), rng.uniform(15, 50), rng.uniform(1, 4))
    coverage = cv2.warpAffine(np.pad(words, spacing), turn, canvas.shape[1::-1], borderMode=cv2.BORDER_WRAP)
    blend(canvas, coverage * rng.uniform(0.1, 0.35), 0, 0, pick(rng, INKS))
