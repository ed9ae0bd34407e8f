"""A part of the page, cut out, scaled and set straight, with the way back to the page."""

from typing import NamedTuple

import cv2
import numpy as np

from oghf.arrays import Array, Image, Points
from oghf.geometry.resizing import resized

MOST_PIXELS = 2.5e6


class View(NamedTuple):
    image: Image
    matrix: Array  # (3, 3), from its pixels to the page's

    def to_page(self, points: Points) -> Points:
        return points @ self.matrix[:2, :2].T + self.matrix[:2, 2]

    def from_page(self, points: Points) -> Points:
        return (points - self.matrix[:2, 2]) @ np.linalg.inv(self.matrix[:2, :2]).T

    def scaled(self, zoom: float) -> "View":
        own = np.array(self.image.shape[1::-1])
        size = np.maximum(np.round(own * zoom), 1).astype(int)
        return View(resized(self.image, size.tolist()), self.matrix @ np.diag([*(own / size), 1]))

    def straightened(self, degrees: float) -> "View":
        """Undo a clockwise turn. The view grows to keep its corners."""
        if not degrees:
            return self
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        turn, own = np.array([[cos, -sin], [sin, cos]]), np.array(self.image.shape[1::-1])
        size = np.round(np.abs(turn) @ own).astype(int)
        back = np.column_stack([turn, own / 2 - turn @ size / 2])
        between_centres = np.column_stack([turn, back[:, 2] + turn.sum(axis=1) / 2 - 0.5])
        paper = np.percentile(self.image[::4, ::4].reshape(-1, 3), 75, axis=0).tolist()
        flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
        image = cv2.warpAffine(self.image, between_centres, size.tolist(), flags=flags, borderValue=paper)
        return View(image, self.matrix @ np.vstack([back, [0, 0, 1]]))


def view_of(page: Image, box: Array) -> View:
    """`box` is cut down to the page."""
    size = np.array(page.shape[1::-1])
    left, top = np.floor(box[:2]).clip(0, size - 1).astype(int)
    right, bottom = np.ceil(box[2:]).clip((left + 1, top + 1), size).astype(int)
    view = View(np.ascontiguousarray(page[top:bottom, left:right]), np.array([[1, 0, left], [0, 1, top], [0, 0, 1.0]]))
    excess = (right - left) * (bottom - top) / MOST_PIXELS
    return view.scaled(excess**-0.5) if excess > 1 else view
