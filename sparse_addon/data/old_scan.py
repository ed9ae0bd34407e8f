"""Makes an old scan of a flat page: askew, in black and white, with speckle and the copier's black edges."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array
from oghf.data.render.paint import log_uniform, smooth_noise
from oghf.geometry.polygons import box_around
from sparse_addon.data.ink import CONTRAST, ink_of
from sparse_addon.data.sources import Sample

MOST_SKEW = 3.0  # degrees
USUAL_DARKNESS = 110  # of the pixels of small black print, most of which it covers in part
# People box a scanned table with some room round its print, and tight boxes would contradict theirs. These are about
# the medians of UNLV's labels, across and down, as shares of the page's long side.
BOX_MARGINS = (0.007, 0.0035)


def old_scan(rng: Generator, sample: Sample) -> Sample:
    darkness, boxes = skewed(rng, sample)
    darkness = _copied(rng, darkness)
    room = _room_around(darkness)
    if rng.random() < 0.65:
        _add_speckle(rng, darkness)
    for quarters in range(4):  # each side in turn is the left one
        _mark_left_margin(rng, np.rot90(darkness, quarters), room[quarters])
    return Sample(cv2.cvtColor(255 - darkness, cv2.COLOR_GRAY2RGB), boxes, sample.classes)


def skewed(rng: Generator, sample: Sample) -> tuple[Array, Array]:
    """Return the page's darkness (uint8, 0 for paper) and its boxes, turned, and shrunk so that nothing is cut off."""
    grey = cv2.cvtColor(sample.image, cv2.COLOR_RGB2GRAY)
    size, paper = np.array(grey.shape[::-1]), max(float(np.percentile(grey[::8, ::8], 80)), 1)
    angle = rng.uniform(-1, 1) * MOST_SKEW * rng.choice([0.1, 0.35, 1], p=[0.4, 0.35, 0.25])
    turn = cv2.getRotationMatrix2D((0, 0), angle, 1)[:, :2]
    extent = np.abs(turn) @ size
    zoom = (size / extent).min() * (rng.uniform(0.72, 0.95) if rng.random() < 0.2 else 1)  # a book on a larger glass
    turn *= zoom
    shift = size / 2 - turn @ size / 2 + (size - extent * zoom) * rng.uniform(-0.5, 0.5, 2)
    matrix = np.column_stack([turn, shift + turn.sum(axis=1) / 2 - 0.5])  # OpenCV counts from a pixel's centre
    darkness = cv2.warpAffine(cv2.addWeighted(grey, -255 / paper, grey, 0, 255), matrix, tuple(size.tolist()))
    ink, least_margins = ink_of(sample.image), np.tile(BOX_MARGINS, 2) * size.max()
    boxes = np.zeros((len(sample.boxes), 4))
    for index, box in enumerate(sample.boxes):
        outline, outwards = _outline_of_print(ink, box), np.array([-1, -1, 1, 1])
        margins = np.maximum((box - box_around([outline])) * outwards * zoom, least_margins)
        boxes[index] = margins * outwards + box_around([outline @ turn.T + shift])
    return darkness, boxes.clip(0, np.tile(size, 2))


def _outline_of_print(ink: Array, box: Array) -> Array:
    """Without rules a box's corners are often blank, and turning those would make it too large."""
    left, top, right, bottom = box.round().astype(int).clip(0)
    inside = ink[top:bottom, left:right]
    rows = np.flatnonzero(inside.any(axis=1))
    if not len(rows):
        return box[[[0, 1], [2, 1], [2, 3], [0, 3]]]
    firsts, ends = inside[rows].argmax(axis=1), inside.shape[1] - inside[rows, ::-1].argmax(axis=1)
    return np.concatenate([np.column_stack([left + xs, top + rows + down]) for xs in (firsts, ends) for down in (0, 1)])


