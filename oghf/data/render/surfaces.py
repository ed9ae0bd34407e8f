"""Things that are no tables, though most have rows and columns: tiles, keyboards, house fronts, shelves and wood."""

from collections.abc import Callable
from itertools import pairwise

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.render.paint import (
    BLACK,
    WHITE,
    Box,
    Colour,
    blank,
    fill,
    ink_for,
    log_uniform,
    mix,
    mottle,
    pick,
    random_colour,
)
from oghf.data.render.photos import Photos, random_crop

Surface = Callable[[Generator, int, int, Photos], Image]
KEYS = ("1234567890-=", "QWERTYUIOP[]", "ASDFGHJKL;'#", "ZXCVBNM,./<>")


def view(rng: Generator, width: int, height: int, photos: Photos) -> Image:
    """A photograph, perhaps through a fence or a grille."""
    canvas = random_crop(rng, width, height, photos)
    if rng.random() < 0.6:
        colour, thickness = random_colour(rng, (0, 0.3)), int(rng.integers(2, 7))
        for x in range(0, width, int(log_uniform(rng, 20, 140))):
            fill(canvas, (x, 0, x + thickness, height), colour)
        for y in range(0, height, int(log_uniform(rng, 20, 200))):
            fill(canvas, (0, y, width, y + thickness), colour)
    return canvas


