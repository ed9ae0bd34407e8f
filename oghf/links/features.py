"""What the link network sees of a window of pieces. Lengths are in heights of the window's text."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.geometry.centre_lines import MIDDLE, POINTS, lengths_of
from oghf.geometry.straightening import Straightening, Ties
from oghf.links.evidence import Membership, Sightings
from oghf.text.pieces import Pieces, Rules

PIECE_FEATURES, PAIR_FEATURES = 36, 36
FAR = 40.0  # stands for the distance to what is not there
RULE_TIES = 0.5  # the weight of a rule in straightening, against a long piece's: it may be a crease


class Features(NamedTuple):
    pieces: Array  # (n, PIECE_FEATURES) float32
    pairs: Array  # (n, n, PAIR_FEATURES)


class Layout:
    """A page's pieces and rules, with its lines of text straightened."""

    def __init__(self, pieces: Pieces, rules: Rules, sightings: Sightings) -> None:
        self.pieces, self._sightings = pieces, sightings
        long = lengths_of(rules.level) / pieces.unit
        ties = Ties.joined(pieces.ties(), Ties.along(rules.level, RULE_TIES * np.clip(long / 8 - 0.5, 0, 1)))
        sheet = Straightening(pieces.lines, pieces.angle, pieces.unit, ties)
        self.flat, self._turned = sheet.flat(pieces.lines), sheet.turned(pieces.lines)
        self._level, self._upright = sheet.flat(rules.level), sheet.flat(rules.upright)[..., ::-1]
        step = np.array([np.cos(pieces.angle), np.sin(pieces.angle)]) * pieces.unit
        self._slopes = (sheet.flat(pieces.centres - step) - sheet.flat(pieces.centres + step))[:, 1] / 2
        self._heights = pieces.heights / pieces.unit
        self.order = np.argsort(self.flat[:, MIDDLE, 1], kind="stable")  # from the top

    def features(self, start: int, stop: int) -> Features:
        """Describe the pieces `order[start:stop]`."""
        chosen = self.order[start:stop]
        pieces, unit = self.pieces.take(chosen), float(np.median(self._heights[chosen]))
        flat, turned = (_single((lines[chosen] - lines[chosen[0], 0]) / unit) for lines in (self.flat, self._turned))
        origin = self.flat[chosen[0], 0]
        heights, slopes = _single(self._heights[chosen] / unit), _single(self._slopes[chosen])
        parts = [
            _geometry(flat, turned, heights, slopes),
            _level_rules(flat, (self._level - origin) / unit),
            _upright_rules(flat, (self._upright - origin[::-1]) / unit),
            _print(pieces),
            _sightings(self._sightings.take(chosen)),
        ]
        own = [each for part in parts for each in part[0]] + [start > 0, stop < len(self.order)]
        features = Features(
            *(np.empty(shape, np.float32) for shape in ((len(own), len(chosen)), (PAIR_FEATURES, *[len(chosen)] * 2)))
        )
        both: list[list[Any]] = [own, [each for part in parts for each in part[1]]]
        for planes, values in zip(features, both, strict=True):
            for plane, value in zip(planes, values, strict=True):
                plane[...] = value
        return Features(*(np.ascontiguousarray(np.moveaxis(planes, 0, -1)) for planes in features))


_Part = tuple[list[Array], list[Array]]  # features of pieces, (n,); and of pairs, (n, n), from the first to the second


def _apart(first: Array, second: Array | None = None) -> Array:
    return (first if second is None else second)[None] - first[:, None]


def _size(distances: Array) -> Array:
    """Fine near 0, and coarse far off."""
    return np.log(np.abs(distances) + np.float32(0.15)) * np.float32(0.6)


def _signed(distances: Array) -> Array:
    return np.sign(distances) * np.log1p(2 * np.abs(distances)) * np.float32(0.6)


def _geometry(flat: Array, turned: Array, heights: Array, slopes: Array) -> _Part:
    left, middle, right = flat[:, [0, MIDDLE, -1], 0].T
    down, across, lengths = _apart(flat[:, MIDDLE, 1]), _apart(middle), np.maximum(right - left, 0.1)
    lefts, rights, gap = _apart(left), _apart(right), _apart(right, left)
    shared = np.minimum(-gap, -gap.T).clip(0, np.minimum(lengths[:, None], lengths))
    lean = down * (slopes[:, None] + slopes) / 2  # where the sheet has turned, its columns lean too
    rise = _apart(turned[:, MIDDLE, 1])
    chords = (turned[:, -1] - turned[:, 0]).T
    own_slopes = np.where(lengths > 2, chords[1] / np.maximum(chords[0], 0.1), slopes).clip(-1, 1)
    below = np.where((down > 0.45) & (np.maximum(gap, gap.T) < 0.3), down, FAR)
    beside = np.where((np.abs(down) < 0.6) & (across > 0), gap, FAR)
    gaps = [below.min(axis=1), below.min(axis=0), beside.min(axis=1), beside.min(axis=0)]
    pitch = np.clip(np.quantile(gaps[0], 0.2), 0.6, 4).astype(np.float32)
    next_below, next_beside = (
        below < np.minimum(gaps[0] + 0.3, FAR)[:, None],
        (beside == gaps[2][:, None]) & (beside < FAR),
    )
    own = [np.log(lengths) - 1, np.log(heights) * 2, 3 * slopes, 4 * (own_slopes - slopes), *map(_size, gaps)]
    own += [np.minimum(gaps[0] / pitch, 3) - 1, np.minimum(gaps[1] / pitch, 3) - 1, np.log(pitch) * 2]
    pairs = [*map(_signed, (down, across, lefts, rights, gap, -gap.T)), *map(_size, (down, across, lefts, rights))]
    pairs += [_size(lefts + lean), _size(rights + lean), _size(across + lean), _size(rise)]
    pairs += [
        _signed(rise - across * (own_slopes[:, None] + own_slopes) / 2),
        np.minimum(np.abs(down) / pitch, 3) - 1.5,
    ]
    pairs += [shared / np.minimum(lengths[:, None], lengths), np.eye(len(flat)), next_below, next_below.T]
    return own, [*pairs, next_beside | next_beside.T]


