"""Whether scores are the probabilities that they claim to be."""

from collections.abc import Sequence

import numpy as np

from oghf.arrays import Array


def print_reliability(scores: Array, right: Array, edges: Sequence[float]) -> None:
    for number in np.unique(bins := np.digitize(scores, edges)):
        own = bins == number
        print(f"score {scores[own].mean():.2f}: {right[own].mean():.2f} right of {own.sum()}")
