"""Judges each border between two regions whole, and joins the regions where it is no cell's border."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.cells.maps import region_means, shared_pixels

MIN_LENGTH = 3  # pixels; corners that merely touch are no border
# A logistic regression on the pictures of benchmarks/validation.py, rounded. Its terms: a constant; the rule map's
# mean along the border; the two sides' difference in table area; their greater table area; the instances' vote;
# whether the border stands alone; its faintness in the picture.
WEIGHTS = np.array([-1.7, 11.4, 5.5, -2.5, 1.3, -0.7, -4.3])
THRESHOLD = 0.0
SCRAP = 0.15  # of a cell's area


class Borders(NamedTuple):
    first: Array
    second: Array
    lengths: Array
    features: Array  # (borders, len(WEIGHTS))


def join_regions(regions: Array, edges: Array, owners: Array, contrast_map: Array) -> tuple[Array, Array]:
    """Return the joined regions, and for each how clear its closest decision was, from 0 to 1.

    `edges` is (2, H, W), and `owners` the map of the instances.
    """
    first, second, lengths, features = describe_borders(regions, edges, owners, contrast_map)
    log_odds = features @ WEIGHTS
    group = np.arange(regions.max() + 1, dtype=np.int32)
    weak = np.flatnonzero((log_odds < THRESHOLD) & (lengths >= MIN_LENGTH))
    for border in weak[np.argsort(log_odds[weak])]:
        a, b = group[first[border]], group[second[border]]
        # Earlier joins may have made their border longer, and stronger.
        between = ((group[first] == a) & (group[second] == b)) | ((group[first] == b) & (group[second] == a))
        if a != b and np.average(log_odds[between], weights=lengths[between]) < THRESHOLD:
            group[group == b] = a
    areas = np.bincount(regions.ravel())
    joined = np.bincount(group, areas)
    ends = np.sort([group[first], group[second]], axis=0)
    # Where a scrap was joined to a cell, the other decision would not have changed the grid.
    matters = (ends[0] != ends[1]) | (np.minimum(areas[first], areas[second]) > SCRAP * joined[ends[0]])
    ends, whole = np.unique(ends[:, matters], axis=1, return_inverse=True)
    totals = np.bincount(whole, lengths[matters], ends.shape[1])
    margins = np.abs(np.bincount(whole, (log_odds * lengths)[matters], ends.shape[1]) / totals - THRESHOLD)
    clarity, long = np.ones(len(group)), totals > 3 * MIN_LENGTH
    np.minimum.at(clarity, ends[:, long].ravel(), np.tile(np.tanh(margins[long] / 4), 2))
    return group[regions], clarity


def describe_borders(regions: Array, edges: Array, owners: Array, contrast_map: Array) -> Borders:
    rules, inside = edges
    count = int(regions.max()) + 1
    keys, samples, contrasts = [], [], []
    for near, far in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        a, b = regions[near], regions[far]
        border = (a != b) & (a > 0) & (b > 0)
        a, b = a[border].astype(np.int64), b[border].astype(np.int64)
        keys.append(np.minimum(a, b) * count + np.maximum(a, b))
        samples.append(np.maximum(rules[near][border], rules[far][border]))
        contrasts.append(contrast_map[near][border])
    pairs, pair_of, lengths = np.unique(np.concatenate(keys), return_inverse=True, return_counts=True)
    sides, values = np.stack([pairs // count, pairs % count]), np.concatenate(samples)
    strength = np.bincount(pair_of, values, len(pairs)) / lengths
    areas = region_means(regions, inside)[sides]
    features = [np.ones(len(pairs)), strength, np.abs(areas[0] - areas[1]), areas.max(axis=0)]
    features += [_instances_vote(regions, owners, sides), _stands_alone(sides, lengths)]
    contrast = np.bincount(pair_of, np.concatenate(contrasts), len(pairs)) / lengths + 0.01
    features.append(_faintness(contrast, strength) * (areas.min(axis=0) > 0.5))  # a table's open side has no rule
    return Borders(sides[0], sides[1], lengths, np.column_stack(features))


def _faintness(contrast: Array, strength: Array) -> Array:
    """Return 0 to 1: how far under the usual rule's contrast a border is. Seams in a PDF's shading are near 1."""
    usual = np.median(contrast[strength > 0.7]) if (strength > 0.7).any() else 0.01
    return (np.log(usual / contrast / 3) / np.log(3)).clip(0, 1)


def _stands_alone(sides: Array, lengths: Array) -> Array:
    """Flag the borders that no line continues at either end, as with a bracket that reaches both rules of its row."""
    neighbours = defaultdict(set)
    for a, b in sides[:, lengths > 2 * MIN_LENGTH].T.tolist():
        neighbours[a].add(b)
        neighbours[b].add(a)
    return np.array([len(neighbours[a] & neighbours[b]) > 1 for a, b in sides.T.tolist()], bool)


def _instances_vote(regions: Array, owners: Array, sides: Array) -> Array:
    """Return 1 where the two sides lie in different instances, -1 where in the same, and otherwise 0."""
    region, instance, pixels = shared_pixels(regions, owners)
    most = pixels > 0.5 * np.bincount(region, pixels)[region]
    main = np.zeros(regions.max() + 1, int)
    main[region[most]] = instance[most]
    first, second = main[sides]
    return ((first > 0) & (second > 0)) * np.where(first == second, -1, 1)
