"""Judges each border between two regions whole, and joins the regions where it is no cell's border."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.cells.maps import Runs, shared_pixels
from oghf.geometry.disjoint_sets import DisjointSets

MIN_LENGTH = 3  # pixels; corners that merely touch are no border
# A logistic regression, as `benchmarks/fit_borders.py --source TCR_LABELS` prints it. Its terms: a constant; the rule
# map's mean along the border; the two sides' difference in table area; their greater table area; the instances' vote;
# whether the border stands alone; its faintness in the picture.
WEIGHTS = np.array([-4.0, 10.0, 4.7, -0.4, 1.2, -0.3, 1.6])
THRESHOLD = 0.0
SCRAP = 0.15  # of a cell's area


class Borders(NamedTuple):
    first: Array
    second: Array
    lengths: Array
    features: Array  # (borders, len(WEIGHTS))


def join_regions(
    regions: Array, rules: Array, inside: Array, owners: Array, contrast_map: Array
) -> tuple[Array, Array]:
    """Return the joined regions, and for each how clear its closest decision was, from 0 to 1.

    `owners` is the map of the instances.
    """
    runs = Runs(regions)
    first, second, lengths, features = _describe_borders(regions, rules, runs.means(inside), owners, contrast_map)
    log_odds = features @ WEIGHTS
    group = join_weak(runs.count, first, second, lengths, log_odds)
    areas = runs.areas()
    joined = np.bincount(group, areas)
    ends = np.sort([group[first], group[second]], axis=0)
    # Where a scrap was joined to a cell, the other decision would not have changed the grid.
    matters = (ends[0] != ends[1]) | (np.minimum(areas[first], areas[second]) > SCRAP * joined[ends[0]])
    ends, whole = np.unique(ends[:, matters], axis=1, return_inverse=True)
    totals = np.bincount(whole, lengths[matters], ends.shape[1])
    margins = np.abs(np.bincount(whole, (log_odds * lengths)[matters], ends.shape[1]) / totals - THRESHOLD)
    clarity, long = np.ones(len(group)), totals > 3 * MIN_LENGTH
    np.minimum.at(clarity, ends[:, long].ravel(), np.tile(np.tanh(margins[long] / 4), 2))
    return runs.looked_up(group), clarity


def join_weak(count: int, first: Array, second: Array, lengths: Array, log_odds: Array) -> Array:
    """Return each region's group. The weakest border goes first, unless earlier joins have made it strong."""
    groups = DisjointSets(count)
    evidence: list[dict[int, float]] = [{} for _ in range(count)]  # for each group's border with each neighbour
    for a, b, total in zip(first.tolist(), second.tolist(), ((log_odds - THRESHOLD) * lengths).tolist(), strict=True):
        evidence[a][b] = evidence[b][a] = total
    weak = np.flatnonzero((log_odds < THRESHOLD) & (lengths >= MIN_LENGTH))
    for border in weak[np.argsort(log_odds[weak])].tolist():
        a, b = groups.find(int(first[border])), groups.find(int(second[border]))
        if a != b and evidence[a][b] < 0:
            groups.join(a, b)
            for other, total in evidence[b].items():
                del evidence[other][b]
                if other != a:
                    evidence[a][other] = evidence[other][a] = evidence[a].get(other, 0) + total
    return np.array([groups.find(region) for region in range(count)], np.int32)


def _describe_borders(regions: Array, rules: Array, insides: Array, owners: Array, contrast_map: Array) -> Borders:
    """`insides` is each region's mean table area."""
    count, width, flat = len(insides), regions.shape[1], regions.ravel()
    keys, samples, contrasts = [], [], []
    for step in (width, 1):  # to the pixel below, and to the next
        near = np.flatnonzero(flat[:-step] != flat[step:])
        near = near[(flat[near] > 0) & (flat[near + step] > 0) & ((step > 1) | ((near + 1) % width > 0))]
        a, b = flat[near].astype(np.int64), flat[near + step]
        keys.append(np.minimum(a, b) * count + np.maximum(a, b))
        samples.append(np.maximum(rules.take(near), rules.take(near + step)))
        contrasts.append(contrast_map.take(near))
    pairs, pair_of, lengths = np.unique(np.concatenate(keys), return_inverse=True, return_counts=True)
    sides, values = np.stack([pairs // count, pairs % count]), np.concatenate(samples)
    strength = np.bincount(pair_of, values, len(pairs)) / lengths
    areas = insides[sides]
    features = [np.ones(len(pairs)), strength, np.abs(areas[0] - areas[1]), areas.max(axis=0)]
    features += [_instances_vote(regions, count, owners, sides), _stands_alone(sides, lengths)]
    contrast = np.bincount(pair_of, np.concatenate(contrasts), len(pairs)) / lengths + 0.01
    features.append(_faintness(contrast, strength) * (areas.min(axis=0) > 0.5))  # a table's open side has no rule
    return Borders(sides[0], sides[1], lengths, np.column_stack(features))


def _faintness(contrast: Array, strength: Array) -> Array:
    """Return 0 to 1: how far under the usual rule's contrast a border is."""
    usual = np.median(contrast[strength > 0.7]) if (strength > 0.7).any() else 0.01
    return (np.log(usual / contrast / 3) / np.log(3)).clip(0, 1)


def _stands_alone(sides: Array, lengths: Array) -> Array:
    """Flag the borders that no line continues at either end, as with a bracket that reaches both rules of its row."""
    neighbours = defaultdict(set)
    for a, b in sides[:, lengths > 2 * MIN_LENGTH].T.tolist():
        neighbours[a].add(b)
        neighbours[b].add(a)
    return np.array([len(neighbours[a] & neighbours[b]) > 1 for a, b in sides.T.tolist()], bool)


def _instances_vote(regions: Array, count: int, owners: Array, sides: Array) -> Array:
    """Return 1 where the two sides lie in different instances, -1 where in the same, and otherwise 0."""
    region, instance, pixels = shared_pixels(regions, owners)
    most = pixels > 0.5 * np.bincount(region, pixels)[region]
    main = np.zeros(count, int)
    main[region[most]] = instance[most]
    first, second = main[sides]
    return ((first > 0) & (second > 0)) * np.where(first == second, -1, 1)