def wood(rng: Generator, width: int, height: int, photos: Photos) -> Image:
    colour = mix(pick(rng, ((225, 190, 140), (180, 125, 75), (120, 65, 40))), random_colour(rng), 0.12)
    canvas = mottle(rng, blank(width, height, colour), rng.uniform(0.1, 0.35), int(rng.integers(3, 12)), height // 3)
    if rng.random() < 0.4:
        canvas[:: int(rng.integers(50, 160))] = mix(colour, BLACK, 0.6)
    return canvas


def _textured(rng: Generator, canvas: Image, photos: Photos) -> Image:
    share, bumps = rng.uniform(0.05, 0.3), int(log_uniform(rng, 8, 250))
    canvas = cv2.addWeighted(canvas, 1 - share, random_crop(rng, canvas.shape[1], len(canvas), photos), share, 0)
    return mottle(rng, canvas, rng.uniform(0.04, 0.2), bumps, bumps)


def tiles(rng: Generator, width: int, height: int, photos: Photos) -> Image:
    tall = int(log_uniform(rng, 22, 170))
    wide, joint = int(tall * rng.choice([1, 1, 1, 1.5, 2, 3])), max(int(tall * rng.uniform(0.015, 0.1)), 1)
    colour = random_colour(rng, pick(rng, ((0, 0.15), (0.1, 0.7))), (0.35, 1))
    other, spread = random_colour(rng, (0, 0.7)), rng.choice([0.04, 0.15, 0.6])
    canvas = blank(width, height, mix(colour, pick(rng, (BLACK, BLACK, WHITE)), rng.uniform(0.3, 0.85)))
    bonded, chequered, bevelled, patterned = rng.random(4) < (0.6 if wide > tall else 0.1, 0.12, 0.5, 0.12)
    for row, y in enumerate(range(-int(rng.integers(tall)), height, tall)):
        for col, x in enumerate(range(-tall // 3 - wide // 2 * (row % 2) * int(bonded), width, wide)):
            glaze = other if chequered and (row + col) % 2 else mix(colour, other, spread * rng.random())
            fill(canvas, (x, y, x + wide - joint, y + tall - joint), glaze)
            if bevelled:
                fill(canvas, (x, y, x + wide - joint, y + joint), mix(glaze, WHITE, 0.35))
            if patterned:
                cv2.circle(canvas, (x + wide // 2, y + tall // 2), tall // 4, other, 2, cv2.LINE_AA)
    return _textured(rng, canvas, photos)


def _draw_key(canvas: Image, box: Box, colour: Colour, radius: int) -> None:
    left, top, right, bottom = box[0] + radius, box[1] + radius, box[2] - radius, box[3] - radius
    cv2.rectangle(canvas, (left, top), (right, bottom), colour, 2 * radius)  # a thick line has round corners
    fill(canvas, (left, top, right, bottom), colour)


def keyboard(rng: Generator, width: int, height: int, photos: Photos) -> Image:
    """A computer's, or the even pad of a calculator or a telephone."""
    case, cap = (random_colour(rng, (0, 0.12), pick(rng, ((0.03, 0.25), (0.65, 1)))) for _ in range(2))
    canvas, legend, pad = blank(width, height, case), ink_for(rng, cap), rng.random() < 0.3
    rows = int(rng.integers(4, 7))
    pitch = (height - 24) // rows
    gap, radius = max(int(pitch * rng.uniform(0.05, 0.2)), 2), max(int(pitch * rng.uniform(0.04, 0.15)), 1)
    raised, scale, centred = pitch * int(rng.random() < 0.5) // 10, pitch / rng.uniform(70, 120), rng.random() < 0.5
    for row in range(rows):
        x, y, col = 12, 12 + row * pitch, 0
        while x < width - pitch:
            units = 1.25 if pad else 1 + (row % 4) * 0.35 if col == 0 else 5.5 if (row, col) == (rows - 1, 3) else 1
            end = min(x + int(pitch * units), width - 8)
            _draw_key(canvas, (x - 1, y - 1, end - gap + 1, y + pitch - gap + 3), mix(cap, BLACK, 0.6), radius)
            face = mix(cap, WHITE, rng.uniform(0.05, 0.12))
            _draw_key(canvas, (x + raised, y, end - gap - raised, y + pitch - gap - raised), face, radius)
            text = str(rng.integers(10)) if pad else KEYS[row % 4][col % 12] if units == 1 else "Ctrl" * (units < 5)
            origin = (x + pitch // (3 if centred else 6), y + int(pitch * (0.55 if centred else 0.4)))
            cv2.putText(canvas, text, origin, cv2.FONT_HERSHEY_SIMPLEX, scale, legend, 1 + (pitch > 70), cv2.LINE_AA)
            x, col = end, col + 1
    return mottle(rng, canvas, 0.15, 5, 5)


def facade(rng: Generator, width: int, height: int, photos: Photos) -> Image:
    """Windows in a wall, or a wall of glass. They mirror a photograph."""
    wall, frame = random_colour(rng, (0, 0.45), (0.4, 0.95)), random_colour(rng, (0, 0.2))
    canvas = _textured(rng, blank(width, height, wall), photos)
    glass = blank(width, height, mix(pick(rng, ((25, 35, 45), (90, 140, 190))), random_colour(rng), 0.2))
    glass = cv2.addWeighted(glass, 0.55, random_crop(rng, width, height, photos), 0.45, 0)
    storey = int(log_uniform(rng, 45, 300))
    bay, glazed = int(storey * rng.uniform(0.6, 1.5)), rng.random() < 0.35
    wide, tall = (bay, storey) if glazed else (int(bay * rng.uniform(0.5, 0.9)), int(storey * rng.uniform(0.5, 0.8)))
    bar, (across, down) = max(storey // 40, 1), rng.integers(1, 3 + storey // 100, 2).tolist()
    for y in range(10, height - 10, storey):
        for x in range(10, width - 10, bay):
            canvas[y : y + tall, x : x + wide] = glass[y : y + tall, x : x + wide]
            if rng.random() < 0.25:  # a blind
                fill(canvas, (x, y, x + wide, y + int(tall * rng.random())), random_colour(rng, (0, 0.3), (0.4, 0.9)))
            for col in range(across + 1):
                cv2.line(canvas, (x + wide * col // across, y), (x + wide * col // across, y + tall), frame, bar)
            for row in range(down + 1):
                cv2.line(canvas, (x, y + tall * row // down), (x + wide, y + tall * row // down), frame, bar)
            if not glazed:
                fill(canvas, (x - 3, y + tall + bar, x + wide + 3, y + tall + 3 * bar), mix(wall, BLACK, 0.45))
    return canvas


def shelves(rng: Generator, width: int, height: int, photos: Photos) -> Image:
    """Books, goods, drawers or nothing, between boards."""
    boards = wood(rng, width, height, photos) if rng.random() < 0.6 else blank(width, height, (235, 235, 230))
    canvas, board = boards.copy(), int(rng.integers(5, 16))
    xs, ys = (np.linspace(board, side, rng.integers(least, 8)).astype(int) for side, least in ((width, 2), (height, 4)))
    stock, depth = pick(rng, ("books", "books", "goods", "drawers")), rng.uniform(0.25, 0.65)
    for top, floor in pairwise(ys.tolist()):
        for left, side in pairwise(xs.tolist()):
            right, bottom = side - board, floor - board
            shade = np.linspace(depth * 0.5, depth * 1.3, bottom - top, dtype=np.float32)[:, None, None]
            canvas[top:bottom, left:right] = boards[top:bottom, left:right] * shade
            if stock == "drawers":
                front = np.s_[top + 2 : bottom - 2, left + 2 : right - 2]
                canvas[front] = boards[front]
                cv2.circle(canvas, ((left + right) // 2, (top + bottom) // 2), 6, (70, 70, 70), cv2.FILLED)
            elif rng.random() < 0.85:
                _stock(rng, canvas, (left, top, right, bottom), 0.16 if stock == "books" else 0.5)
    return mottle(rng, canvas, 0.2, 30, 30)


def _stock(rng: Generator, canvas: Image, box: Box, slimness: float) -> None:
    x, top, right, bottom = box
    room = bottom - top
    while x < right - 8:
        wide, tall = max(int(room * slimness * rng.uniform(0.5, 1.4)), 5), int(room * rng.uniform(0.55, 0.95))
        colour, tag = random_colour(rng, (0, 0.8), (0.2, 0.95)), random_colour(rng, (0, 0.4), (0.6, 1))
        for _ in range(rng.choice([1, 1, 2, 5])):
            if x + wide < right and rng.random() < 0.92:
                fill(canvas, (x, bottom - tall, x + wide - 1, bottom), colour)
                fill(canvas, (x + wide // 5, bottom - tall * 3 // 4, x + wide * 3 // 4, bottom - tall // 2), tag)
            x += wide
