"""Fetches a picture's pixels at points between them."""

import cv2
import numpy as np

from oghf.arrays import Array

MAX_SAMPLED_SIDE = 32_000  # OpenCV's remap stops at 2 ** 15


def pixels_at(image: Array, source: Array) -> Array:
    """Return the pixels at `source`, (height, width, 2). Beyond the picture its edge goes on."""
    if max(source.shape) > MAX_SAMPLED_SIDE:
        axis = int(np.argmax(source.shape))
        return np.concatenate([pixels_at(image, half) for half in np.array_split(source, 2, axis)], axis)
    size = np.array(image.shape[1::-1])
    xs, ys = source[..., 0], source[..., 1]
    left, top = np.clip([xs.min() - 3, ys.min() - 3], 0, size - 1).astype(int).tolist()
    right, bottom = np.clip([xs.max() + 4, ys.max() + 4], 1, size).astype(int).tolist()
    window = image[top:bottom, left:right][:MAX_SAMPLED_SIDE, :MAX_SAMPLED_SIDE]
    # OpenCV indexes pixel centres.
    return cv2.remap(window, xs - (left + 0.5), ys - (top + 0.5), cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
