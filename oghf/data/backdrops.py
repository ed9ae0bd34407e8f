"""Chooses what lies behind a photographed thing: a photograph, a desk, or something with a grid of its own."""

import cv2
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.deform import similarity
from oghf.data.render.backgrounds import random_background
from oghf.data.render.paint import log_uniform, pick
from oghf.data.render.photos import Photos, random_crop
from oghf.data.render.surfaces import facade, keyboard, shelves, tiles, wood

SURFACE_SIZE = (640, 480)


def random_backdrop(rng: Generator, width: int, height: int, photos: Photos) -> Image:
    choice = rng.random()
    if choice < 0.3 and photos:
        backdrop = random_crop(rng, width, height, photos)
    elif choice > 0.68:
        surface = pick(rng, (wood, wood, wood, tiles, tiles, keyboard, shelves, shelves, facade))
        zoom = max(width, height) / SURFACE_SIZE[0] * rng.uniform(1, 1.6)
        turn = similarity(zoom, rng.normal(0, 0.4), (320, 240), (width / 2, height / 2)).matrix[:2]
        flat = surface(rng, *SURFACE_SIZE, photos)
        backdrop = cv2.warpAffine(flat, turn, (width, height), borderMode=cv2.BORDER_REFLECT)
    else:
        return random_background(rng, width, height)
    out_of_focus = rng.random() < 0.35
    return cv2.blur(backdrop, (int(log_uniform(rng, 3, 13)),) * 2) if out_of_focus else backdrop
