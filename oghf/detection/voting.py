"""CDeC-Net's test at several scales: a box counts only if enough of them find it."""

from collections.abc import Sequence

import numpy as np

from oghf.geometry.boxes import Boxes, iou

SAME_IOU = 0.6


def vote(ballots: Sequence[Boxes], least: int) -> Boxes:
    """Return the boxes that `least` ballots share. Each is the mean of its votes, weighted by their scores."""
    boxes = Boxes(*map(np.concatenate, zip(*ballots, strict=True)))
    voters = np.repeat(np.arange(len(ballots)), [len(ballot.scores) for ballot in ballots])
    same = (iou(boxes.corners, boxes.corners) >= SAME_IOU) & (boxes.classes[:, None] == boxes.classes)
    order, free = np.argsort(-boxes.scores, kind="stable"), np.ones(len(voters), bool)
    corners, scores, classes = [], [], []
    for index in order.tolist():
        alike = order[(same[index] & free)[order]]
        votes = alike[np.unique(voters[alike], return_index=True)[1]]  # each ballot's best
        if free[index] and len(votes) >= least:
            free[alike] = False
            corners.append(np.average(boxes.corners[votes], axis=0, weights=boxes.scores[votes] + 1e-9))
            scores.append(boxes.scores[votes].mean())
            classes.append(boxes.classes[index])
    return Boxes(np.array(corners).reshape(-1, 4), np.array(scores), np.array(classes, int))
