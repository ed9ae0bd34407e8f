"""Rows and columns, as groups of pieces. A track is either."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.grid.clustering import MOST_ODDS, clustered, members_of, shared_ranges
from oghf.grid.ruling import SAME, SPANS, Ruling
from oghf.links.network import Links

TWINS = (0.6, 0.5)  # by axis: the share of the thinner of two tracks that may lie in the other


class Tracks(NamedTuple):
    owners: Array  # each piece's track; -1 if it spans several
    ranges: Array  # (tracks, 2): the ruled lines between which each lies


def find_tracks(links: Links, ruling: Ruling, axis: int) -> Tracks:
    """No track crosses a rule, and a ruled row or column in which no cell is divided is one track."""
    ranges, whole, count = ruling.ranges(axis), ruling.in_whole_cell(axis), len(links.pieces)
    narrow = np.diff(ranges)[:, 0] == 1
    plain = narrow.copy()
    plain[narrow] = ~ruling.divided_bands(axis)[ranges[narrow, 0].astype(int)]
    groups = np.where(plain, -1 - np.where(plain, ranges[:, 0], 0), ruling.parts[axis])
    fixed = whole & ~narrow  # in a ruled cell that spans
    spanning = fixed | (~plain & (links.pieces[:, SPANS[axis]] > 0))
    owners = _clustered(links, axis, groups, ranges, ~spanning)
    homeless = spanning & ~fixed
    homeless[homeless] = fits(links, axis, owners, np.flatnonzero(homeless)).max(axis=1, initial=-1) <= 0
    if homeless.any():
        groups = np.where(spanning, np.unique(groups, return_inverse=True)[1] + count, owners)
        owners = _clustered(links, axis, groups, ranges, ~spanning | homeless)
    return Tracks(owners, shared_ranges(owners[owners >= 0], ranges[owners >= 0]))


def joined_twins(tracks: Tracks, crossing: Array, extents: Array, axis: int) -> Tracks:
    """Join tracks that lie in one place on the flattened table, as the halves of a row do across a fold.

    `crossing` is each piece's track on the other axis, and `extents` is (pieces, 2).
    """
    members = members_of(tracks.owners, len(tracks.ranges))
    reach = np.array([np.median(extents[own], axis=0) for own in members]).reshape(-1, 2)
    numbers, ranges = np.arange(len(members) + 1), tracks.ranges.copy()
    for a, b in pairwise(np.argsort(reach.sum(axis=1)).tolist()):
        a = numbers[a]
        shared = min(reach[a, 1], reach[b, 1]) - max(reach[a, 0], reach[b, 0])
        low, high = max(ranges[a, 0], ranges[b, 0]), min(ranges[a, 1], ranges[b, 1])
        rivals = np.intersect1d(crossing[members[a]], crossing[members[b]])
        if shared > TWINS[axis] * np.ptp(reach[[a, b]], axis=1).min() and low < high and (rivals >= 0).sum() <= 1:
            numbers[b], ranges[a], members[a] = a, (low, high), np.append(members[a], members[b])
    kept, numbers[:-1] = np.unique(numbers[:-1], return_inverse=True)
    numbers[-1] = -1
    return Tracks(numbers[tracks.owners], ranges[kept])


def within_columns(columns: Tracks, rows: Array, extents: Array, loose: Array, typed: Array) -> Tracks:
    """Give a column to the `loose` pieces that keep to one, where they could be said to span blank slots or not.

    A piece alone in its row is a title, and spans. Only a `typed` one in the first column does not.
    """
    members, owners = members_of(columns.owners, len(columns.ranges)), columns.owners.copy()
    if not members:
        return columns
    low, high = np.array([(extents[own, 0].min(), extents[own, 1].max()) for own in members]).T
    for piece in np.flatnonzero(loose & (owners < 0) & (rows >= 0)).tolist():
        met = np.flatnonzero((extents[piece, 0] < high) & (extents[piece, 1] > low))
        beside = columns.owners[(rows == rows[piece]) & (columns.owners >= 0)]
        if len(met) == 1 and met[0] not in beside and (len(beside) or (typed[piece] and met[0] == low.argmin())):
            owners[piece] = met[0]
    return columns._replace(owners=owners)


def _clustered(links: Links, axis: int, groups: Array, ranges: Array, chosen: Array) -> Array:
    own, owners = links.among(np.flatnonzero(chosen)), np.full(len(groups), -1)
    owners[chosen] = clustered(own.first, own.second, own.pairs[:, SAME[axis]], groups[chosen], ranges[chosen])
    return owners


def fits(links: Links, axis: int, owners: Array, chosen: Array, tracks: int | None = None) -> Array:
    """Return (chosen, tracks): the mean log odds that a chosen piece lies in a track; -MOST_ODDS without a link."""
    tracks = owners.max(initial=-1) + 1 if tracks is None else tracks
    places = np.full(len(owners), -1)
    places[chosen] = np.arange(len(chosen))
    own, other = places[np.append(links.first, links.second)], owners[np.append(links.second, links.first)]
    known, odds = (own >= 0) & (other >= 0), np.tile(links.pairs[:, SAME[axis]].clip(-MOST_ODDS, MOST_ODDS), 2)
    keys, size = own[known] * tracks + other[known], len(chosen) * tracks
    sums, counts = np.bincount(keys, odds[known], size), np.bincount(keys, minlength=size)
    return np.where(counts, sums / np.maximum(counts, 1), -MOST_ODDS).reshape(len(chosen), tracks)


def certainties(links: Links, axis: int, owners: Array) -> Array:
    """Return for each piece the log odds that its track is right: it fits its own, and no other."""
    piece, other = np.append(links.first, links.second), owners[np.append(links.second, links.first)]
    known, odds = (
        (owners[piece] >= 0) & (other >= 0),
        np.tile(links.pairs[:, SAME[axis]].clip(-MOST_ODDS, MOST_ODDS), 2),
    )
    tracks = max(owners.max(initial=0) + 1, 1)
    keys, merged = np.unique(piece[known] * tracks + other[known], return_inverse=True)
    (piece, other), means = np.divmod(keys, tracks), np.bincount(merged, odds[known]) / np.bincount(merged)
    least = np.minimum(np.abs(links.pieces[:, SPANS[axis]]), MOST_ODDS).astype(float)
    np.minimum.at(least, piece, np.where(owners[piece] == other, means, -means))
    return least
