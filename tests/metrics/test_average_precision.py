import numpy as np
import pytest
from pycocotools import mask
from pycocotools.coco import COCO
from pycocotools.cocoeval import COCOeval

from oghf.data.labels import Label
from oghf.document import Cell, Page, Table
from oghf.metrics import figures, score_page

SIDE = 600


def notched_box(rng, left, top, slack):
    """An L on whole pixels: its raster has exactly its area, and its box has not."""
    edges = np.array([left, left + 15, left + 27, top, top + 11, top + 23])
    x0, x1, x2, y0, y1, y2 = edges + rng.integers(-slack, slack + 1, 6)
    return np.array([[x0, y0], [x2, y0], [x2, y1], [x1, y1], [x1, y2], [x0, y2]], dtype=float)


def picture(rng, count):
    """Return labels, and cells that are misplaced, missed, doubled or false, with many equal scores."""
    corners = [(10 + 28 * (index % 20), 10 + 24 * (index // 20)) for index in range(count + 3)]
    labels = [Label(notched_box(rng, *corner, 0)) for corner in corners[:count]]
    cells = [
        Cell(notched_box(rng, *corner, rng.choice([0, 1, 2, 5])), score=round(rng.random(), 1))
        for corner in corners
        for _ in range(rng.choice([0, 1, 2], p=[0.1, 0.8, 0.1]))
    ]
    return labels, cells


def as_coco(side):
    entries = [(image, item) for image, items in enumerate(side) for item in items]
    coco = COCO()
    coco.dataset = {
        "images": [{"id": image, "width": SIDE, "height": SIDE} for image in range(len(side))],
        "categories": [{"id": 1}],
        "annotations": [
            {"id": index, "image_id": image, "category_id": 1, "iscrowd": 0, "area": 1}
            | {"segmentation": mask.frPyObjects([item.polygon.ravel().tolist()], SIDE, SIDE)[0]}
            | {"score": getattr(item, "score", 1)}
            for index, (image, item) in enumerate(entries, 1)
        ],
    }
    coco.createIndex()
    return coco


@pytest.mark.parametrize("counts", [(0, 7, 40), (340, 130)])
def test_agrees_with_pycocotools_with_its_cap_lifted(counts):
    rng = np.random.default_rng(0)
    pictures = [picture(rng, count) for count in counts]
    reference = COCOeval(*map(as_coco, zip(*pictures, strict=True)), "segm")
    reference.params.maxDets, reference.params.areaRng = [10_000], [[0, 1e10]]
    reference.evaluate()
    reference.accumulate()
    precision = 100 * reference.eval["precision"]

    ours = figures(score_page(labels, Page(SIDE, SIDE, [Table(cells, (0, 0, 1, 1))])) for labels, cells in pictures)
    assert 20 < ours["ap50_95"] < ours["ap50"] < 95
    assert (ours["ap50"], ours["ap50_95"]) == pytest.approx((precision[0].mean(), precision.mean()), abs=1e-9)
