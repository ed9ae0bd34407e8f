"""Boxes drawn on pictures, to look at."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from oghf.arrays import Array, Image
from oghf.geometry.boxes import Boxes
from oghf.geometry.resizing import resized
from oghf.io.atomic import atomic_write

TRUE, FOUND = (0, 170, 0), (230, 0, 60)
TILE = (360, 480)
TILES_ACROSS = 6


def drawn(image: Image, true: Array | None = None, found: Boxes | None = None) -> Image:
    """Return a copy with the labels in green, and the found boxes in red with their scores."""
    image, thickness = image.copy(), max(round(max(image.shape) / 400), 1)
    for left, top, right, bottom in [] if true is None else true.round().astype(int).tolist():
        cv2.rectangle(image, (left, top), (right, bottom), TRUE, thickness)
    for box, score in zip(found.corners, found.scores, strict=True) if found else []:
        left, top, right, bottom = box.round().astype(int).tolist()
        cv2.rectangle(image, (left, top), (right, bottom), FOUND, thickness)
        cv2.putText(image, f"{score:.2f}", (left + 4, top + 12 * thickness), 0, 0.4 * thickness, FOUND, thickness)
    return image


def write_sheet(images: Sequence[Image], path: Path) -> None:
    """Write the pictures side by side as one PNG file."""
    across = min(len(images), TILES_ACROSS)
    sheet = np.full((-(-len(images) // across) * TILE[1], across * TILE[0], 3), 128, np.uint8)
    for index, image in enumerate(images):
        zoom = min((TILE[0] - 4) / image.shape[1], (TILE[1] - 4) / image.shape[0])
        tile = resized(image, (max(int(image.shape[1] * zoom), 1), max(int(image.shape[0] * zoom), 1)))
        top, left = index // across * TILE[1], index % across * TILE[0]
        sheet[top : top + len(tile), left : left + tile.shape[1]] = tile
    with atomic_write(path) as file:
        file.write(cv2.imencode(".png", sheet[..., ::-1])[1].tobytes())
