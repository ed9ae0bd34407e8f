"""Draws windows of pieces to train on."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oghf.data.links.augment import random_view
from oghf.data.links.example import Example
from oghf.data.links.generated import generated_example
from oghf.data.pages.page import random_page
from oghf.links.features import Features, Layout
from oghf.training.loss import Targets, targets_of

SIZES = {56: 0.45, 88: 0.4, 136: 0.15}  # the cost is the square of the size, so most are small
FEWEST, MOST = 4, 220  # pieces that are bent and straightened, to cut a window from


class Source(NamedTuple):
    examples: Sequence[Example] | None  # None: generated pages
    share: float


def random_window(rng: Generator, sources: Sequence[Source]) -> tuple[Features, Targets]:
    shares = np.array([source.share for source in sources])
    examples = sources[rng.choice(len(sources), p=shares / shares.sum())].examples
    while True:
        if examples is None:
            example = generated_example(rng, random_page(Random(int(rng.integers(2**62)))))
        else:
            example = examples[int(rng.integers(len(examples)))]
        if len(example.pieces) >= FEWEST:
            break
    if len(example.pieces) > MOST:
        start = _start(rng, len(example.pieces), MOST)
        example = example.take(np.argsort(example.pieces.centres[:, 1])[start : start + MOST])
    view = random_view(rng, example, examples is not None)
    assert view.sightings is not None
    layout, size = Layout(view.pieces, view.rules, view.sightings), rng.choice(list(SIZES), p=list(SIZES.values()))
    start = _start(rng, len(view.pieces), size)
    return layout.features(start, start + size), targets_of(view.truth[layout.order[start : start + size]])


def _start(rng: Generator, count: int, size: int) -> int:
    """The top, where headers are, comes up most."""
    spare = max(count - size, 0)
    return int(np.clip(rng.uniform(-0.7, 1.25) * spare, 0, spare))
