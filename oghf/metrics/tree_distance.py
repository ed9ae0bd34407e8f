"""Edit distance between ordered trees: Zhang and Shasha's recurrence (1989), on whole arrays.

A table has thousands of subtrees but only a few sizes of them, so many pairs of subtrees of two given sizes are solved
in one pass. Time and memory grow with the product of the node counts.
"""

from collections.abc import Iterator

import numpy as np

from oghf.arrays import Array

_BATCH_NODES = 512  # a side; bounds the memory of one pass


def tree_distance(sizes_a: Array, sizes_b: Array, substitution: Array) -> float:
    """Return the cheapest way from one tree to the other. Inserting or deleting a node costs 1.

    Nodes are in post-order, and `sizes` counts the nodes of each one's subtree, so the subtree of node `i` is
    `i - sizes[i] + 1` to `i`. `substitution` has shape (len(a), len(b)).
    """
    distance = np.full(substitution.shape, np.inf)  # between the subtrees of every two nodes
    batches_b = list(_batches(sizes_b))
    for roots_a in _batches(sizes_a):
        for roots_b in batches_b:
            apart, children = _forest_distances(roots_a, roots_b, sizes_a, sizes_b, distance)
            pairs = np.ix_(roots_a, roots_b)
            distance[pairs] = np.minimum(apart, children + substitution[pairs])
    return float(distance[-1, -1])


def _batches(sizes: Array) -> Iterator[Array]:
    """Yield the roots of subtrees of one size, the smallest subtrees first."""
    for size in np.unique(sizes):
        roots = np.flatnonzero(sizes == size)
        step = max(_BATCH_NODES // size, 1)
        yield from (roots[start : start + step] for start in range(0, len(roots), step))


def _forest_distances(
    roots_a: Array, roots_b: Array, sizes_a: Array, sizes_b: Array, distance: Array
) -> tuple[Array, Array]:
    """Return the cost for each two subtrees if their roots are not paired, and the cost for their children alone.

    Needs `distance` for all smaller subtrees. For the roots themselves it is still infinite, which keeps them apart.
    """
    size_a, size_b = sizes_a[roots_a[0]], sizes_b[roots_b[0]]
    each_a, each_b = np.arange(len(roots_a))[:, None, None], np.arange(len(roots_b))[None, :, None]
    steps = np.arange(size_b + 1)
    nodes_b = roots_b[:, None] - size_b + steps[1:]  # (len(roots_b), size_b)
    before_b = steps[1:] - sizes_b[nodes_b]  # how many nodes precede each one's subtree

    # forest[x, a, b, y]: from the first x nodes of subtree a to the first y nodes of subtree b.
    forest = np.empty((size_a + 1, len(roots_a), len(roots_b), size_b + 1))
    forest[0] = steps
    for x in range(1, size_a + 1):
        node_a = (roots_a - size_a + x)[:, None, None]
        paired = forest[x - sizes_a[node_a], each_a, each_b, before_b] + distance[node_a, nodes_b]
        best = forest[x - 1] + 1
        np.minimum(best[..., 1:], paired, out=best[..., 1:])
        forest[x] = np.minimum.accumulate(best - steps, axis=-1) + steps  # runs of insertions
    return forest[-1, ..., -1], forest[-2, ..., -2]