def _copied(rng: Generator, darkness: Array) -> Array:
    """Strokes clog or break up, more on one part of the page than another, and tints turn to grain."""
    height, width = darkness.shape
    weight, printed = log_uniform(rng, 0.6, 1.8), darkness[::3, ::3][darkness[::3, ::3] > CONTRAST]
    if weight > 1.3:
        darkness = cv2.GaussianBlur(darkness, (3, 3), rng.uniform(0.4, 0.7))
    if len(printed):  # the copier sets its exposure, or pale print would vanish and leave its box empty
        weight *= max(USUAL_DARKNESS / float(np.median(printed)), 1)
    drift = smooth_noise(rng, width // 8 + 1, height // 8 + 1, 3, int(rng.integers(3, 12))) - 0.5
    gain = cv2.resize(weight * (1 + rng.uniform(0.1, 0.5) * drift), (width, height))
    grain = rng.integers(0, 256, darkness.shape, np.uint8)
    roughness = rng.uniform(0.15, 0.6)
    grain = cv2.addWeighted(grain, roughness, grain, 0, 128 * (1 - roughness))  # 128 changes nothing
    inked = cv2.multiply(cv2.multiply(darkness, grain, dtype=cv2.CV_32F), gain, scale=1 / 128)
    return cv2.addWeighted(inked, 1.3, inked, 0, -rng.uniform(15, 45), dtype=cv2.CV_8U)


def _room_around(darkness: Array) -> list[int]:
    """Return the blank margins at the left, top, right and bottom."""
    left, top, width, height = cv2.boundingRect(darkness)
    return [left, top, darkness.shape[1] - left - width, len(darkness) - top - height]


def _add_speckle(rng: Generator, darkness: Array) -> None:
    """Dust all over, and clouds of toner, some as thin as a rule."""
    size = np.array(darkness.shape[::-1])
    clouds = [rng.random((int(log_uniform(rng, 20, 4000)), 2))]
    for _ in range(rng.choice([0, 0, 1, 3])):
        spread = rng.permutation([log_uniform(rng, 0.001, 0.06), log_uniform(rng, 0.03, 0.4)])
        clouds.append(rng.normal(rng.random(2), spread, (int(log_uniform(rng, 150, 2500)), 2)))
    points = np.concatenate(clouds)
    xs, ys = (points[((points >= 0) & (points < 1)).all(axis=1)] * size).astype(int).T
    darkness[ys, xs] = np.maximum(darkness[ys, xs], rng.integers(70, 256, len(xs)))
    for x, y in (rng.random((int(log_uniform(rng, 1, 60)), 2)) * size).astype(int).tolist():
        cv2.circle(darkness, (x, y), int(rng.choice([1, 1, 1, 2])), 255, cv2.FILLED)


def _mark_left_margin(rng: Generator, darkness: Array, room: int) -> None:
    """The lid's shadow, the sheet's edge or punched holes, within `room` pixels and so clear of the print."""
    kind, height = rng.random(), len(darkness)
    if room < 12 or kind > 0.18:
        return
    margin = np.zeros((height, room - 4), np.uint8)
    if kind < 0.16:
        start = rng.uniform(0.05, 0.9) * rng.choice([0.3, 1]) * room
        reach = np.linspace(start, start + rng.normal(0, 0.015) * height, height).clip(None, room - 6)
        depth = reach[:, None].astype(np.float32) - np.arange(room - 4, dtype=np.float32)
        depth += rng.random(depth.shape, np.float32) * -log_uniform(rng, 1, 12)  # a ragged border
        margin[(depth > 0) & (depth < (room if kind < 0.11 else rng.uniform(1, 4)))] = 255
    else:
        for share in (0.35, 0.65) if rng.random() < 0.4 else (0.12, 0.5, 0.88):
            cv2.circle(margin, (min(room // 2, 35), int(share * height)), min(room // 5, 11), 255, cv2.FILLED)
    darkness[:, : room - 4] |= margin
