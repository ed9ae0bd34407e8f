"""The bent sheet that a table lies on, as its rows, columns and rules show it."""

from collections.abc import Sequence

import numpy as np
import shapely

from oghf.arrays import Array, Points
from oghf.geometry.centre_lines import MIDDLE, lengths_of, rotation
from oghf.geometry.polygons import to_shapes
from oghf.geometry.straightening import NO_TIES, Straightening, Ties
from oghf.grid.clustering import members_of
from oghf.grid.ruling import AXES, Ruling
from oghf.grid.tracks import Tracks
from oghf.text.pieces import Pieces, Rules

STRAIGHT = 0.012  # a table whose ties slope less than this is flat, and gets plain rectangles
LONG_RULE = 5.0  # in heights of text: a shorter one may be a crease
ALIGNED, FAR = 0.07, 4.0  # in heights of text: pieces that lie far apart may be set differently
COLUMN_TIES, STEEPEST = 0.4, 0.8  # indents break a column's alignment: its ties weigh less, and may lean only so far


def fit_surface(
    pieces: Pieces, rules: Rules, ruling: Ruling, tracks: Sequence[Tracks], headings: Array
) -> Straightening:
    """`headings` flags the header's pieces, which are often set otherwise than their columns."""
    rows, columns = (each.owners for each in tracks)
    angle, unit, points = pieces.angle, pieces.unit, pieces.lines.reshape(-1, 2)
    level, upright = (
        [pieces.ties(), _row_ties(pieces, rows, columns)],
        [_column_ties(pieces, np.where(headings, -1, columns))],
    )
    if ruling.table:
        points = np.vstack([points, *(cell.polygon for cell in ruling.table.cells)])
        centres = shapely.get_coordinates(shapely.centroid(to_shapes([cell.polygon for cell in ruling.table.cells])))
        for axis, ties in zip(AXES, (level, upright), strict=True) if len(centres) == len(ruling.bounds) else ():
            bands = np.unique(ruling.bounds[:, axis::2], axis=0, return_inverse=True)[1].ravel()
            ties.append(_chained(centres, bands, ruling.bounds[:, 1 - axis], 1.0))
    low, high = points.min(axis=0) - 2 * unit, points.max(axis=0) + 2 * unit
    for lines, ties in ((rules.level, level), (rules.upright, upright)):
        near = ((lines[:, MIDDLE] > low) & (lines[:, MIDDLE] < high)).all(axis=1) & (
            lengths_of(lines) > LONG_RULE * unit
        )
        ties.append(Ties.along(lines[near], np.ones(near.sum())))
        if lines is rules.level:
            upright.append(_edge_ties(lines[near], unit))
    across, down = Ties.joined(*level), Ties.joined(*upright)
    chords = (across.second - across.first) * across.weights[:, None]
    if chords[:, 0].sum() > 0:  # whole rows show the direction better than single pieces
        angle = float(np.arctan2(*chords.sum(axis=0)[::-1]))
    rows_straight = _slope(across, angle, 1) < STRAIGHT
    angle *= not rows_straight or abs(angle) > STRAIGHT / 4
    columns_straight = _slope(down, angle, 0) < 4 * STRAIGHT
    return Straightening(
        points, angle, unit, NO_TIES if rows_straight else across, NO_TIES if columns_straight else down
    )


def _slope(ties: Ties, angle: float, axis: int) -> float:
    """Return how far most of the ties' length strays from level, or from upright."""
    steps = np.abs((ties.second - ties.first) @ rotation(angle))
    slopes, weights = steps[:, axis] / np.maximum(steps[:, 1 - axis], 1e-6), steps[:, 1 - axis] * ties.weights
    order = np.argsort(slopes)
    return float(slopes[order][np.searchsorted(np.cumsum(weights[order]), 0.7 * weights.sum())]) if weights.any() else 0


def _chained(points: Points, groups: Array, places: Array, weight: float) -> Ties:
    """Tie each point to the next of its group, in the order of their `places`."""
    order = np.lexsort([places, groups])
    linked = (np.diff(groups[order]) == 0) & (groups[order][1:] >= 0)
    return Ties(points[order[:-1][linked]], points[order[1:][linked]], np.full(linked.sum(), weight))


def _alone(pieces: Pieces, rows: Array, columns: Array) -> Array:
    """Flag the pieces that have a slot to themselves. The lines of a paragraph are level with nothing."""
    _, slots, counts = np.unique(rows * (columns.max() + 2) + columns, return_inverse=True, return_counts=True)
    return (counts[slots] == 1) & (rows >= 0) & (columns >= 0) & ~pieces.sideways


def _row_ties(pieces: Pieces, rows: Array, columns: Array) -> Ties:
    across = (pieces.centres @ rotation(pieces.angle))[:, 0]
    return _chained(pieces.centres, np.where(_alone(pieces, rows, columns), rows, -1), across, 1.0)


def _column_ties(pieces: Pieces, columns: Array) -> Ties:
    """Each column is tied along its left ends, middles or right ends: whichever run most smoothly.

    Two pieces that stand upright by any of those are tied so, as a label and an indented one may.
    """
    turned, parts = pieces.lines[:, ::MIDDLE] @ rotation(pieces.angle), []
    for own in members_of(columns, columns.max() + 1):
        own = own[np.argsort(turned[own, 1, 1])]
        own = own[np.diff(turned[own, 1, 1], prepend=-np.inf) > pieces.unit / 2]
        if len(own) > 1:
            steps, far = np.abs(np.diff(turned[own, :, 0], axis=0)), np.diff(turned[own, 1, 1]) > FAR * pieces.unit
            roughness = np.abs(np.diff(turned[own, :, 0], 2, axis=0)) if len(own) > 3 else steps
            nearest = far | (steps.min(axis=1) < ALIGNED * pieces.unit)
            ends = MIDDLE * np.where(nearest, steps.argmin(axis=1), np.median(roughness, axis=0).argmin())
            first, second = pieces.lines[own[:-1], ends], pieces.lines[own[1:], ends]
            across, down = np.abs((second - first) @ rotation(pieces.angle)).T
            parts.append(Ties(first, second, COLUMN_TIES * (across < STEEPEST * down) * np.where(far, 0.02, 1)))
    return Ties.joined(*parts)


def _edge_ties(rules: Array, unit: float) -> Ties:
    """The ends of rules of about one length lie on the table's edges."""
    rules = rules[np.argsort(rules[:, MIDDLE, 1])]
    rules = rules[lengths_of(rules) > 0.93 * lengths_of(rules).max(initial=0)]
    first, second = rules[:-1, [0, -1]].reshape(-1, 2), rules[1:, [0, -1]].reshape(-1, 2)
    across, down = np.abs(second - first).T
    return Ties(first, second, COLUMN_TIES * (across < STEEPEST * down) * (down < LONG_RULE * unit))
