"""Undoes the bending of a sheet, given pairs of points that were level, or one above the other, while it was flat.

Each straightened coordinate is the turned page's own, plus a smooth shift that is bilinear between knots.
"""

from typing import NamedTuple

import numpy as np

from oghf.arrays import Array, Points
from oghf.geometry.centre_lines import rotation

# Along a line that is being straightened, and across such lines. Lengths are in units: the height of text.
KNOT_SPACING, MOST_KNOTS = (2.5, 6.0), (28, 12)
BENDING, TWISTING, STRETCHING, TILTING = 0.08, 1.5, 3.0, 0.001  # what each costs, against a tie of weight 1
INVERSE_STEPS = 12
NEAR_ENOUGH = 0.002  # of the unit


class Ties(NamedTuple):
    """Pairs of points that should get one coordinate."""

    first: Points
    second: Points
    weights: Array

    @staticmethod
    def along(lines: Array, weights: Array) -> "Ties":
        """Tie each point of each centre line to the next. A line counts the same, however many points it has."""
        steps = lines.shape[1] - 1
        return Ties(lines[:, :-1].reshape(-1, 2), lines[:, 1:].reshape(-1, 2), weights.repeat(steps) * steps / 8)

    @staticmethod
    def joined(*parts: "Ties") -> "Ties":
        return Ties(*map(np.concatenate, zip(NO_TIES, *parts, strict=True)))


NO_TIES = Ties(np.zeros((0, 2)), np.zeros((0, 2)), np.zeros(0))


class _Shift:
    """What to add to y, so that tied points get the same. Beyond its knots it goes on linearly."""

    def __init__(self, low: Points, high: Points, ties: Ties) -> None:
        self._shape = np.clip(np.ceil((high - low) / KNOT_SPACING) + 1, 2, MOST_KNOTS).astype(int)
        self._low, self._step = low, (high - low) / (self._shape - 1)
        self._values = np.zeros(self._shape.prod())
        if len(ties.weights):
            self._fit(ties)

    def __call__(self, points: Points) -> Array:
        knots, shares = self._blend(points)
        return (self._values[knots] * shares).sum(axis=1)

    def _blend(self, points: Points) -> tuple[Array, Array]:
        place = (points - self._low) / self._step
        corner = np.clip(place, 0, self._shape - 2).astype(int)
        (s, t), rows = (place - corner).T, self._shape[1]
        knots = (corner[:, 0] * rows + corner[:, 1])[:, None] + np.array([0, 1, rows, rows + 1])
        return knots, np.column_stack([(1 - s) * (1 - t), (1 - s) * t, s * (1 - t), s * t])

    def _fit(self, ties: Ties) -> None:
        (first, first_shares), (second, second_shares) = self._blend(ties.first), self._blend(ties.second)
        knots, shares = np.hstack([first, second]), np.hstack([first_shares, -second_shares])
        rises, count, stiffness = ties.second[:, 1] - ties.first[:, 1], len(self._values), self._stiffness()
        places, products = (knots[:, None] * count + knots[..., None]).ravel(), shares[:, None] * shares[..., None]
        weights = ties.weights
        for _ in range(2):  # the second fit heeds less what the first could not meet
            normal = np.bincount(places, (products * weights[:, None, None]).ravel(), count**2).reshape(count, count)
            pull = np.bincount(knots.ravel(), (shares * (weights * rises)[:, None]).ravel(), count)
            self._values = np.linalg.solve(normal + stiffness, pull)
            misses = (self._values[knots] * shares).sum(axis=1) - rises
            weights = ties.weights / (1 + 16 * ties.weights * misses**2)

    def _stiffness(self) -> Array:
        def roughness(axis: int, order: int) -> Array:
            differences = np.diff(np.eye(self._shape[axis]), order, axis=0) / self._step[axis] ** order
            return differences.T @ differences * self._step[axis]

        level = np.ones(
            (self._shape[0],) * 2
        )  # holds the mean shift still, or squashing the sheet would meet every tie
        return (
            np.kron(BENDING * roughness(0, 2) + TILTING * roughness(0, 1), roughness(1, 0) / KNOT_SPACING[1])
            + np.kron(TWISTING * roughness(0, 1) + STRETCHING * roughness(0, 0) / 100, roughness(1, 1))
            + np.kron(level, np.eye(self._shape[1]))
        )


class Straightening:
    """Maps the part of a page round `points` to coordinates in which it is flat and upright, in multiples of `unit`."""

    def __init__(self, points: Points, angle: float, unit: float, level: Ties, upright: Ties = NO_TIES) -> None:
        self._matrix = rotation(angle) / unit
        turned = points.reshape(-1, 2) @ self._matrix
        low, high = turned.min(axis=0) - 1, turned.max(axis=0) + 1
        swapped = self._matrix[:, ::-1]
        self._down = _Shift(low, high, Ties(level.first @ self._matrix, level.second @ self._matrix, level.weights))
        self._across = _Shift(
            low[::-1], high[::-1], Ties(upright.first @ swapped, upright.second @ swapped, upright.weights)
        )

    def turned(self, points: Points) -> Points:
        """Return the points, (..., 2), turned and scaled, and still bent."""
        return points @ self._matrix

    def flat(self, points: Points) -> Points:
        turned = self.turned(points).reshape(-1, 2)
        return (turned + self._shifts(turned)).reshape(points.shape)

    def on_page(self, flat: Points) -> Points:
        turned = wanted = flat.reshape(-1, 2)
        for _ in range(INVERSE_STEPS):
            errors = wanted - self._shifts(turned) - turned
            turned = turned + 0.8 * errors
            if np.abs(errors).max(initial=0) < NEAR_ENOUGH:
                break
        return (turned @ np.linalg.inv(self._matrix)).reshape(flat.shape)

    def _shifts(self, turned: Points) -> Points:
        return np.column_stack([self._across(turned[:, ::-1]), self._down(turned)])
