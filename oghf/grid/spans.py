"""Gives every slot of a grid one cell, and every piece its cell."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from oghf.arrays import Array
from oghf.grid.borders import Borders
from oghf.grid.clustering import MOST_ODDS, clustered, members_of
from oghf.grid.ruling import AXES, Ruling
from oghf.grid.tracks import fits
from oghf.links.network import SAME_CELL, Links

ONE_CELL_ODDS = 1.0  # what spanning pieces need to form one cell: two headings joined lose more than one parted


@dataclass(eq=False)
class Span:
    bounds: Array  # top, left, bottom and right grid line
    pieces: list[int] = field(default_factory=list)
    ruled: int = -1  # the ruled cell that it is, or is a part of

    @property
    def slots(self) -> tuple[slice, slice]:
        return np.s_[self.bounds[0] : self.bounds[2], self.bounds[1] : self.bounds[3]]


def find_spans(links: Links, ruling: Ruling, borders: Sequence[Borders]) -> list[Span]:
    """Return the cells in reading order. Where pieces compete for a slot, those that span nothing come first."""
    shape = tuple(len(each.cuts) - 1 for each in borders)
    rooms = np.column_stack([borders[side % 2].firsts[ruling.bounds[:, side]] for side in range(4)])
    regions, owners = np.full(shape, -1), np.full(shape, None)
    for number, room in enumerate(rooms):
        regions[Span(room).slots] = number
    homes = np.column_stack([each.owners for each in borders])
    settled = (homes >= 0).all(axis=1)
    for piece in np.flatnonzero(settled).tolist():
        slot = tuple(homes[piece])
        owners[slot] = owners[slot] or _least_span(slot, regions, rooms, ruling, owners)
        owners[slot].pieces.append(piece)
    loose = np.flatnonzero(~settled)
    odds = [fits(links, axis, homes[:, axis], loose, shape[axis]) for axis in AXES]
    for axis in AXES:
        known = np.flatnonzero(homes[loose, axis] >= 0)
        odds[axis][known] = -MOST_ODDS
        odds[axis][known, homes[loose[known], axis]] = MOST_ODDS
    among = links.among(loose)
    same_room = np.column_stack([ruling.cells[loose], ruling.cells[loose] + 1])
    groups = clustered(
        among.first, among.second, among.pairs[:, SAME_CELL] - ONE_CELL_ODDS, np.arange(len(loose)), same_room
    )
    wishes = [
        (own, [each[own].mean(axis=0) for each in odds]) for own in members_of(groups, groups.max(initial=-1) + 1)
    ]
    placed = []
    for own, wish in sorted(wishes, key=lambda pair: -min(each.max() for each in pair[1])):
        slot = _best_slot(wish, regions == ruling.cells[loose[own[0]]], owners)
        owners[slot] = owners[slot] or _least_span(slot, regions, rooms, ruling, owners)
        owners[slot].pieces += loose[own].tolist()
        placed.append((owners[slot], wish))
    for span, wish in placed:
        _grow(span, wish, regions, owners)
    for slot in np.ndindex(shape):
        owners[slot] = owners[slot] or _least_span(slot, regions, rooms, ruling, owners)
    return list(dict.fromkeys(owners.ravel()))


def _least_span(slot: tuple[int, ...], regions: Array, rooms: Array, ruling: Ruling, owners: Array) -> Span:
    """Claim a slot, and with it the ruled cell's whole height or width, where no row or column runs through that."""
    span = Span(np.array([*slot, slot[0] + 1, slot[1] + 1]), ruled=int(regions[slot]))
    if span.ruled >= 0:
        for axis in AXES:
            if not ruling.divided[axis, span.ruled] and np.ptp(ruling.bounds[span.ruled, axis::2]) > 1:
                span.bounds[axis::2] = rooms[span.ruled, axis::2]
    owners[span.slots] = span
    return span


def _best_slot(wish: Sequence[Array], room: Array, owners: Array) -> tuple[int, ...]:
    """A free slot that the pieces fit is better than one in which they would join other text."""
    odds = np.minimum(wish[0][:, None], wish[1]) + 0.01 * (wish[0][:, None] + wish[1])
    odds += (odds > 0) * ~owners.astype(bool) * 2 * MOST_ODDS + room * 8 * MOST_ODDS
    return tuple(map(int, np.unravel_index(odds.argmax(), odds.shape)))


def _grow(span: Span, wish: Sequence[Array], regions: Array, owners: Array) -> None:
    for side in (3, 1, 2, 0):
        axis, forward = side % 2, side > 1
        while 0 <= (track := span.bounds[side] - (not forward)) < len(wish[axis]) and wish[axis][track] > 0:
            strip = Span(span.bounds.copy())
            strip.bounds[axis::2] = track, track + 1
            if owners[strip.slots].astype(bool).any() or (regions[strip.slots] != span.ruled).any():
                break
            owners[strip.slots], span.bounds[side] = span, track + forward
