"""Light, lens and sensor: changes of the pixels that move no label."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.render.paint import log_uniform, smooth_noise

SHADOW_MIN_BRIGHTNESS = 110  # the paper leaves dark pictures unshaded, and gives no threshold
LIGHT_STEP = 4  # light is smooth, so it is worked out at a quarter of the size


def brightness(image: Image) -> float:
    """Equation 3 of OG-HFYOLO."""
    return float(np.dot(cv2.mean(image)[:3], (0.2989, 0.587, 0.114)))


def corner_shadow(width: int, height: int, centre: tuple[float, float], near: float, far: float) -> Array:
    """Equation 4 of OG-HFYOLO: the gain rises from `near` (its eb) at `centre` to `far` (its cb) a diagonal away."""
    xs, ys = np.arange(width, dtype=np.float32) - centre[0], np.arange(height, dtype=np.float32) - centre[1]
    return near + (far - near) * np.hypot(xs, ys[:, None]) / float(np.hypot(width, height))


def _random_light(rng: Generator, image: Image) -> Array:
    """Return a gain for each pixel, (height, width) float32."""
    width, height = (max(side // LIGHT_STEP, 2) for side in image.shape[1::-1])
    gain = np.ones((height, width), np.float32)
    if rng.random() < 0.27 and brightness(image) > SHADOW_MIN_BRIGHTNESS:
        x, y = (np.abs(rng.integers(2, size=2) - rng.uniform(0, 0.1, 2)) * (width, height)).tolist()
        gain = corner_shadow(width, height, (x, y), rng.uniform(0.1, 0.3), rng.uniform(0.6, 0.9))
    else:
        gain -= rng.uniform(0, 0.45) * smooth_noise(
            rng, width, height, int(rng.integers(2, 7)), int(rng.integers(2, 7))
        )
    for _ in range(rng.choice([0, 1, 2], p=[0.7, 0.2, 0.1])):  # the hard shadow of a hand, a phone or a crease
        shade = np.zeros_like(gain)
        corners = rng.uniform(-0.5, 1.5, (rng.integers(3, 7), 2)) * (width, height)
        cv2.fillPoly(shade, [corners.astype(np.int32)], 1)
        gain *= 1 - rng.uniform(0.1, 0.55) * cv2.GaussianBlur(shade, (0, 0), log_uniform(rng, 0.6, 4))
    return cv2.resize(gain, image.shape[1::-1])


def _glare(rng: Generator, image: Image) -> Image:
    height, width = image.shape[:2]
    x, y = ((np.arange(n, dtype=np.float32) / n - rng.random()) / rng.uniform(0.04, 0.3) for n in (width, height))
    veil = np.outer(np.exp(-y * y), np.exp(-x * x)) * rng.uniform(0.4, 0.85)
    return cv2.blendLinear(np.full_like(image, 255), image, veil, 1 - veil)


def _blur(rng: Generator, image: Image, sigma: float) -> Image:
    if rng.random() < 0.7:
        return cv2.GaussianBlur(image, (0, 0), sigma)
    reach = int(sigma * 1.6) + 1  # a shaken camera; the streak is symmetric, so that labels stay put
    kernel = np.zeros((2 * reach + 1,) * 2, np.float32)
    angle = rng.uniform(0, np.pi)
    dx, dy = round(reach * np.cos(angle)), round(reach * np.sin(angle))
    cv2.line(kernel, (reach - dx, reach - dy), (reach + dx, reach + dy), 1)
    kernel += kernel[::-1, ::-1]
    return cv2.filter2D(image, -1, kernel / kernel.sum())


def _noise(rng: Generator, image: Image, sigma: float) -> Image:
    height, width = image.shape[:2]
    grain = rng.choice([1, 1, 2, 3])
    noise = rng.integers(0, 256, (height // grain + 1, width // grain + 1, 3), np.uint8)
    if rng.random() < 0.5:
        noise = cv2.cvtColor(noise[..., 0], cv2.COLOR_GRAY2RGB)
    weight = sigma / 74  # the deviation of uniform bytes
    return cv2.addWeighted(image, 1, cv2.resize(noise, (width, height)), weight, -127.5 * weight)


def _jpeg(image: Image, quality: int) -> Image:
    decoded = cv2.imdecode(cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, quality])[1], cv2.IMREAD_COLOR)
    assert decoded is not None
    return decoded


def photograph(rng: Generator, image: Image, cell_size: float) -> Image:
    """Return the picture as a phone might take it. Blur is held to what cells of `cell_size` pixels survive."""
    contrast = rng.uniform(0.35, 0.8) if rng.random() < 0.25 else 1.0
    tint = 1 - rng.uniform(0, 0.2 if rng.random() < 0.4 else 0.04, 3)
    haze = (1 - contrast) * rng.uniform(120, 230)
    image = cv2.transform(image, np.column_stack([np.diag(tint * contrast), tint * haze]))
    light = cv2.convertScaleAbs(_random_light(rng, image), alpha=200)
    exposure = rng.uniform(0.9, 1.15)
    if rng.random() < 0.6:  # the camera sets its own
        highlights = np.percentile(image[::16, ::16].max(axis=2) * (light[::16, ::16] / 200), 95)
        exposure = min(rng.uniform(180, 260) / max(highlights, 1), 2.5)
    image = cv2.multiply(image, cv2.cvtColor(light, cv2.COLOR_GRAY2RGB), scale=exposure / 200)
    if rng.random() < 0.12:
        image = _glare(rng, image)
    if rng.random() < 0.45:
        image = _blur(rng, image, rng.uniform(0.4, max(cell_size / 14, 0.6)))
    if rng.random() < 0.7:
        image = _noise(rng, image, log_uniform(rng, 1, 9) * contrast * brightness(image) / 170)
    if rng.random() < 0.15:  # phones sharpen, which leaves halos beside rules
        image = cv2.addWeighted(image, 2, cv2.GaussianBlur(image, (0, 0), 1.5), -1, 0)
    return _jpeg(image, int(rng.integers(25, 90))) if rng.random() < 0.5 else image


def scan(rng: Generator, image: Image) -> Image:
    """Return the picture as a screenshot, a scan or a photocopy."""
    kind = rng.random()
    if kind < 0.4:
        return image
    if kind < 0.7:
        return _jpeg(image, int(rng.integers(25, 90)))
    grey = cv2.cvtColor(cv2.cvtColor(_noise(rng, image, rng.uniform(1, 9)), cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    gain = rng.uniform(1, 2.2)
    return cv2.addWeighted(grey, gain, grey, 0, (1 - gain) * brightness(image) * 0.92)