def _offsets(points: Array, rules: Array) -> tuple[Array, Array, Array]:
    """Return the level rules that are near, how far below each point each lies, and if it reaches the point."""
    rules = rules[
        (rules[..., 1].max(axis=1) > points[:, 1].min() - FAR) & (rules[..., 1].min(axis=1) < points[:, 1].max() + FAR)
    ]
    rules = np.concatenate([rules, np.full((1, POINTS, 2), 1e6)])  # so that there is always one
    starts, stops = rules[:, 0, 0], rules[:, -1, 0]
    place = ((points[:, :1] - starts) / np.maximum(stops - starts, 1e-3)).clip(0, 1 - 1e-9) * (POINTS - 1)
    step, numbers = place.astype(int), np.arange(len(rules))
    at = rules[numbers, step, 1] + (place - step) * (rules[numbers, step + 1, 1] - rules[numbers, step, 1])
    return rules, at - points[:, 1:], (points[:, :1] > starts - 0.4) & (points[:, :1] < stops + 0.4)


def _between(offsets: Array, first: Array, second: Array | bool) -> Array:
    """Count the rules that part two pieces, and pass the one test at the one and the other at the other."""
    after, before = _single((offsets > 0) & first), _single((offsets < 0) & second)
    count = after @ before.T + _single((offsets > 0) & second) @ _single((offsets < 0) & first).T
    return np.minimum(count + count.T, 4) / 2


def _level_rules(flat: Array, rules: Array) -> _Part:
    rules, offsets, reaches = _offsets(flat[:, MIDDLE], rules)
    own, pairs = [], [_between(offsets, reaches, reaches), np.minimum(_between(offsets, reaches, True), 1)]
    for side in (1, -1):
        distances = np.where(reaches & (side * offsets > 0), side * offsets, FAR)
        near = distances.min(axis=1) < 3
        starts, stops = rules[distances.argmin(axis=1)][:, [0, -1], 0].T
        own += [
            _size(distances.min(axis=1)),
            near * _signed(flat[:, 0, 0] - starts),
            near * _signed(stops - flat[:, -1, 0]),
        ]
        # A short rule under a heading shows which columns it spans.
        over = (flat[:, MIDDLE, 0] > starts[:, None]) & (flat[:, MIDDLE, 0] < stops[:, None])
        pairs.append(near[:, None] * (2 * over - 1))
    return own, [*pairs, pairs[2].T]


def _upright_rules(flat: Array, rules: Array) -> _Part:
    _, offsets, reaches = _offsets(flat[:, MIDDLE, ::-1], rules)
    half = (flat[:, -1, 0] - flat[:, 0, 0]) / 2
    own = [
        _size(np.where(reaches & (side * offsets > 0), side * offsets - half[:, None], FAR).min(axis=1))
        for side in (1, -1)
    ]
    return own, [_between(offsets, reaches, reaches)]


def _print(pieces: Pieces) -> _Part:
    ground, known = np.log(pieces.ground + 0.05), pieces.weight > 0
    weight = np.log(np.maximum(pieces.weight, 1e-3) / (np.median(pieces.weight[known]) if known.any() else 1)) * known
    own = [np.tanh(4 * (ground - np.median(ground))), np.tanh(2 * weight), pieces.light != (pieces.light.mean() > 0.5)]
    return [*own, pieces.sideways, pieces.stray], [np.tanh(8 * np.abs(_apart(_single(ground))))]


def _agreement(cells: Membership) -> list[Array]:
    """Return whether two pieces share a table, and in it a row, and a column: more for surer cells."""
    both = (cells.table[:, None] == cells.table) * _single(np.minimum(cells.score[:, None], cells.score))
    meet = [(cells.slots[:, None, axis] < cells.slots[:, axis + 2]) for axis in range(2)]
    return [both, *(both * (2 * (each & each.T) - np.float32(1)) for each in meet)]


def _sightings(sightings: Sightings) -> _Part:
    ruled, boxed = _agreement(sightings.ruled), sightings.boxed or Membership.none(len(sightings.ruled.table))
    one_cell = (ruled[1] > 0) & (ruled[2] > 0)
    own = [sightings.ruled.score, *(np.log1p(each.sum(axis=1)) / 2 for each in (one_cell, ruled[1] > 0, ruled[2] > 0))]
    own += [np.minimum(((each < 0).sum(axis=1)), 3) / 3 for each in ruled[1:]]
    own += [boxed.score, boxed.score**4, np.array(sightings.boxed is not None), sightings.structured.score]
    return own, [*ruled, one_cell, _agreement(boxed)[0], *_agreement(sightings.structured)]


def _single(values: Array) -> Array:
    return np.asarray(values, np.float32)
