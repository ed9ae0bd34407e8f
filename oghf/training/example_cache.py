"""Keeps examples on disk, as the models take far longer over a picture than training does."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

import oghf
from oghf.arrays import Array, Image
from oghf.data.labels import Label
from oghf.data.links.example import Example
from oghf.geometry.centre_lines import POINTS
from oghf.io.atomic import atomic_write
from oghf.links.evidence import Membership, Sightings
from oghf.text.pieces import Pieces, Rules

VERSION = 1  # of the files, and of how pieces and their truth are found: raise it when any of these changes
_PIECE_FIELDS = [each.name for each in fields(Pieces) if each.name != "words"]  # a picture's pieces have none


def key_of(image: Image, labels: Sequence[Label], recipe: str) -> str:
    """`recipe` names all else that the example depends on."""
    described = [(each.polygon.tolist(), each.category, each.slot, each.table, each.header) for each in labels]
    digest = hashlib.sha256(repr((VERSION, oghf.__version__, POINTS, recipe, image.shape, described)).encode())
    digest.update(np.ascontiguousarray(image).data)
    return digest.hexdigest()[:32]


def cached(folder: Path, key: str, make: Callable[[], Example]) -> Example:
    """A file that is damaged is made again."""
    path = folder / f"{key}.npz"
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            return _example(arrays)
    except (OSError, EOFError, ValueError, KeyError, BadZipFile):
        example = make()
    with atomic_write(path) as draft:
        np.savez(draft, **_arrays(example))  # type: ignore[arg-type]
    return example


def _arrays(example: Example) -> dict[str, Array]:
    arrays = {name: getattr(example.pieces, name) for name in _PIECE_FIELDS}
    for kind, seen in zip(Sightings._fields, example.sightings or (), strict=False):
        arrays |= {f"{kind}.{name}": each for name, each in zip(Membership._fields, seen or (), strict=False)}
    return arrays | {"level": example.rules.level, "upright": example.rules.upright, "truth": example.truth}


def _example(arrays: Mapping[str, Array]) -> Example:
    def seen(kind: str) -> Membership:
        return Membership(*(arrays[f"{kind}.{name}"] for name in Membership._fields))

    sightings = None
    if "ruled.table" in arrays:
        sightings = Sightings(seen("ruled"), seen("boxed") if "boxed.table" in arrays else None, seen("structured"))
    own = {name: arrays[name] for name in _PIECE_FIELDS}
    pieces = Pieces(**own, words=np.full(len(own["lines"]), None))
    return Example(pieces, Rules(arrays["level"], arrays["upright"]), arrays["truth"], sightings)
