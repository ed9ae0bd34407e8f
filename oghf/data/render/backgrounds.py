"""What lies around a photographed sheet: desks, cloth, tiles and clutter."""

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.render.paint import blank, log_uniform, random_colour, smooth_noise


def random_background(rng: Generator, width: int, height: int) -> Image:
    kind = rng.choice(["plain", "grain", "checks", "clutter"], p=[0.35, 0.2, 0.15, 0.3])
    canvas = blank(width, height, random_colour(rng, (0, 0.8)))
    if kind == "checks":
        canvas = _checks(rng, width, height)
    if kind in ("grain", "clutter"):
        bumps = [int(log_uniform(rng, 2, 200)) for _ in range(2)]
        grain = cv2.convertScaleAbs(smooth_noise(rng, width, height, bumps[0], bumps[1]), alpha=255)
        share = rng.uniform(0.1, 0.45)
        canvas = cv2.addWeighted(canvas, 1 - share, cv2.cvtColor(grain, cv2.COLOR_GRAY2RGB), share, 0)
    if kind == "clutter":
        _scatter_things(rng, canvas)
    return canvas


def _checks(rng: Generator, width: int, height: int) -> Image:
    period = int(log_uniform(rng, 12, 110))
    stripe = period // 2 if rng.random() < 0.6 else max(period // 10, 1)  # cloth, or the joints of tiles
    band = (np.arange(period) < stripe).astype(int)
    ground, thread = np.array(random_colour(rng, (0, 0.5), (0.4, 1))), np.array(random_colour(rng))
    shares = ([0, 0.5, 1], [0, 1, 0], [0, 1, 1])[rng.integers(3)]  # by how many stripes cross there
    palette = np.array([ground + (thread - ground) * share for share in shares], np.uint8)
    turn = cv2.getRotationMatrix2D((0, 0), rng.uniform(0, 90) if rng.random() < 0.7 else 0, 1)
    return cv2.warpAffine(palette[band[:, None] + band], turn, (width, height), borderMode=cv2.BORDER_WRAP)


def _scatter_things(rng: Generator, canvas: Image) -> None:
    size = canvas.shape[1::-1]
    for _ in range(rng.integers(4, 30)):
        colour, kind = random_colour(rng, (0, 0.8)), rng.random()
        centre, sides = (rng.random(2) * size).tolist(), [log_uniform(rng, 8, 400) for _ in range(2)]
        shape = (centre, sides, rng.uniform(0, 180) if rng.random() < 0.6 else 0)
        corners = cv2.boxPoints(shape).astype(np.int32)
        if kind < 0.45:
            cv2.fillConvexPoly(canvas, corners, colour, cv2.LINE_AA)
        elif kind < 0.7:
            cv2.ellipse(canvas, shape, colour, cv2.FILLED if kind < 0.6 else 3)
        else:
            cv2.polylines(canvas, [corners[: rng.integers(2, 5)]], True, colour, int(rng.integers(1, 6)), cv2.LINE_AA)
