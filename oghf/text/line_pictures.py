"""Flat pictures of single lines of text, as a recogniser takes them."""

import cv2
import numpy as np

from oghf.arrays import Array, Image, Points
from oghf.geometry.centre_lines import lengths_of, strip_along
from oghf.geometry.sampling import pixels_at

HEIGHT = 48  # pixels
# In heights of the text.
MARGINS = (0.15, 0.01)  # beside it, and above and below it
SLACK = 0.1  # its ink may reach so far past the ends of its centre line


def is_light(grey: Array) -> bool:
    """Ink is the minority, so it draws the mean away from the median."""
    apart = grey.astype(np.float32) - np.median(grey[:, ::2])
    return bool((apart * apart * apart).sum() > 0)


def line_picture(image: Image, line: Points, height: float, light: bool | None = None) -> Image:
    """Return the text along a centre line, black on white."""
    return cv2.cvtColor(line_ink(line_photo(image, line, height, light)), cv2.COLOR_GRAY2RGB)


def line_photo(image: Image, line: Points, height: float, light: bool | None = None) -> Image:
    """Return it as the page shows it, but dark on light. `light` says that it is the reverse, if that is known."""
    rows = max(HEIGHT, round(height / 1.5))  # large print is sampled finely and reduced, so that no stroke is skipped
    length, pixel = float(lengths_of(line[None])[0]), height * (1 + 2 * MARGINS[1]) / rows
    distances = np.arange(-MARGINS[0] * height, length + MARGINS[0] * height, pixel)
    strip = strip_along(line, distances, (np.arange(rows) - (rows - 1) / 2) * pixel)
    photo = pixels_at(image, strip)
    if rows > HEIGHT:
        photo = cv2.resize(photo, (max(photo.shape[1] * HEIGHT // rows, 1), HEIGHT), interpolation=cv2.INTER_AREA)
    return 255 - photo if (is_light(cv2.cvtColor(photo, cv2.COLOR_RGB2GRAY)) if light is None else light) else photo


def line_ink(photo: Image) -> Array:
    """Return a line's photo in grey, without its paper, shadows and neighbours."""
    grey = cv2.cvtColor(photo, cv2.COLOR_RGB2GRAY)
    paper = cv2.morphologyEx(cv2.blur(grey, (3, 3)), cv2.MORPH_CLOSE, np.ones((HEIGHT // 2 + 1,) * 2, np.uint8))
    darkness = cv2.divide(cv2.subtract(paper, grey), np.maximum(paper, 32), scale=255)
    darkness = _without_neighbours(darkness)
    peak = max(float(cv2.blur(darkness, (3, 3))[HEIGHT // 5 : -HEIGHT // 5].max()), 16)
    return 255 - cv2.convertScaleAbs(darkness, alpha=255 / peak)


def _without_neighbours(darkness: Array) -> Array:
    """Take out the rules above and below the text, and whatever stands beside it."""
    rules = cv2.morphologyEx(
        cv2.dilate(darkness, np.ones((5, 1), np.uint8)), cv2.MORPH_OPEN, np.ones((1, HEIGHT + 1), np.uint8)
    )
    rules[HEIGHT // 4 : -HEIGHT // 4] = 0
    darkness, beside = cv2.subtract(darkness, rules), round((MARGINS[0] - SLACK) * HEIGHT)
    darkness[:, :beside] = darkness[:, -beside:] = 0
    return darkness
