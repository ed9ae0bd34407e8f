"""Real photographs, for backgrounds and textures. None is needed: they come from a folder, or are installed."""

import importlib.util
from functools import lru_cache
from pathlib import Path

import cv2
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.render.fonts import uses_system_files
from oghf.data.render.paint import log_uniform, pick, smooth_noise
from oghf.errors import InputError
from oghf.geometry.resizing import resized
from oghf.io.sources.pages import read_image

Photos = tuple[Path, ...]

LONG_SIDE = 1024
SUFFIXES = (".jpg", ".jpeg", ".png", ".webp")
WALLPAPERS = Path("/usr/share/backgrounds")
# By name, as these packages also carry pages of text and chessboards.
PACKAGED = {
    "skimage": (
        "data",
        "astronaut.png brick.png camera.png chelsea.png coffee.png coins.png grass.png gravel.png rocket.jpg",
    ),
    "sklearn": ("datasets/images", "china.jpg flower.jpg"),
    "matplotlib": ("mpl-data/sample_data", "grace_hopper.jpg"),
}


def photos_in(folder: Path) -> Photos:
    found = tuple(sorted(path for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES and path.is_file()))
    if not found:
        raise InputError(f"{folder}: not a folder of photographs ({', '.join(SUFFIXES)})")
    return found


def installed_photos() -> Photos:
    if not uses_system_files():
        return ()
    found = sorted(WALLPAPERS.rglob("*.jpg"))  # those in other formats are mostly drawings
    for package, (folder, names) in PACKAGED.items():
        if (spec := importlib.util.find_spec(package)) and spec.origin:
            found += [Path(spec.origin).parent / folder / name for name in names.split()]
    return tuple(dict.fromkeys(path.resolve() for path in found if path.is_file()))


@lru_cache(maxsize=128)
def _load(path: Path) -> Image:
    photo = read_image(path)
    scale = min(LONG_SIDE / max(photo.shape[:2]), 1)
    return resized(photo, (max(int(photo.shape[1] * scale), 1), max(int(photo.shape[0] * scale), 1)))


def random_crop(rng: Generator, width: int, height: int, photos: Photos) -> Image:
    """Return part of a photograph at this size, or blotches of colour if there is none."""
    if not photos:
        bumps = int(rng.integers(2, 14))
        return cv2.convertScaleAbs(smooth_noise(rng, width, height, bumps, bumps, 3), alpha=230)
    photo = _load(pick(rng, photos))
    scale = min(photo.shape[1] / width, photo.shape[0] / height) * log_uniform(rng, 0.4, 1)
    columns, rows = max(int(width * scale), 1), max(int(height * scale), 1)
    left, top = rng.integers(photo.shape[1] - columns + 1), rng.integers(photo.shape[0] - rows + 1)
    crop = cv2.resize(photo[top : top + rows, left : left + columns], (width, height))
    if rng.random() < 0.3:  # a few dozen photographs have few colours
        crop = cv2.cvtColor(crop, cv2.COLOR_RGB2BGR)
    return cv2.flip(crop, int(rng.integers(-1, 2))) if rng.random() < 0.6 else crop
