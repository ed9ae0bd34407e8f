"""Makes one labelled picture from a seed: a rendered sheet, or a user's labelled picture, in a random scene."""

from dataclasses import replace
from functools import partial

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.backdrops import random_backdrop
from oghf.data.kinds import DOCUMENT, KINDS
from oghf.data.labels import Label, LabelledImage
from oghf.data.render.paint import pick
from oghf.data.render.photos import Photos
from oghf.data.render.sheet import sheet_around
from oghf.data.scenes import stage, take
from oghf.data.visibility import borders_show
from oghf.io.sources.pages import read_image

SHEET_SCALE = 1.4  # a sheet is this much larger than its picture, so that warping it costs no sharpness
SCENE_ATTEMPTS = 3


def make_example(
    rng: Generator, size: int, source: LabelledImage | None = None, kind: str = "document", photos: Photos = ()
) -> tuple[Image, list[Label]]:
    """Return a picture whose long side is `size`, and its labels. A `source` takes the place of the kind's sheet."""
    subject = DOCUMENT if source else pick(rng, KINDS[kind].subjects)
    sheet, labels = _source_sheet(rng, source, size) if source else subject.draw(rng, photos)
    for _ in range(SCENE_ATTEMPTS):
        scene = stage(rng, sheet, labels, size, subject.staging, partial(random_backdrop, photos=photos))
        if subject.effect:
            scene = subject.effect(rng, scene)
        image, moved = take(rng, scene), scene.labels
        if not source and len(moved) < KINDS[kind].least_cells:
            continue
        if not moved or borders_show(image, moved):
            return image, moved
    # Labels on rules that nobody can see would teach the model to invent them.
    return (image, moved) if source else make_example(rng, size, None, kind, photos)


def _source_sheet(rng: Generator, source: LabelledImage, size: int) -> tuple[Image, list[Label]]:
    image = read_image(source.path)
    zoom = size * SHEET_SCALE / max(image.shape[:2])
    width, height = (max(round(side * zoom), 1) for side in image.shape[1::-1])
    filters = (cv2.INTER_LINEAR, cv2.INTER_CUBIC, cv2.INTER_LANCZOS4)
    scale = np.array([width, height], np.float32) / image.shape[1::-1]
    image = cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA if zoom < 1 else filters[rng.integers(3)])
    sheet, origin = sheet_around(rng, image)
    return sheet, [replace(label, polygon=label.polygon * scale + origin) for label in source.labels]
