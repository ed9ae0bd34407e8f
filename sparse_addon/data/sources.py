"""Reads labelled pictures as boxes, through the project's label readers."""

import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from oghf.arrays import Array, Image
from oghf.data.formats import read_labels
from oghf.data.labels import Label, LabelledImage
from oghf.errors import InputError
from oghf.geometry.boxes import areas
from oghf.io.sources.pages import read_image


class Sample(NamedTuple):
    image: Image
    boxes: Array  # (n, 4) in its pixels: left, top, right, bottom
    classes: Array  # (n,) int


class Entry(NamedTuple):
    """A sample whose picture is still on disk."""

    path: Path
    boxes: Array
    classes: Array

    def load(self) -> Sample:
        return Sample(read_image(self.path), self.boxes, self.classes)


def read_pictures(path: str | Path) -> list[LabelledImage]:
    try:
        return read_labels(Path(path).expanduser())
    except InputError as error:
        if re.search(r" --(images|encoding|from)\b", str(error)):
            raise InputError(f"{error} (an option of `oghf convert`, whose output can be trained on)") from None
        raise


def read_entries(path: str | Path, classes: Sequence[str]) -> list[Entry]:
    """Keep the labels of these classes, whatever their case. Where both sides have one class, its name is free."""
    pictures = read_pictures(path)
    named = {label.category for picture in pictures for label in picture.labels}
    numbers = {name.casefold(): number for number, name in enumerate(classes)}
    if len(named) == len(classes) == 1 and named != {"cell"}:
        numbers = {name.casefold(): 0 for name in named}
    if named and not any(name.casefold() in numbers for name in named):
        raise InputError(
            f"{path}: its labels are {', '.join(map(repr, sorted(named)))}, and the model's classes are "
            f"{', '.join(map(repr, classes))}"
        )
    return [_entry(picture, numbers) for picture in pictures]


def hold_out(entries: Sequence[Entry], share: float) -> tuple[list[Entry], list[Entry]]:
    """Return the entries to train on and those held out. Their names decide, so every run agrees."""
    ordered = sorted(entries, key=lambda entry: hashlib.sha256(os.fsencode(entry.path.name)).digest())
    held = min(int(np.ceil(share * len(ordered))), len(ordered) - 1)
    return ordered[held:], ordered[:held]


def bounds(labels: Sequence[Label]) -> Array:
    return np.array([[*label.polygon.min(axis=0), *label.polygon.max(axis=0)] for label in labels], float).reshape(
        -1, 4
    )


def _entry(picture: LabelledImage, numbers: dict[str, int]) -> Entry:
    labels = [label for label in picture.labels if label.category.casefold() in numbers]
    boxes = bounds(labels).clip(0, (picture.width, picture.height) * 2)
    classes = np.array([numbers[label.category.casefold()] for label in labels], np.int64)
    return Entry(picture.path, boxes[areas(boxes) > 0], classes[areas(boxes) > 0])
