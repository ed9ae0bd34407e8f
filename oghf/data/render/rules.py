"""Draws the lines between cells."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from oghf.arrays import Array, Image
from oghf.data.render.layout import Layout
from oghf.data.render.paint import Colour, blend, log_uniform


@dataclass(frozen=True)
class Rule:
    """One grid line, centred on the middle of a pixel."""

    thickness: float
    strength: float = 1.0
    dash: tuple[int, int] | None = None  # period and inked length
    spread: int = 0  # a double rule's two lines lie this far to each side; each cell ends on its own


def random_rules(rng: Generator, layout: Layout, plain: bool) -> tuple[list[Rule], list[Rule]]:
    """Return a rule for each horizontal and each vertical grid line. `plain` ones are solid and all there."""
    puzzle = layout.kind == "puzzle"
    thickest = float(np.clip(layout.row_height / 7, 1.5, 7))
    faint = not plain and rng.random() < 0.25
    inner = Rule(log_uniform(rng, 0.9, thickest if rng.random() < 0.3 else 2), rng.uniform(0.2, 0.5) if faint else 1)
    heavy = Rule(min(inner.thickness * rng.uniform(1.5, 3.5), thickest * 1.5))
    double = Rule(min(inner.thickness, 1.6), inner.strength, spread=int(rng.integers(2, 5)))
    accent = double if rng.random() < 0.25 and layout.row_height > 20 and not puzzle else heavy
    horizontal, vertical = [inner] * len(layout.ys), [inner] * len(layout.xs)
    if not plain and rng.random() < 0.12:
        period = int(rng.integers(4, 14))
        dashed = replace(
            inner, strength=max(inner.strength, 0.6), dash=(period, int(period * rng.uniform(0.45, 0.8)) + 1)
        )
        for rules in ([horizontal], [vertical], [horizontal, vertical])[rng.integers(3)]:
            rules[1:-1] = [dashed] * (len(rules) - 2)
    if puzzle:
        horizontal[::3] = vertical[::3] = [heavy] * len(vertical[::3])
    if layout.kind == "label" and not plain:  # bars between its sections
        bar = Rule(layout.row_height * rng.uniform(0.1, 0.4))
        horizontal[1:-1] = [bar if rng.random() < 0.2 else rule for rule in horizontal[1:-1]]
    if accent is double and rng.random() < 0.3 and np.diff(layout.xs).min() > 20:
        return [double] * len(horizontal), [double] * len(vertical)
    if rng.random() < 0.4 or puzzle:
        horizontal[0] = horizontal[-1] = vertical[0] = vertical[-1] = accent
    if not puzzle:
        for rules, chance in ((horizontal, 0.3), (vertical, 0.12)):
            if rng.random() < chance:
                rules[1] = rules[rng.integers(len(rules))] = accent
        if not plain and len(vertical) > 2 and rng.random() < 0.14:  # open at the sides
            vertical[0] = vertical[-1] = Rule(1, 0)
    return horizontal, vertical


def _profile(rule: Rule) -> Array:
    """Return the rule's coverage across its width, an odd number of pixels."""
    reach = int(rule.thickness / 2 + rule.spread + 1)
    distance = np.abs(np.abs(np.arange(-reach, reach + 1)) - rule.spread)
    return (np.clip(rule.thickness / 2 + 0.5 - distance, 0, 1) * rule.strength).astype(np.float32)


def _wear(rng: Generator, length: int, longest_gap: float) -> Array:
    """Return the ink along a worn rule: uneven, with gaps."""
    knots = np.linspace(0, length, length // 40 + 2)
    ink = np.interp(np.arange(length), knots, rng.uniform(0.35, 1.2, len(knots))).clip(0, 1).astype(np.float32)
    for start in rng.integers(length, size=rng.poisson(length / 250)):
        ink[start : start + int(rng.uniform(2, longest_gap))] = 0
    return ink


def draw_rules(
    rng: Generator, canvas: Image, layout: Layout, rules: tuple[list[Rule], list[Rule]], colour: Colour, worn: bool
) -> None:
    owners = np.pad(layout.owners(), 1, constant_values=-1)
    directions = ((False, owners, layout.ys, layout.xs), (True, owners.T, layout.xs, layout.ys))
    for (upright, grid, positions, along), line_rules in zip(directions, rules, strict=True):
        parts = (grid[:-1] != grid[1:])[:, 1:-1]  # (lines, steps): does the line part two cells there?
        longest_gap = max(min(np.median(np.diff(along)) * 0.45, 36), 3)
        for position, rule, parted in zip(positions, line_rules, parts, strict=True):
            ink = np.append(np.repeat(parted, np.diff(along)), parted[-1]).astype(np.float32)
            if rule.dash:
                ink *= np.arange(len(ink)) % rule.dash[0] < rule.dash[1]
            if worn:
                ink *= _wear(rng, len(ink), longest_gap)
            coverage = np.outer(_profile(rule), ink)
            start = int(position) - len(coverage) // 2
            if upright:
                blend(canvas, coverage.T, start, int(along[0]), colour)
            else:
                blend(canvas, coverage, int(along[0]), start, colour)
