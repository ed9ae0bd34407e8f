"""What a camera adds to a screen: its pixels, their moiré with the sensor's, flicker, and the room's reflection."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.deform import source_map
from oghf.data.render.paint import log_uniform, random_colour
from oghf.data.scenes import Scene


def through_a_screen(rng: Generator, scene: Scene) -> Scene:
    """No label moves. A flat scene is a screenshot, and stays as it is."""
    if scene.flat:
        return scene
    height, width = scene.image.shape[:2]
    xs, ys = cv2.split(source_map(scene.warp, width, height))
    on_screen = (xs > 0) & (xs < scene.sheet_size[0]) & (ys > 0) & (ys < scene.sheet_size[1])
    gains = _pixel_gains(rng, xs * scene.zoom, ys * scene.zoom)
    image = _reflecting(rng, cv2.multiply(scene.image, gains, dtype=cv2.CV_8U))
    return replace(scene, image=cv2.copyTo(image, on_screen.view(np.uint8), scene.image.copy()))


def _pixel_gains(rng: Generator, xs: Array, ys: Array) -> Array:
    """Return (height, width, 3). Stripes about as fine as the picture's pixels alias, as they do on a sensor."""
    height, width = xs.shape
    across, down = (np.linspace(-1, 1, side, dtype=np.float32) + rng.uniform(-0.6, 0.6) for side in (width, height))
    lens = (across**2 + down[:, None] ** 2) * rng.uniform(-40, 40)  # its distortion bends the fringes into rings
    resolved = rng.random() < 0.3  # so close that the screen's pixels show
    rate = 2 * np.pi * (rng.uniform(0.2, 0.45) if resolved else rng.uniform(0.9, 1.2))
    depth, colour_shift = log_uniform(rng, 0.025, 0.16), float(rng.choice([0.2, 0.9, 2.1]))
    phase = xs * rate + (0 if resolved else lens)
    shared = 1 - depth + depth * rng.uniform(0.1, 0.9) * np.cos(ys * rate + (0 if resolved else lens))
    if rng.random() < 0.25:  # the backlight flickers while the shutter rolls
        shared *= 1 - rng.uniform(0.02, 0.08) * (1 + np.cos(down[:, None] * rng.uniform(5, 40)))
    return cv2.merge([shared + depth * np.cos(phase + channel * colour_shift) for channel in range(3)])


def _reflecting(rng: Generator, image: Image) -> Image:
    """Add windows and lamps, out of focus."""
    room: Image = np.zeros((96, 96, 3), np.uint8)
    for _ in range(rng.integers(0, 4)):
        shape = ((rng.random(2) * 96).tolist(), rng.uniform(4, 50, 2).tolist(), rng.normal(0, 15))
        cv2.fillConvexPoly(room, cv2.boxPoints(shape).astype(np.int32), random_colour(rng, (0, 0.3), (0.15, 0.65)))
    room = cv2.resize(cv2.GaussianBlur(room, (0, 0), log_uniform(rng, 0.7, 7)), image.shape[1::-1])
    dimmed = cv2.convertScaleAbs(image, alpha=rng.uniform(0.75, 1))
    return 255 - cv2.multiply(255 - dimmed, 255 - room, scale=1 / 255)
