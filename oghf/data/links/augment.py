"""Turns a flat example into one view of it: typed in a PDF, scanned, or bent and photographed."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from oghf.data.deform import similarity
from oghf.data.links import mistakes, sightings
from oghf.data.links.example import HEADER, LEFT, RIGHT, TABLE, TOP, Example
from oghf.data.warps import Chain, Crumple, Warp, random_warp
from oghf.geometry.centre_lines import lengths_of
from oghf.links.evidence import Membership, Sightings
from oghf.text.pieces import Pieces, Rules

BENDS = {"wave": 0.2, "cylinder": 0.17, "curl": 0.2, "fold": 0.18, "crumple": 0.15, "perspective": 0.1}
FILLED = 0.85  # the ground that a PDF's piece has on any fill


def random_view(rng: Generator, example: Example, measured: bool) -> Example:
    """`measured` pieces came from pixels, and have their flaws already."""
    if example.sightings is not None:  # a user's own picture, with all its evidence
        seen = example.sightings._replace(boxed=None) if rng.random() < 0.2 else example.sightings
        return replace(example, pieces=_restyled(rng, mistakes.as_measured(rng, example.pieces, 0.5)), sightings=seen)
    kind = rng.choice(["typed", "flat", "bent"], p=[0.12, 0.48, 0.4] if measured else [0.25, 0.2, 0.55])
    typed, bent = kind == "typed", kind == "bent"
    example = mistakes.with_split_pieces(rng, example)
    if not typed and (bent or not measured):
        example = mistakes.with_lost_and_false_pieces(rng, mistakes.with_joined_pieces(rng, example))
    count, pieces, rules = len(example.pieces), example.pieces, example.rules
    ruled = sightings.ruled_cells(rng, example, typed)
    structured = sightings.detected_structure(rng, example, bent) if rng.random() < 0.1 else Membership.none(count)
    if typed:
        example = _with_narrow_sections(example)
        ground = np.where(pieces.ground < 0.97, FILLED, 1)
        pieces = Pieces.of(pieces.lines, pieces.heights, ground=ground, sideways=pieces.sideways)
        if measured:
            pieces = replace(pieces, heights=np.where(pieces.sideways, pieces.heights, pieces.unit))
    elif bent or not measured:
        rules = mistakes.with_wrong_rules(rng, rules, pieces, bent)
        pieces = mistakes.as_measured(
            rng, pieces, rng.uniform(0.4, 1.3) * (1 if bent else 0.6) * (0.6 if measured else 1)
        )
    if bent:
        pieces, rules = _bent(rng, pieces, rules)
    unboxed = rng.random() < (0.9 if typed else 0.2)
    boxed = None if unboxed else sightings.detected_boxes(rng, pieces, example.truth[:, TABLE], bent)
    return Example(_restyled(rng, pieces), rules, example.truth, Sightings(ruled, boxed, structured))


def _with_narrow_sections(example: Example) -> Example:
    """In a PDF, a section's title that keeps to the first column, with no rule to say otherwise, spans nothing."""
    truth, lines = example.truth.copy(), example.pieces.lines
    for piece in np.flatnonzero((truth[:, LEFT] == 0) & (truth[:, RIGHT] > 1) & (truth[:, HEADER] == 0)).tolist():
        table = truth[:, TABLE] == truth[piece, TABLE]
        row, others = table & (truth[:, TOP] == truth[piece, TOP]), lines[table & (truth[:, LEFT] > 0), 0, 0]
        if (
            not (truth[row, LEFT] > 0).any()
            and lines[row, -1, 0].max() < others.min(initial=np.inf)
            and not len(example.rules.upright)
        ):
            truth[piece, RIGHT] = 1
    return replace(example, truth=truth)


def _restyled(rng: Generator, pieces: Pieces) -> Pieces:
    """Fonts, and ways of measuring them, differ in how high a line is."""
    heights, weight = pieces.heights * np.exp(rng.normal(0, 0.09)), pieces.weight * (rng.random() < 0.9)
    return replace(pieces, heights=heights, weight=weight)


def _bent(rng: Generator, pieces: Pieces, rules: Rules) -> tuple[Pieces, Rules]:
    points = pieces.lines.reshape(-1, 2)
    size = np.maximum(np.ptp(points, axis=0) * rng.uniform(1, 1.3, 2), 12 * pieces.unit)
    size[1] = max(size[1], size[0] * rng.choice([0.2, 1.3]))  # the picture may be a crop, or the whole sheet
    corner = points.min(axis=0) - rng.random(2) * (size - np.ptp(points, axis=0))
    zoom = 1000 / size.max()  # the warps' small radii are in pixels
    kinds = rng.choice(list(BENDS), rng.choice([1, 1, 2]), replace=False, p=list(BENDS.values())).tolist()
    kinds += ["perspective"] * ("perspective" not in kinds and rng.random() < 0.6)
    width, height = size * zoom
    steps: list[Warp] = [similarity(zoom, 0, corner, (0, 0)), random_warp(rng, width, height, kinds)]
    if "crumple" in kinds:
        steps.append(_wrinkles(rng, pieces.unit * zoom))
    warp = Chain([*steps, similarity(1, rng.normal(0, 0.1), (0, 0), (0, 0))])
    half = np.column_stack([0 * pieces.heights, pieces.heights / 2])
    groups = [pieces.lines, rules.level, rules.upright, pieces.centres - half, pieces.centres + half]
    moved = np.split(
        warp.forward(np.concatenate([each.reshape(-1, 2) for each in groups])),
        np.cumsum([each.size // 2 for each in groups]),
    )
    lines, level, upright, tops, bottoms = (new.reshape(old.shape) for new, old in zip(moved, groups, strict=False))
    (x, y), (across, down) = (lines[:, -1] - lines[:, 0]).T, (bottoms - tops).T
    heights = np.abs(x * down - y * across) / np.maximum(lengths_of(lines), 1e-6)
    heights = np.maximum(heights, 0.3 * pieces.heights * zoom)
    return replace(pieces, lines=lines, heights=heights), Rules(level, upright)


def _wrinkles(rng: Generator, unit: float) -> Warp:
    frequencies, angles = 2 * np.pi / (unit * rng.uniform(5, 22, (6, 1))), rng.uniform(0, 2 * np.pi, (6, 1))
    amplitudes = rng.normal(0, rng.uniform(0.01, 0.05), (6, 2)) / frequencies
    columns = [frequencies * np.cos(angles), frequencies * np.sin(angles), rng.uniform(0, 7, (6, 1)), amplitudes]
    return Crumple(np.hstack(columns).tolist())
