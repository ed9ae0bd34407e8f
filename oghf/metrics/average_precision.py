"""COCO's average precision, without its cap of 100 detections a picture."""

import numpy as np

from oghf.arrays import Array

IOU_THRESHOLDS: list[float] = np.linspace(0.5, 0.95, 10).tolist()
_RECALLS = np.linspace(0, 1, 101)


def average_precision(scores: Array, hits: Array, labelled: int) -> float:
    """Return the mean, over 101 levels of recall, of the best precision that reaches each.

    `scores` and `hits` have an entry for each detection in the whole set. Equal scores keep their order.
    """
    true_so_far = hits[np.argsort(-scores, kind="stable")].cumsum()
    precision = true_so_far / np.arange(1, len(hits) + 1)
    best_from_here = np.maximum.accumulate(precision[::-1])[::-1]
    first_reaching = np.searchsorted(true_so_far / labelled, _RECALLS)
    return float(best_from_here[first_reaching[first_reaching < len(hits)]].sum() / len(_RECALLS))
