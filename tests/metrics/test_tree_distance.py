from functools import cache

import numpy as np
import pytest

from oghf.metrics import tree_distance as module


def random_tree(rng, count):
    """Return the subtree sizes, in post-order, of a tree of any shape."""
    sizes = []
    while len(sizes) < count - 1:
        sizes += random_tree(rng, int(rng.integers(1, count - len(sizes))))
    return [*sizes, count]


def by_definition(sizes_a, sizes_b, substitution):
    @cache
    def between(a, b):
        """Of two forests, as ranges of nodes. Their last roots are deleted, inserted or paired."""
        if not a or not b:
            return len(a) + len(b)
        x, y = sizes_a[a[-1]], sizes_b[b[-1]]
        paired = between(a[:-x], b[:-y]) + between(a[-x:-1], b[-y:-1]) + substitution[a[-1], b[-1]]
        return min(between(a[:-1], b) + 1, between(a, b[:-1]) + 1, paired)

    return between(range(len(sizes_a)), range(len(sizes_b)))


@pytest.mark.parametrize("batch", [2, 512])
def test_agrees_with_the_definition(monkeypatch, batch):
    monkeypatch.setattr(module, "_BATCH_NODES", batch)
    rng = np.random.default_rng(batch)
    for _ in range(60):
        a, b = (np.array(random_tree(rng, int(rng.integers(1, 13)))) for _ in range(2))
        substitution = rng.choice([0, 0.3, 1, 3], (len(a), len(b)))
        assert module.tree_distance(a, b, substitution) == pytest.approx(by_definition(a, b, substitution))
