"""Sets of labelled pictures, and the examples that they give."""

from __future__ import annotations

import hashlib
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from math import ceil
from pathlib import Path

from tqdm import tqdm

from oghf.arrays import Image
from oghf.data.formats import LabelError
from oghf.data.formats.label_set import LabelSet
from oghf.data.labels import Label, LabelledImage
from oghf.data.links.example import Example
from oghf.data.links.flat_pictures import FIRST_PIXELS, flat_example
from oghf.data.links.labelled import truth_of
from oghf.errors import InputError, InputWarning
from oghf.gathering import Models, gather
from oghf.io.sources.pages import SourcePage, read_page
from oghf.models import load_detector, load_finder
from oghf.steering import Region
from oghf.text.detector import TextDetector
from oghf.text.rapid import default_engine
from oghf.training.example_cache import cached, key_of
from oghf.training.true_tables import true_tables
from oghf.training.windows import FEWEST

HELD_OUT = 0.07  # of a flat set
_KINDS = "cells with `row` and `col`, boxes of 'table row' and 'table column', or boxes of 'table'"


def split(images: Sequence[LabelledImage]) -> tuple[list[LabelledImage], list[LabelledImage]]:
    """Return the pictures to train on and those held out. Their names decide, as for the detectors."""
    ordered = sorted(images, key=lambda image: hashlib.sha256(os.fsencode(image.path.name)).digest())
    held = min(ceil(HELD_OUT * len(ordered)), len(ordered) - 1)
    return ordered[held:], ordered[:held]


@dataclass(frozen=True)
class PictureSet:
    source: Path
    found: LabelSet
    images: Sequence[LabelledImage]  # those to train on
    flat: bool

    @staticmethod
    def of(source: Path, found: LabelSet, flat: slice | None = None) -> PictureSet:
        """`flat` chooses among pictures that are flat and upright. Raises for labels that cannot be trained on."""
        if found.faults:
            raise LabelError(found.faults)
        images = [image for image in found.images if found.splits.get(image.path, "train") == "train"]
        if flat is not None:
            images = split(images)[0]
            if images and not images[flat]:
                raise InputError(f"{source}: has only {len(images)} pictures to train on")
            images = images[flat]
        if not images:
            raise InputError(f"{source}: all of its pictures are in a validation or test split")
        bare = [image for image in images if not true_tables(image.labels, False)]
        for image in bare:  # it would teach that its table is none
            if image.labels and (
                len(bare) == len(images) or any("cell" in x.category.casefold() for x in image.labels)
            ):
                raise InputError(f"{source}: the labels of {image.path.name} form no table; expected {_KINDS}")
        return PictureSet(source, found, images, flat is not None)

    def examples(self, folder: Path) -> dict[str, Example]:
        """Return them by their keys in the cache that is kept in `folder`."""
        marks_headers = any(label.header for image in self.found.images for label in image.labels)
        make, examples, blank = _flat_example if self.flat else photo_example, {}, []
        for labelled in tqdm(self.images, str(self.source), leave=False, unit="picture", disable=None):
            image = self._pixels(labelled.path)
            key = key_of(image, labelled.labels, f"{self.flat} {marks_headers}")
            example = cached(folder, key, partial(make, image, labelled.labels, marks_headers))
            if len(example.pieces) >= FEWEST:
                examples[key] = example
            else:
                blank.append(labelled.path)
        if not examples:
            raise InputError(f"{self.source}: no picture has {FEWEST} pieces of text, and links are learned from text")
        if blank:
            note = f"{self.source}: pictures with next to no text, left out: {len(blank)}, such as {blank[0]}"
            warnings.warn(note, InputWarning, stacklevel=1)
        return examples

    def _pixels(self, path: Path) -> Image:
        draw = self.found.drawn.get(path)
        return draw() if draw else read_page(self.found.embedded.get(path, path), 1)


def photo_example(image: Image, labels: Sequence[Label], marks_headers: bool) -> Example:
    """It has the evidence that reading the picture with the shipped models gives."""
    page = SourcePage.of_picture(image)
    models = Models(partial(load_finder, None), partial(load_detector, None), None, default_engine)
    evidence = gather(page, Region(None, ()), models)
    truth = truth_of(evidence.pieces, true_tables(labels, marks_headers, evidence.turns, page.size))
    return Example(evidence.pieces, evidence.rules, truth, evidence.sightings())


def _flat_example(image: Image, labels: Sequence[Label], marks_headers: bool) -> Example:
    return flat_example(_quick_detector(), image, true_tables(labels, marks_headers))


@cache
def _quick_detector() -> TextDetector:
    return TextDetector(FIRST_PIXELS)
