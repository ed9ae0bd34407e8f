"""Scores boxes against labelled ones: cTDaR's figures by IoU, by ICS and by coverage of the truth, and COCO's AP."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.geometry.boxes import Boxes, coverage, iou
from oghf.metrics.average_precision import IOU_THRESHOLDS, average_precision
from oghf.metrics.matching import match_by_overlap

THRESHOLDS = (0.6, 0.7, 0.8, 0.9)
Measure = Callable[[Array, Array], Array]


class Outcome(NamedTuple):
    """One picture's boxes."""

    found: Boxes  # down to a low score, for AP
    true: Array  # (n, 4)
    classes: Array  # (n,)


def ics(found: Array, true: Array) -> Array:
    """The Information Coverage Score (SparseTableDet, equation 6), at a lambda of 0.5. Shape (found, true)."""
    return (coverage(found, true) + coverage(true, found).T) / 2


MEASURES: dict[str, Measure] = {"iou": iou, "ics": ics, "coverage": coverage}


def weighted_f1(f1s: Sequence[float]) -> float:
    """cTDaR's mean of the F1s at `THRESHOLDS`, each weighted by its threshold."""
    return float(np.average(f1s, weights=THRESHOLDS))


def score(outcomes: Sequence[Outcome], min_score: float) -> dict[str, Any]:
    """Return the figures in percent. AP ranks every box; the rest count those from `min_score` up."""
    sure = [each._replace(found=each.found.take(each.found.scores >= min_score)) for each in outcomes]
    empty = [each for each in sure if not len(each.true)]
    figures: dict[str, Any] = {name: _counted(sure, measure) for name, measure in MEASURES.items()}
    counts = {
        "pictures": len(sure),
        "empty": len(empty),
        "left_empty": sum(not len(each.found.scores) for each in empty),
    }
    return figures | _coco(outcomes) | counts


def _hits(outcome: Outcome, measure: Measure, thresholds: Sequence[float]) -> Array:
    """Return (thresholds, found) booleans."""
    found = outcome.found
    overlaps = measure(found.corners, outcome.true) * (found.classes[:, None] == outcome.classes)
    hits = np.zeros((len(thresholds), len(found.scores)), bool)
    for row, pairs in zip(hits, match_by_overlap(overlaps, found.scores, thresholds), strict=True):
        row[list(pairs)] = True
    return hits


def _counted(outcomes: Sequence[Outcome], measure: Measure) -> dict[str, Any]:
    hits = 100 * sum((_hits(each, measure, THRESHOLDS).sum(axis=1) for each in outcomes), np.zeros(len(THRESHOLDS)))
    found, true = sum(len(each.found.scores) for each in outcomes), sum(len(each.true) for each in outcomes)
    f1s = (2 * hits / max(found + true, 1)).tolist()
    precision, recall = ((hits / max(count, 1)).tolist() for count in (found, true))
    return {"precision": precision, "recall": recall, "f1": f1s, "weighted_f1": weighted_f1(f1s)}


def _coco(outcomes: Sequence[Outcome]) -> dict[str, float]:
    """The mean over the classes that are labelled, with no cap on detections."""
    true = _joined(each.classes for each in outcomes)
    if not len(true):
        return {"ap": 0.0, "ap50": 0.0, "ap75": 0.0}
    scores, classes = _joined(each.found.scores for each in outcomes), _joined(each.found.classes for each in outcomes)
    hits = np.concatenate([_hits(each, iou, IOU_THRESHOLDS) for each in outcomes], axis=1)
    by_class = [
        [average_precision(scores[classes == number], row[classes == number], count) for row in hits]
        for number, count in zip(*np.unique(true, return_counts=True), strict=True)
    ]
    means = 100 * np.mean(by_class, axis=0)
    return {"ap": float(means.mean()), "ap50": float(means[0]), "ap75": float(means[5])}


def _joined(arrays: Iterable[Array]) -> Array:
    return np.concatenate([np.empty(0), *arrays])
