"""Changes a sample as printers, scanners and cameras would, and fits it to a batch."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.camera import scan
from oghf.data.labels import Label
from oghf.data.scenes import random_scene
from oghf.geometry.boxes import areas
from oghf.geometry.resizing import resized
from sparse_addon.config import Augmentation
from sparse_addon.data.ink import paper_of
from sparse_addon.data.old_scan import old_scan
from sparse_addon.data.sources import Sample, bounds

MAX_STRETCH = 1.25
PHOTO_SIDE = 720
MIN_SIDE = 2  # pixels


def augment(rng: Generator, sample: Sample, options: Augmentation) -> Sample:
    if scanned := options.old_scan > 0 and rng.random() < options.old_scan:
        sample = old_scan(rng, sample)
    if rng.random() < options.close_up and len(sample.boxes):
        sample = _cropped(rng, sample, sample.boxes[rng.integers(len(sample.boxes))], (0.02, 0.1, 0.35))
    if options.trim and rng.random() < options.trim and len(sample.boxes):
        hull = np.concatenate([sample.boxes[:, :2].min(axis=0), sample.boxes[:, 2:].max(axis=0)])
        sample = _cropped(rng, sample, hull, (0.01, 0.03, 0.06))
    if rng.random() < options.flip:
        width = sample.image.shape[1]
        mirrored = sample.boxes[:, [2, 1, 0, 3]] * (-1, 1, -1, 1) + (width, 0, width, 0)
        sample = Sample(cv2.flip(sample.image, 1), mirrored, sample.classes)
    if rng.random() < options.photograph:
        return _photographed(rng, sample)
    reprints = not scanned and rng.random() < options.reprint  # a second copy would wash the print out
    return sample._replace(image=_reprinted(rng, sample.image)) if reprints else sample


def fitted(
    rng: Generator, sample: Sample, size: tuple[int, int], options: Augmentation, stretch: float = 1.0
) -> Sample:
    """Scale, shift and skew the sample into a picture of this width and height. Every box stays in view."""
    frame, own = np.array(size), np.array(sample.image.shape[1::-1])
    scale = frame / own
    if not (options.zoom or options.skew):
        return Sample(resized(sample.image, size), sample.boxes * np.tile(scale, 2), sample.classes)
    scale = np.minimum(scale, (scale / (1, stretch)).min() * MAX_STRETCH * np.array([1, stretch]))
    scale *= (1 + options.zoom) ** (rng.uniform(-1, 1) * rng.choice([0.3, 1]) + rng.uniform(-0.3, 0.3, 2))
    low, high = (
        (sample.boxes[:, :2].min(axis=0), sample.boxes[:, 2:].max(axis=0)) if len(sample.boxes) else (own / 2,) * 2
    )
    scaled = np.maximum(own * np.minimum(scale, frame / np.maximum(high - low, 1)), 1).astype(int)
    scale = scaled / own
    offset = (frame - scaled) * rng.random(2) + frame * options.zoom * rng.uniform(-0.15, 0.15, 2)
    offset = np.clip(offset, -low * scale, frame - high * scale).round()
    angle = np.radians(rng.uniform(-1, 1) * options.skew) if rng.random() < 0.25 else 0.0
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    matrix = np.column_stack([turn, turn @ (offset - frame / 2) + frame / 2])
    image = cv2.warpAffine(
        resized(sample.image, tuple(scaled.tolist())), matrix, size, borderValue=paper_of(sample.image)
    )
    corners = _corners(sample.boxes) * scale @ turn.T + matrix[:, 2]
    boxes = np.concatenate([corners.min(axis=1), corners.max(axis=1)], axis=1).clip(0, np.tile(frame, 2))
    kept = (boxes[:, 2:] - boxes[:, :2]).min(axis=1) >= MIN_SIDE
    return Sample(image, boxes[kept], sample.classes[kept])


def _corners(boxes: Array) -> Array:
    return boxes[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]


def _cropped(rng: Generator, sample: Sample, box: Array, most_margins: tuple[float, ...]) -> Sample:
    """Crop round a box, with margins as shares of its long side. Boxes stay labelled as far as they are in view."""
    page = np.tile(sample.image.shape[1::-1], 2)
    margins = rng.random(4) * rng.choice(most_margins) * (box[2:] - box[:2]).max() + 1
    left, top, right, bottom = (box + margins * (-1, -1, 1, 1)).clip(0, page).round().astype(int)
    boxes = (sample.boxes - (left, top, left, top)).clip(0, (right - left, bottom - top) * 2)
    kept = (areas(boxes) > 0.5 * areas(sample.boxes)) | ((boxes[:, 2:] - boxes[:, :2]).min(axis=1) > 0.04 * page.max())
    return Sample(np.ascontiguousarray(sample.image[top:bottom, left:right]), boxes[kept], sample.classes[kept])


def _photographed(rng: Generator, sample: Sample) -> Sample:
    labels = [
        Label(outline, str(number)) for outline, number in zip(_corners(sample.boxes), sample.classes, strict=True)
    ]
    image, moved = random_scene(rng, sample.image, labels, PHOTO_SIDE)
    return Sample(image, bounds(moved), np.array([int(label.category) for label in moved], np.int64))


def _reprinted(rng: Generator, image: Image) -> Image:
    kind = rng.random()
    if kind < 0.3:  # heavier or lighter ink
        return cv2.LUT(image, (255 * np.linspace(0, 1, 256) ** np.exp(rng.uniform(-0.7, 1.2))).astype(np.uint8))
    if kind < 0.6:  # a scan in black and white, with dust
        grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
        grey = cv2.addWeighted(grey, 3, grey, 0, -2 * rng.uniform(150, 240))
        for x, y in (rng.random((rng.integers(60), 2)) * grey.shape[::-1]).astype(int).tolist():
            cv2.circle(grey, (x, y), int(rng.integers(2)), 0, cv2.FILLED)
        return cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB)
    if kind < 0.8:  # other inks, on tinted paper
        return cv2.transform(image, (np.eye(3) * (1 - rng.uniform(0, 0.15, 3)))[rng.permutation(3)])
    return scan(rng, image)
