"""Turns a flat, labelled sheet into a training picture: bent, framed, lit and photographed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image, Points
from oghf.cells.zooms import MAX_ZOOM
from oghf.data.camera import photograph, scan
from oghf.data.creases import creased
from oghf.data.deform import similarity, warp_image, warp_labels
from oghf.data.labels import Label
from oghf.data.render.backgrounds import random_background
from oghf.data.render.paint import blank
from oghf.data.warps import Chain, Warp, random_slant, random_warp
from oghf.geometry.resizing import resized

FLAT_SHARE = 0.22  # scans and screenshots
ENLARGED_SHARE = 0.25
LEAST_CELL = 8  # pixels: the short side of a typical cell, in a picture before it is enlarged
LARGE_CELL = 50  # larger ones get no more blur, or their text would go
CLOSEST_VIEW = 160  # pixels of the sheet: fewer would be all blur
_BENDS = {"wave": 0.2, "cylinder": 0.2, "curl": 0.17, "fold": 0.12, "crumple": 0.13, None: 0.18}
_GENTLE = ("curl", "fold", "crumple")  # these leave enough of the cells to be slanted as well
_TILTS = (0.03, 0.1, 0.35)  # deviations of the camera's roll, in radians
# The view's sides, as shares of the subject's.
_ROOM = {"whole": (1, 1.25), "trimmed": (0.88, 1.02), "cut": (0.55, 1), "distant": (1.25, 1.8), "close": (0.3, 0.7)}

Background = Callable[[Generator, int, int], Image]


@dataclass(frozen=True)
class Staging:
    """How one sort of thing tends to be photographed."""

    flat_share: float = FLAT_SHARE
    bend: Callable[[Generator, float, float], Warp] | None = None  # in place of the bends and creases of paper
    slanted_share: float = 0.0  # seen from far to one side
    tilts: tuple[float, ...] = (0.55, 0.35, 0.1)  # the shares of _TILTS
    framings: tuple[float, ...] = (0.68, 0.13, 0.14, 0.05, 0)  # the shares of _ROOM
    aimed_share: float = 0.45  # framed on the tables, not on the sheet
    bare_share: float = 0.15  # on a ground of the sheet's own colour


@dataclass(frozen=True)
class Scene:
    """What stands before the camera."""

    image: Image
    labels: list[Label]
    warp: Warp  # from the sheet to the picture
    zoom: float
    sheet_size: tuple[int, int]
    flat: bool


def random_scene(rng: Generator, sheet: Image, labels: Sequence[Label], size: int) -> tuple[Image, list[Label]]:
    """Return a picture whose long side is `size`, and the labels moved with it."""
    scene = stage(rng, sheet, labels, size, Staging(), random_background)
    return take(rng, scene), scene.labels


def stage(
    rng: Generator, sheet: Image, labels: Sequence[Label], size: int, staging: Staging, background: Background
) -> Scene:
    sheet_height, sheet_width = sheet.shape[:2]
    flat = rng.random() < staging.flat_share
    if staging.bend:
        bend = Chain([]) if flat else staging.bend(rng, sheet_width, sheet_height)
    else:
        kinds = [] if flat else _random_kinds(rng)
        if staging.slanted_share and not flat and rng.random() < staging.slanted_share:
            gentle = random_warp(rng, sheet_width, sheet_height, [kind for kind in kinds[:1] if kind in _GENTLE])
            bend = Chain([gentle, random_slant(rng, sheet_width, sheet_height)])
        else:
            bend = random_warp(rng, sheet_width, sheet_height, kinds)
        if rng.random() < (0.7 if {"fold", "crumple"} & set(kinds) else 0.08):
            sheet = creased(rng, sheet)
    angle = rng.normal(0, rng.choice([0, 0.012]) if flat else rng.choice(_TILTS, p=staging.tilts))
    angle += np.pi / 2 * rng.choice(4, p=[0.88, 0.045, 0.03, 0.045])
    posed = Chain([bend, similarity(1, angle, (0, 0), (0, 0))])
    subject = _subject(rng, sheet, labels, staging.aimed_share)
    framing, zoom, (width, height) = _frame(rng, posed, subject, size, flat, staging.framings)
    warp = Chain([posed, framing])
    paper = tuple(np.median(sheet[::16, ::16].reshape(-1, 3), axis=0).tolist())
    bare = flat or rng.random() < staging.bare_share
    image = warp_image(sheet, warp, blank(width, height, paper) if bare else background(rng, width, height), zoom)
    return Scene(image, warp_labels(labels, warp, width, height, zoom), warp, zoom, (sheet_width, sheet_height), flat)


def take(rng: Generator, scene: Scene) -> Image:
    return _taken(rng, scene.image, _cell_size(scene.labels), scene.flat)


def _taken(rng: Generator, image: Image, cell_size: float, flat: bool) -> Image:
    """Some pictures are taken small and then enlarged, grain and all, as a closer look enlarges them."""
    (height, width), most = image.shape[:2], min(cell_size / LEAST_CELL, MAX_ZOOM)
    zoom = rng.uniform(1, most) if most > 1 and rng.random() < ENLARGED_SHARE else 1.0
    small = resized(image, (max(round(width / zoom), 1), max(round(height / zoom), 1)))
    taken = scan(rng, small) if flat else photograph(rng, small, min(cell_size, LARGE_CELL) / zoom)
    return resized(taken, (width, height))


def _random_kinds(rng: Generator) -> list[str]:
    names = list(_BENDS)
    kinds = [names[rng.choice(len(names), p=list(_BENDS.values()))]]
    if rng.random() < 0.15:
        kinds.append(("fold", "crumple", "curl")[rng.integers(3)])
    if rng.random() < 0.7:
        kinds.append("perspective")
    return [kind for kind in kinds if kind]


def _subject(rng: Generator, sheet: Image, labels: Sequence[Label], aimed_share: float) -> Points:
    """Return points over what the photographer aims at: the sheet, or its tables."""
    low, high = np.zeros(2), np.array(sheet.shape[1::-1], float)
    if labels and rng.random() < aimed_share:
        points = np.concatenate([label.polygon for label in labels])
        low, high = points.min(axis=0), points.max(axis=0)
    return np.stack(np.meshgrid(*np.linspace(low, high, 9).T), axis=-1).reshape(-1, 2)


def _frame(
    rng: Generator, posed: Warp, subject: Points, size: int, flat: bool, shares: Sequence[float]
) -> tuple[Warp, float, tuple[int, int]]:
    """Return the move into the picture, its magnification, and the picture's width and height."""
    points = posed.forward(subject)
    low, high = points.min(axis=0), points.max(axis=0)
    extent = np.maximum(high - low, 1)
    kind = rng.choice(list(_ROOM), p=shares)
    least, most = (1, 1.1) if flat and kind == "whole" else _ROOM[kind]
    view = extent * rng.uniform(least, most, 2)
    if kind == "close":
        view = np.maximum(view, CLOSEST_VIEW)
    elif flat and rng.random() < 0.3:  # cropped to the very edge
        view = np.maximum(extent * rng.uniform(1, 1.02, 2), extent.max() * 0.15)
    else:
        view = np.maximum(view, view.max() * rng.uniform(0.3, 0.75))
    zoom = size / view.max()
    centre = (low + high) / 2 + rng.uniform(-0.5, 0.5, 2) * np.abs(view - extent) * 0.8
    width, height = (view * zoom).round().astype(int).tolist()
    return similarity(zoom, 0, centre, (width / 2, height / 2)), float(zoom), (width, height)


def _cell_size(labels: Sequence[Label]) -> float:
    """Return the short side of a typical cell, in pixels."""
    sides = [min(cv2.minAreaRect(label.polygon.astype(np.float32))[1]) for label in labels[:: len(labels) // 16 + 1]]
    return float(np.median(sides)) if sides else 30.0
