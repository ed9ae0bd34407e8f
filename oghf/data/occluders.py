"""Lays fingers, pens, cables and small things over a table.

A cell that is partly covered keeps its whole outline. One that is all but hidden loses its label.
"""

from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image, Points
from oghf.data.render.paint import BLACK, WHITE, Colour, log_uniform, mix, pick, random_colour, spline, stroke
from oghf.data.scenes import Scene
from oghf.data.targets import polygon_mask

MIN_VISIBLE_SHARE = 0.2
SKINS = ((245, 205, 180), (228, 175, 140), (200, 145, 110), (150, 100, 70), (95, 62, 45))


def partly_covered(rng: Generator, scene: Scene) -> Scene:
    if not scene.labels:
        return scene
    image, (height, width) = scene.image, scene.image.shape[:2]
    hidden = np.zeros((height, width), bool)
    for _ in range(rng.choice([1, 2, 3], p=[0.55, 0.35, 0.1])):
        layer = np.zeros((height, width, 4), np.uint8)
        target = pick(rng, scene.labels).polygon.mean(axis=0)
        pick(rng, (_hand, _hand, _hand, _pen, _pen, _cable, _cable, _trinket))(rng, layer, target, max(width, height))
        image = _laid_over(rng, image, layer)
        hidden |= layer[..., 3] > 127
    labels = [label for label in scene.labels if _visible_share(label.polygon, hidden) >= MIN_VISIBLE_SHARE]
    return replace(scene, image=image, labels=labels)


def _visible_share(polygon: Points, hidden: Array) -> float:
    (left, top), (right, bottom) = polygon.min(axis=0).astype(int), polygon.max(axis=0).astype(int)
    if not hidden[top : bottom + 1, left : right + 1].any():
        return 1.0
    window, inside = polygon_mask(polygon, hidden.shape[1], hidden.shape[0])
    return float((inside & ~hidden[window]).sum() / max(inside.sum(), 1))


def _laid_over(rng: Generator, image: Image, layer: Array) -> Image:
    """Round the premultiplied RGBA layer with shade, and let it cast a shadow."""
    alpha, size = np.ascontiguousarray(layer[..., 3]), image.shape[1::-1]
    softness = max(int(max(size) * log_uniform(rng, 0.008, 0.04)), 1)
    soft = cv2.blur(cv2.blur(alpha, (softness,) * 2), (softness,) * 2)
    offset = np.column_stack([np.eye(2), rng.normal(0, 0.7 * softness, 2)])
    shadow = cv2.convertScaleAbs(cv2.warpAffine(soft, offset, size), alpha=rng.uniform(0.15, 0.55))
    lit = cv2.multiply(255 - shadow, 255 - alpha, scale=1 / 255)
    rounding = cv2.convertScaleAbs(soft, alpha=0.55, beta=115)
    ground = cv2.multiply(image, cv2.cvtColor(lit, cv2.COLOR_GRAY2RGB), scale=1 / 255)
    thing = cv2.cvtColor(layer, cv2.COLOR_RGBA2RGB)
    return cv2.add(ground, cv2.multiply(thing, cv2.cvtColor(rounding, cv2.COLOR_GRAY2RGB), scale=1 / 255))


def _rod(layer: Array, points: list[Points] | Points, colour: Colour, thickness: float) -> None:
    stroke(layer, np.array(points), (*colour, 255), max(round(thickness), 1))


def _direction(angle: float) -> Points:
    return np.array([np.cos(angle), np.sin(angle)])


def _hand(rng: Generator, layer: Array, target: Points, size: int) -> None:
    """Fingers that reach in from the nearest side, to hold the page or to point."""
    skin, thickness = mix(pick(rng, SKINS), pick(rng, SKINS), rng.random() * 0.5), size * rng.uniform(0.045, 0.13)
    room = (layer.shape[1] - target[0], layer.shape[0] - target[1], target[0], target[1] * 2)
    angle = np.argmin(room) * np.pi / 2 + rng.normal(0, 0.45)
    back, side = _direction(angle), _direction(angle + np.pi / 2) * rng.choice([-1, 1])
    palm = target + (back * 5.2 + side) * thickness
    _rod(layer, [palm, palm + back * size], skin, 3.2 * thickness)
    for finger in range(rng.choice([1, 1, 2, 4])):
        tip = target + (side * finger * 1.08 + back * rng.uniform(0, 0.9) * bool(finger)) * thickness
        knuckle = tip + (back * 2 + side * rng.normal(0, 0.2)) * thickness
        _rod(layer, [tip, knuckle, palm], mix(skin, (120, 50, 40), 0.3), thickness)
        _rod(layer, [tip, knuckle, palm], skin, thickness * 0.86)
        _rod(layer, [tip, tip + back * thickness * 0.3], mix(skin, (255, 215, 215), 0.55), thickness * 0.58)
        for step in (-0.12, 0, 0.12):
            fold = knuckle + back * thickness * step
            _rod(layer, [fold - side * thickness * 0.25, fold + side * thickness * 0.25], mix(skin, BLACK, 0.15), 1)


def _pen(rng: Generator, layer: Array, target: Points, size: int) -> None:
    angle, thickness = rng.uniform(0, 2 * np.pi), size * rng.uniform(0.014, 0.045)
    along, side = _direction(angle) * thickness * rng.uniform(12, 19), _direction(angle + np.pi / 2) * thickness
    tip, body = target - along * rng.uniform(0, 0.7), random_colour(rng)
    for share in np.linspace(0.15, 0.9, 6):
        _rod(layer, [tip + along * share * 0.11, tip + along * 0.12], (190, 180, 165), thickness * share)
    _rod(layer, [tip + along * 0.12, tip + along], body, thickness)
    _rod(layer, [tip + along * rng.uniform(0.6, 0.9), tip + along], random_colour(rng), thickness * 1.15)
    shine = tip + side * 0.18
    _rod(layer, [shine + along * 0.14, shine + along * 0.97], mix(body, WHITE, 0.55), thickness * 0.15)


def _cable(rng: Generator, layer: Array, target: Points, size: int) -> None:
    steps = np.linspace(-1, 1, 9)[:, None]
    bends = rng.normal(0, size * rng.uniform(0.03, 0.16), (9, 2)) * (steps != 0)
    path = spline(target + steps * size * _direction(rng.uniform(0, np.pi)) + bends, 16)
    colour = pick(rng, ((20, 20, 22), (35, 35, 35), (245, 245, 240), random_colour(rng)))
    thickness = size * log_uniform(rng, 0.005, 0.022)
    _rod(layer, path, colour, thickness)
    _rod(layer, path - thickness * 0.15, mix(colour, WHITE, 0.25), thickness * 0.2)


def _trinket(rng: Generator, layer: Array, target: Points, size: int) -> None:
    """A coin, an eraser, a clip or a sticky note."""
    shape = (target.tolist(), (size * rng.uniform(0.05, 0.18, 2)).tolist(), rng.uniform(0, 180))
    colour = (*random_colour(rng, (0, 0.7)), 255)
    if rng.random() < 0.35:
        cv2.ellipse(layer, shape, colour, cv2.FILLED, cv2.LINE_AA)
    else:
        cv2.fillConvexPoly(layer, cv2.boxPoints(shape).astype(np.int32), colour, cv2.LINE_AA)
