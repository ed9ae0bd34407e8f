"""Resizes pictures."""

import cv2

from oghf.arrays import Image


def resized(image: Image, size: tuple[int, int]) -> Image:
    """Stretch to this width and height. Each side that shrinks is averaged, so that thin rules survive."""
    shrunk = (min(size[0], image.shape[1]), min(size[1], image.shape[0]))
    return cv2.resize(cv2.resize(image, shrunk, interpolation=cv2.INTER_AREA), size)
