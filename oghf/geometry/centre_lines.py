"""Centre lines of text and of rules: (n, POINTS, 2) arrays of evenly spaced points, from left to right or downwards."""

import numpy as np

from oghf.arrays import Array, Points

POINTS = 17
MIDDLE = POINTS // 2
NO_LINES = np.zeros((0, POINTS, 2))
MOST_DEGREE = 12


def straight_lines(starts: Points, ends: Points) -> Array:
    return np.linspace(starts, ends, POINTS, axis=1).reshape(-1, POINTS, 2)


def lengths_of(lines: Array) -> Array:
    return np.linalg.norm(np.diff(lines, axis=1), axis=2).sum(axis=1)


def rotation(angle: float) -> Array:
    """`points @ rotation(angle)` undoes a clockwise turn by `angle` radians."""
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, -sin], [sin, cos]])


def mean_angle(angles: Array, weights: Array) -> float:
    """Return the mean of directions that have no head or tail, from -pi / 2 to pi / 2."""
    return float(np.angle(np.sum(weights * np.exp(2j * angles))) / 2)


def points_along(line: Points, distances: Array) -> Points:
    """Return the points at these distances from the line's start. It goes straight on past its ends."""
    steps = np.diff(line, axis=0)
    sizes = np.maximum(np.hypot(*steps.T), 1e-6)
    starts = np.cumsum(sizes) - sizes
    step = np.maximum(np.searchsorted(starts, distances) - 1, 0)
    return line[step] + steps[step] * ((distances - starts[step]) / sizes[step])[:, None]


def strip_along(line: Points, distances: Array, offsets: Array) -> Array:
    """Return (offsets, distances, 2): the points that lie so far along the line, and so far below it."""
    x, y = line[-1] - line[0]
    below = np.array([-y, x]) / max(np.hypot(x, y), 1e-6)
    return (points_along(line, distances) + offsets[:, None, None] * below).astype(np.float32)


def fit_lines(points: Points, owners: Array, angles: Array, degrees: Array) -> Array:
    """Return a line through each owner's points, from end to end: a polynomial over the direction of its angle."""
    count = len(angles)
    if not count:
        return NO_LINES
    along, across = (
        np.column_stack([np.cos(angles), np.sin(angles)]),
        np.column_stack([-np.sin(angles), np.cos(angles)]),
    )
    u, v = (np.einsum("nk,nk->n", points, axis[owners]) for axis in (along, across))
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(low, owners, u)
    np.maximum.at(high, owners, u)
    high = np.maximum(high, low + 1e-3)
    # Chebyshev's polynomials, whose products are sums of two others, keep the equations small and well conditioned.
    t, orders = 2 * (u - low[owners]) / (high - low)[owners] - 1, np.arange(min(degrees.max(), MOST_DEGREE) + 1)
    moments, products, term, before = [], [], np.ones(len(t)), t
    for order in range(2 * len(orders) - 1):
        moments.append(np.bincount(owners, term, count))
        if order < len(orders):
            products.append(np.bincount(owners, term * v, count))
        term, before = 2 * t * term - before, term
    sums, used = np.array(moments).T, orders <= degrees[:, None]
    normal = (sums[:, orders[:, None] + orders] + sums[:, np.abs(orders[:, None] - orders)]) / 2
    normal = normal * used[:, None] * used[..., None] + np.diag(np.where(orders, 1e-2, 1e-9))
    weights = np.linalg.solve(normal, (np.array(products).T * used)[..., None])[..., 0]
    offsets = weights @ np.cos(orders[:, None] * np.arccos(np.linspace(-1, 1, POINTS)))
    return np.linspace(low, high, POINTS, axis=1)[..., None] * along[:, None] + offsets[..., None] * across[:, None]
