"""Puts tracks in order, and finds the borders between them, on the flattened table. Lengths are in heights of text."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.grid.clustering import members_of
from oghf.grid.ruling import ROWS
from oghf.grid.tracks import Tracks

PADDING = (0.1, 0.25)  # round the outer rows, and columns
OUTER_RULE = (0.4, 1.0)  # a rule so near the outer text is the table's edge
RULED_SHARE = 0.5  # of the table's breadth, for rules to mark a border


class Borders(NamedTuple):
    owners: Array  # each piece's track, in order; -1 if it spans several
    cuts: Array  # (tracks + 1,)
    firsts: Array  # for each ruled line, the track that it comes before


def find_borders(
    tracks: Tracks, extents: Array, ruled_lines: Array, divided: Array, rules: Array, axis: int
) -> Borders:
    """`extents` is (pieces, 2), and `divided` flags the bands between the ruled lines that may hold several tracks.

    `rules` is (n, 2): each one's place, and the share of the table that it crosses.
    """
    members = members_of(tracks.owners, len(tracks.ranges))
    middles = np.array([np.median(extents[own].mean(axis=1)) for own in members])
    bands = np.clip(np.searchsorted(ruled_lines, middles) - 1, tracks.ranges[:, 0], tracks.ranges[:, 1] - 1).astype(int)
    if len(joined := _whole_bands_joined(bands, divided)) and joined.max() + 1 < len(bands):
        ranges = np.zeros((joined.max() + 1, 2))
        ranges[joined] = np.column_stack([bands, bands + 1])
        return find_borders(
            Tracks(np.append(joined, -1)[tracks.owners], ranges), extents, ruled_lines, divided, rules, axis
        )
    blank = np.setdiff1d(np.arange(len(ruled_lines) - 1), bands)
    reach = np.vstack(
        [
            _reaches([extents[own] for own in members], middles, axis),
            np.column_stack([ruled_lines[blank], ruled_lines[blank + 1]]),
        ]
    )
    bands = np.append(bands, blank)
    order = np.lexsort([np.append(middles, ruled_lines[blank]), bands])
    reach, firsts = reach[order], np.searchsorted(bands[order], np.arange(len(ruled_lines)))
    low, high = min(reach[0, 0], extents[:, 0].min()), max(reach[-1, 1], extents[:, 1].max())
    cuts = np.array(
        [
            _ruled(rules, low - OUTER_RULE[axis], low + 0.2, low - PADDING[axis]),
            *(_ruled(rules, a[1] - 0.2, b[0] + 0.2, (a[1] + b[0]) / 2) for a, b in pairwise(reach)),
            _ruled(rules, high - 0.2, high + OUTER_RULE[axis], high + PADDING[axis]),
        ]
    )
    cuts[firsts] = ruled_lines
    steps = 0.1 * np.arange(len(cuts))  # every track keeps some room
    ranks = np.append(np.argsort(order), -1)
    return Borders(ranks[tracks.owners], np.maximum.accumulate(cuts - steps) + steps, firsts)


def _whole_bands_joined(bands: Array, divided: Array) -> Array:
    """Number the tracks afresh, so that those in one undivided band are one."""
    whole = np.isin(bands, np.flatnonzero(~divided))
    return np.unique(np.where(whole, -1 - bands, np.arange(len(bands))), return_inverse=True)[1]


def _reaches(extents: list[Array], middles: Array, axis: int) -> Array:
    """Return (tracks, 2). A piece that runs on to the middle of the next track has no say.

    Nor has one that the flattening left astray, in a row of many.
    """
    limits, reaches = np.concatenate([[-np.inf], np.sort(middles), [np.inf]]), []
    for own, place in zip(extents, np.argsort(np.argsort(middles)).tolist(), strict=True):
        kept = (own[:, 0] > limits[place]) & (own[:, 1] < limits[place + 2])
        own = own[kept] if kept.any() else own
        spare = len(own) // 8 if axis == ROWS and np.ptp(own) < 2 else 0
        reaches.append((np.sort(own[:, 0])[spare], np.sort(own[:, 1])[-1 - spare]))
    return np.reshape(reaches, (-1, 2))


def _ruled(rules: Array, low: float, high: float, otherwise: float) -> float:
    """Return the place of the rule between `low` and `high`, if there is one."""
    places, shares = rules[(rules[:, 0] > low) & (rules[:, 0] < high)].T
    if shares.sum() < RULED_SHARE:
        return otherwise
    return float(places[np.argmin(np.abs(places - otherwise) / np.maximum(shares, 1e-3))])
