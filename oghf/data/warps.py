"""Deformations of the plane. Labels move by `forward` and pixels are fetched by `inverse`, so the two must agree.

The wave and the cylinder are equations 1 and 2 of OG-HFYOLO (Liu and Yang), with the ranges of its section 3.1.
Departure: draws that would fold the picture over itself are ruled out, by MAX_WAVE_SLOPE and MAX_CYLINDER_ANGLE.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import cv2
import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Points

PAPER_SIDE = 1024  # the paper's pixel ranges are taken to be for a picture of this long side
MAX_WAVE_SLOPE = 0.6
MAX_CYLINDER_ANGLE = 1.15  # radians: rows shrink to 41% at most
WRAP_ANGLE = 1.35  # radians from the middle of a jar to its outline
INVERSE_TOLERANCE = 0.01  # pixels


class Warp(Protocol):
    def forward(self, points: Points) -> Points: ...

    def inverse(self, points: Points) -> Points: ...


class Displacement:
    """A warp p + shift(p) whose shift has a slope under 1, so that fixed-point iteration inverts it."""

    def shift(self, x: Array, y: Array) -> tuple[Array, Array]:
        raise NotImplementedError

    def forward(self, points: Points) -> Points:
        return points + np.stack(self.shift(points[:, 0], points[:, 1]), axis=1)

    def inverse(self, points: Points) -> Points:
        target_x, target_y = x, y = np.ascontiguousarray(points.T, np.float32)
        for _ in range(60):
            dx, dy = self.shift(x, y)
            change = max(np.abs(target_x - dx - x).max(), np.abs(target_y - dy - y).max())
            x, y = target_x - dx, target_y - dy
            if change < INVERSE_TOLERANCE:
                break
        return np.stack([x, y], axis=1)


@dataclass
class Wave(Displacement):
    amplitude: float
    wavelength: float
    phase: float = 0.0

    def shift(self, x: Array, y: Array) -> tuple[Array, Array]:
        rate = 2 * np.pi / self.wavelength
        return self.amplitude * np.sin(rate * y + self.phase), self.amplitude * np.cos(rate * x + self.phase)


@dataclass
class Curl(Displacement):
    """A page that sinks into its binding at x = 0: columns narrow there, and rows bend and converge."""

    reach: float
    squeeze: float
    lift: float
    pinch: float
    height: float

    def shift(self, x: Array, y: Array) -> tuple[Array, Array]:
        depth = np.exp(-np.maximum(x, 0) / self.reach)
        from_middle = np.clip(y - self.height / 2, -self.height, self.height)
        return self.squeeze * self.reach * depth, depth * (self.lift - self.pinch * from_middle)


@dataclass
class Fold(Displacement):
    """A crease through `origin`: both sides slide by `slope` times their distance from it."""

    origin: tuple[float, float]
    normal: tuple[float, float]
    slope: tuple[float, float]

    def shift(self, x: Array, y: Array) -> tuple[Array, Array]:
        across = (x - self.origin[0]) * self.normal[0] + (y - self.origin[1]) * self.normal[1]
        distance = np.sqrt(across * across + 4)  # paper has a small radius
        return self.slope[0] * distance, self.slope[1] * distance


@dataclass
class Crumple(Displacement):
    ripples: list[list[float]]  # each: frequency in x and y, phase, amplitude in x and y

    def shift(self, x: Array, y: Array) -> tuple[Array, Array]:
        dx, dy = np.zeros_like(x), np.zeros_like(y)
        for fx, fy, phase, ax, ay in self.ripples:
            ripple = np.sin(fx * x + fy * y + phase)
            dx, dy = dx + ax * ripple, dy + ay * ripple
        return dx, dy


@dataclass
class Cylinder:
    factor: float  # the paper's F
    axis: float  # the paper's W / c

    def _squeeze(self, points: Points) -> Array:
        angle = np.clip(self.factor * (points[:, 0] - self.axis) / self.axis, -1.4, 1.4)  # clipped off the page only
        return np.stack([np.ones_like(angle), np.cos(angle)], axis=1)

    def forward(self, points: Points) -> Points:
        return points * self._squeeze(points)

    def inverse(self, points: Points) -> Points:
        return points / self._squeeze(points)


@dataclass
class Wrap:
    """A sheet around an upright jar, whose visible side it covers. Its middle is nearest, and lands on the origin."""

    width: float
    height: float
    sag: float  # how far the middle of a row hangs below its ends, in radii: the jar is seen from above
    bulge: float  # how much taller the nearest column looks than the farthest

    @property
    def radius(self) -> float:
        return self.width / 2 / WRAP_ANGLE

    def forward(self, points: Points) -> Points:
        angle = (points[:, 0] - self.width / 2) / self.radius
        seen = np.clip(angle, -WRAP_ANGLE, WRAP_ANGLE)  # off the sheet, the plane goes on straight
        depth = 1 - np.cos(seen)
        y = (points[:, 1] - self.height / 2) * (1 - self.bulge * depth) - self.sag * self.radius * depth
        return np.stack([self.radius * (np.sin(seen) + (angle - seen) * np.cos(WRAP_ANGLE)), y], axis=1)

    def inverse(self, points: Points) -> Points:
        sine = points[:, 0] / self.radius
        seen = np.arcsin(np.clip(sine, -np.sin(WRAP_ANGLE), np.sin(WRAP_ANGLE)))
        angle, depth = seen + (sine - np.sin(seen)) / np.cos(WRAP_ANGLE), 1 - np.cos(seen)
        y = (points[:, 1] + self.sag * self.radius * depth) / (1 - self.bulge * depth)
        return np.stack([angle * self.radius + self.width / 2, y + self.height / 2], axis=1)


@dataclass
class Projective:
    matrix: Array  # (3, 3)

    def forward(self, points: Points) -> Points:
        return _project(self.matrix, points)

    def inverse(self, points: Points) -> Points:
        return _project(np.linalg.inv(self.matrix), points)


def _project(matrix: Array, points: Points) -> Points:
    x, y = points[:, 0], points[:, 1]
    u, v, w = (a * x + b * y + c for a, b, c in matrix.tolist())
    w = np.maximum(w, 0.05)  # what lies past the horizon goes far off the page
    return np.stack([u / w, v / w], axis=1)


@dataclass
class Chain:
    steps: list[Warp]

    def forward(self, points: Points) -> Points:
        for step in self.steps:
            points = step.forward(points)
        return points

    def inverse(self, points: Points) -> Points:
        for step in reversed(self.steps):
            points = step.inverse(points)
        return points


def _random_wave(rng: Generator, width: float, height: float) -> Warp:
    amplitude = rng.uniform(10, 50)
    shortest = max(rng.uniform(1, 5) * amplitude, 2 * np.pi * amplitude / MAX_WAVE_SLOPE)
    unit = max(width, height) / PAPER_SIDE
    return Wave(amplitude * unit, rng.uniform(shortest, 800) * unit, rng.uniform(0, 2 * np.pi))


def _random_cylinder(rng: Generator, width: float, height: float) -> Warp:
    c = 0.0
    while not 1 <= c <= 5:
        c = rng.normal(2, 0.7)
    factor = rng.uniform(0.7 - 0.15 * max(c - 2, 0), 0.85)
    return Cylinder(min(factor, MAX_CYLINDER_ANGLE / max(c - 1, 1)), width / c)


def _random_curl(rng: Generator, width: float, height: float) -> Warp:
    reach = width * rng.uniform(0.08, 0.4)
    return Curl(reach, rng.uniform(0.1, 0.55), reach * rng.uniform(-0.6, 0.6), rng.uniform(-0.1, 0.2), height)


def _random_folds(rng: Generator, width: float, height: float) -> Warp:
    folds: list[Warp] = []
    for _ in range(rng.integers(1, 4)):
        angle = rng.uniform(0, np.pi) if rng.random() < 0.4 else rng.integers(2) * np.pi / 2 + rng.normal(0, 0.05)
        origin = (width * rng.uniform(0.2, 0.8), height * rng.uniform(0.2, 0.8))
        slope = (rng.uniform(-0.15, 0.15), rng.uniform(-0.15, 0.15))
        folds.append(Fold(origin, (float(np.cos(angle)), float(np.sin(angle))), slope))
    return Chain(folds)


def _random_crumple(rng: Generator, width: float, height: float) -> Warp:
    frequencies = 2 * np.pi / (max(width, height) * rng.uniform(0.1, 0.7, (5, 1)))
    angles = rng.uniform(0, 2 * np.pi, (5, 1))
    amplitudes = rng.uniform(-1, 1, (5, 2)) * rng.uniform(0.03, 0.11) / frequencies
    columns = [frequencies * np.cos(angles), frequencies * np.sin(angles), rng.uniform(0, 7, (5, 1)), amplitudes]
    return Crumple(np.hstack(columns).tolist())


def _random_perspective(rng: Generator, width: float, height: float) -> Warp:
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    moved = corners + rng.uniform(-1, 1, (4, 2)) * rng.uniform(0.02, 0.14) * (width, height)
    return Projective(cv2.getPerspectiveTransform(corners, moved.astype(np.float32)))


def random_slant(rng: Generator, width: float, height: float, most: float = 0.85) -> Warp:
    """The page as a camera sees it from the side, by up to `most` radians. Its middle lands on the origin."""
    slant, distance = rng.uniform(0.1, 1) * most, max(width, height) * rng.uniform(1.1, 2.5)
    towards = rng.uniform(0, 2 * np.pi) if rng.random() < 0.5 else rng.choice([0, 2, 3, 3]) * np.pi / 2
    away = np.array([np.cos(towards), np.sin(towards)])
    matrix = np.eye(3)
    matrix[:2, :2] -= (1 - np.cos(slant)) * np.outer(away, away)
    matrix[2, :2] = away * np.sin(slant) / distance
    return Projective(matrix @ np.array([[1, 0, -width / 2], [0, 1, -height / 2], [0, 0, 1]]))


def random_wrap(rng: Generator, width: float, height: float) -> Warp:
    """A jar, or a cup that narrows to its foot."""
    taper = np.eye(3)
    taper[2, :2] = rng.normal(0, 0.04) / width, rng.uniform(-0.1, 0.4) / height
    return Chain([Wrap(width, height, rng.uniform(-0.3, 0.55), rng.uniform(0, 0.28)), Projective(taper)])


_SAMPLERS: dict[str, Callable[[Generator, float, float], Warp]] = {
    "wave": _random_wave,
    "cylinder": _random_cylinder,
    "curl": _random_curl,
    "fold": _random_folds,
    "crumple": _random_crumple,
    "perspective": _random_perspective,
}
KINDS = tuple(_SAMPLERS)


def _from_any_side(rng: Generator, kind: str, width: float, height: float) -> Warp:
    """The cylinder and the curl are written for one side of the page: mirror or transpose the page around them."""
    flip_x, flip_y, transpose = rng.random(3) < (0.5, 0.35, 0.2)
    matrix = np.array([[1 - 2 * flip_x, 0, width * flip_x], [0, 1 - 2 * flip_y, height * flip_y], [0, 0, 1]], float)
    if transpose:
        matrix, width, height = matrix[[1, 0, 2]], height, width
    return Chain([Projective(matrix), _SAMPLERS[kind](rng, width, height), Projective(np.linalg.inv(matrix))])


def random_warp(rng: Generator, width: float, height: float, kinds: Sequence[str] = KINDS) -> Warp:
    """Return one draw of each of `kinds`, applied in turn to a page of this size."""
    return Chain(
        [
            _from_any_side(rng, kind, width, height)
            if kind in ("cylinder", "curl")
            else _SAMPLERS[kind](rng, width, height)
            for kind in kinds
        ]
    )
