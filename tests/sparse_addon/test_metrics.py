import contextlib
import io

import numpy as np
import pytest
import torch
from pycocotools.coco import COCO
from pycocotools.cocoeval import COCOeval
from torchvision.ops import box_iou, generalized_box_iou

from oghf.geometry.boxes import Boxes, coverage, iou
from sparse_addon import overlaps
from sparse_addon.metrics import Outcome, ics, score, weighted_f1

SMALL, LARGE = np.array([[10.0, 10, 50, 50]]), np.array([[0.0, 0, 70, 70]])


def outcome(found, true, scores=None, classes=None):
    found, true = np.array(found, float).reshape(-1, 4), np.array(true, float).reshape(-1, 4)
    scores = np.ones(len(found)) if scores is None else np.array(scores)
    return Outcome(Boxes(found, scores, np.array(classes or [0] * len(found), int)), true, np.zeros(len(true), int))


def random_boxes(rng, count):
    corners = rng.uniform(0, 60, (count, 2))
    return np.concatenate([corners, corners + rng.uniform(10, 60, (count, 2))], axis=1)


def test_the_weighted_f1_of_ctdar_s_winner():
    assert weighted_f1([96.97, 95.99, 95.14, 90.22]) == pytest.approx(94.23, abs=0.005)


def test_the_paper_s_square_within_a_square():
    assert iou(SMALL, LARGE).item() == pytest.approx(0.326, abs=0.001)
    assert ics(SMALL, LARGE).item() == ics(LARGE, SMALL).item() == pytest.approx(0.663, abs=0.001)
    assert (coverage(LARGE, SMALL).item(), coverage(SMALL, LARGE).item()) == pytest.approx((1, 16 / 49))


def test_the_losses_measure_what_the_metrics_and_torchvision_do():
    found, true = (random_boxes(np.random.default_rng(seed), 9) for seed in (1, 2))
    ours, theirs = torch.tensor(found), torch.tensor(true)
    torch.testing.assert_close(overlaps.iou(ours[:, None], theirs), box_iou(ours, theirs))
    torch.testing.assert_close(overlaps.giou(ours[:, None], theirs), generalized_box_iou(ours, theirs))
    np.testing.assert_allclose(overlaps.ics(ours[:, None], theirs), ics(found, true), atol=1e-9)
    np.testing.assert_allclose(overlaps.ics(ours[:, None], theirs, balance=1), coverage(found, true), atol=1e-9)


def test_nothing_scores_nothing():
    figures = score([outcome([], [])], 0.5)
    assert (figures["iou"]["weighted_f1"], figures["ap"], figures["empty"], figures["left_empty"]) == (0, 0, 1, 1)


def test_counts_are_summed_over_pages_and_matches_are_one_to_one():
    true = [0, 0, 100, 100]
    pages = [outcome([true, true], [true]), outcome([[0, 0, 100, 75]], [true, [0, 200, 9, 209]]), outcome([true], [])]
    figures = score(pages, 0.5)
    assert figures["iou"]["precision"] == [50, 50, 25, 25]
    assert figures["iou"]["recall"] == pytest.approx([200 / 3, 200 / 3, 100 / 3, 100 / 3])
    assert figures["iou"]["weighted_f1"] == pytest.approx((1.3 * 400 / 7 + 1.7 * 200 / 7) / 3)
    assert figures["ics"]["precision"] == [50, 50, 50, 25]  # the short box has an ICS of 0.875
    assert (figures["empty"], figures["left_empty"]) == (1, 0)


def test_a_box_too_large_loses_no_information():
    figures = score([outcome(LARGE, SMALL)], 0.5)
    assert [figures[name]["f1"] for name in ("iou", "ics", "coverage")] == [[0] * 4, [100, 0, 0, 0], [100] * 4]


def test_an_unsure_box_counts_for_ap_alone_and_another_class_not_at_all():
    unsure, other = score([outcome(SMALL, SMALL, [0.2])], 0.5), score([outcome(SMALL, SMALL, classes=[1])], 0.5)
    assert (unsure["iou"]["weighted_f1"], unsure["ap"], other["iou"]["weighted_f1"], other["ap"]) == (0, 100, 0, 0)


def test_ap_agrees_with_pycocotools():
    rng, outcomes, labels, results = np.random.default_rng(0), [], [], []
    for page in range(12):
        true, classes = random_boxes(rng, 4), rng.integers(2, size=4)
        found = Boxes(np.tile(true, (2, 1)) + rng.normal(0, 2, (8, 4)), rng.random(8), np.tile(classes, 2))
        outcomes.append(Outcome(found, true, classes))
        for records, boxes, numbers, scores in (
            (labels, true, classes, [1] * 4),
            (results, found[0], found[2], found[1]),
        ):
            for (x, y, right, bottom), number, sure in zip(boxes.tolist(), numbers.tolist(), scores, strict=True):
                place = {"bbox": [x, y, right - x, bottom - y], "area": 1, "iscrowd": 0, "score": sure}
                records.append({"id": len(records) + 1, "image_id": page, "category_id": number, **place})
    with contextlib.redirect_stdout(io.StringIO()):
        truth = COCO()
        pages, kinds = [{"id": page} for page in range(12)], [{"id": 0}, {"id": 1}]
        truth.dataset = {"info": {}, "images": pages, "categories": kinds, "annotations": labels}
        truth.createIndex()
        reference = COCOeval(truth, truth.loadRes(results), "bbox")
        reference.evaluate(), reference.accumulate(), reference.summarize()
    figures = score(outcomes, 0.5)
    assert [figures[name] for name in ("ap", "ap50", "ap75")] == pytest.approx(100 * reference.stats[:3])
