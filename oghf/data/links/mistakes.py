"""The mistakes that finding pieces and rules in a picture makes, put into a flat example."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from oghf.arrays import Array
from oghf.data.links.example import OUTSIDE, RIGHT, TOP, UNKNOWN, Example
from oghf.geometry.centre_lines import POINTS, lengths_of, straight_lines
from oghf.text.pieces import Pieces, Rules


def with_split_pieces(rng: Generator, example: Example) -> Example:
    """Part some pieces at a space between words."""
    pieces, lengths = example.pieces, lengths_of(example.pieces.lines) / example.pieces.unit
    share = rng.choice([0, 0, 0.005, 0.02, 0.08])
    chosen = np.flatnonzero((lengths > 2.2) & (rng.random(len(pieces)) < share * np.minimum(lengths, 6) / 3))
    old, lines = pieces.lines[chosen], pieces.lines.copy()
    gap = rng.uniform(0.1, 0.3, len(chosen)) / lengths[chosen]
    at = (0.7 + rng.random(len(chosen)) * (lengths[chosen] - 1.4)) / lengths[chosen]
    lines[chosen] = _part(old, 0 * at, at - gap)
    rest = replace(pieces.take(chosen), lines=_part(old, at + gap, 0 * at + 1))
    return replace(example, pieces=replace(pieces, lines=lines)).with_extra(rest, example.truth[chosen])


def _part(lines: Array, start: Array, stop: Array) -> Array:
    chords = lines[:, -1] - lines[:, 0]
    return straight_lines(lines[:, 0] + chords * start[:, None], lines[:, 0] + chords * stop[:, None])


def with_joined_pieces(rng: Generator, example: Example) -> Example:
    """Join some neighbours that all but touch. Where that crosses a cell's border, no row or column is right."""
    pieces, truth = example.pieces, example.truth.copy()
    apart = (pieces.lines[None, :, 0] - pieces.lines[:, None, -1]) / pieces.unit
    close = (np.abs(apart[..., 1]) < 0.2) & (apart[..., 0] > 0) & (apart[..., 0] < 0.5)
    lines, kept = pieces.lines.copy(), np.ones(len(pieces), bool)
    for first, second in np.argwhere(close & (rng.random(close.shape) < rng.choice([0, 0.05, 0.3]))).tolist():
        if kept[first] and kept[second]:
            lines[first], kept[second] = np.linspace(lines[first, 0], lines[second, -1], POINTS), False
            if (truth[first] != truth[second]).any():
                truth[first, TOP : RIGHT + 1] = UNKNOWN
    return replace(example, pieces=replace(pieces, lines=lines), truth=truth).take(kept)


def with_lost_and_false_pieces(rng: Generator, example: Example) -> Example:
    pieces, unit = example.pieces, example.pieces.unit
    short = lengths_of(pieces.lines) < unit
    stray = pieces.stray | (short & (rng.random(len(pieces)) < rng.choice([0.02, 0.1, 0.6])))
    kept = rng.random(len(pieces)) > rng.choice([0, 0, 0, 0.01, 0.03]) * (1 + 5 * short)
    kept[:2] = True
    example = replace(example, pieces=replace(pieces, stray=stray)).take(kept)
    count = rng.choice([0, 0, 1, 2, 6])
    centres = pieces.centres[rng.integers(len(pieces), size=count)] + rng.normal(0, (8, 2), (count, 2)) * unit
    clear = (np.abs(centres[:, None, None] - pieces.lines).max(axis=3) > 0.7 * unit).all(axis=(1, 2))
    centres, halves = centres[clear], rng.uniform(0.08, 0.5, (clear.sum(), 1)) * (unit, 0)
    dirt = Pieces.of(
        straight_lines(centres - halves, centres + halves),
        np.full(len(centres), unit),
        ground=[np.median(pieces.ground)] * len(centres),
        stray=rng.random(len(centres)) < 0.85,
    )
    return example.with_extra(dirt, np.tile(OUTSIDE, (len(centres), 1)))


def with_wrong_rules(rng: Generator, rules: Rules, pieces: Pieces, creased: bool) -> Rules:
    """Rules fade and break. Creases, the sheet's edges and the desk add others."""
    lost, broken = rng.choice([0, 0, 0, 0.1, 0.4, 1]), rng.choice([0, 0, 0.1, 0.5])
    low, high = pieces.centres.min(axis=0), pieces.centres.max(axis=0)
    both = []
    for axis, lines in enumerate((rules.level, rules.upright)):
        lines = lines[rng.random(len(lines)) >= lost]
        cut = rng.random(len(lines)) < broken
        stop, start = np.sort(rng.random((2, cut.sum())) * 0.3, axis=0) + rng.random(cut.sum()) * 0.7
        parts = [lines[~cut], _part(lines[cut], 0 * stop, stop), _part(lines[cut], start, 0 * start + 1)]
        count = rng.choice([0, 1, 3, 10]) if creased else rng.choice([0, 0, 0, 1])
        centres, angles = rng.uniform(low, high, (count, 2)), axis * np.pi / 2 + rng.normal(0, 0.15, count)
        halves = (
            np.column_stack([np.cos(angles), np.sin(angles)]) * np.exp(rng.uniform(0, 2.5, (count, 1))) * pieces.unit
        )
        lines = np.concatenate([*parts, straight_lines(centres - halves, centres + halves)])
        both.append(lines[lengths_of(lines) > 1.6 * pieces.unit])
    return Rules(*both)


def as_measured(rng: Generator, pieces: Pieces, roughness: float) -> Pieces:
    """Blur the places, heights and shades. `roughness` is 1 for an ordinary photo."""
    count, unit = len(pieces), pieces.unit * roughness
    ends = rng.normal(0, (0.05, 0.03), (2, count, 2)) * (1 + 3 * (rng.random((2, count, 1)) < 0.03)) * unit
    ends[..., 0] *= np.minimum(lengths_of(pieces.lines) / pieces.unit, 1)
    lines = pieces.lines + straight_lines(*ends) + rng.normal(0, 0.03, (count, 1, 2)) * (0, unit)
    light = np.tanh((pieces.centres - pieces.centres[rng.integers(count)]) @ rng.normal(0, 0.3, 2) / pieces.unit)
    shade = np.exp(roughness * (rng.choice([0, 0.1, 0.4]) * light + rng.normal(0, 0.015, count)))
    heights = pieces.heights * np.exp(rng.normal(0, 0.08 * roughness, count))
    weight = pieces.weight * np.exp(rng.normal(0, 0.1 * roughness, count))
    return replace(pieces, lines=lines, heights=heights, ground=pieces.ground * shade, weight=weight)
