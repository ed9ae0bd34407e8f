import numpy as np

from oghf.detection.detector import BoxDetector, Inference
from oghf.detection.tables import detected_tables

PAGE = np.full((1000, 1000, 3), 255, np.uint8)


def seeing(*boxes, classes=("table",), scores=None):
    outputs = (
        np.array(boxes, float).reshape(-1, 4) / 1000,
        np.array(scores or [[0.9]] * len(boxes)).reshape(-1, len(classes)),
    )
    return BoxDetector(lambda _: outputs, classes, Inference(size=64))


def test_tables_come_in_reading_order_once_each_and_figures_not_at_all():
    boxes = [(10, 500, 400, 900), (10, 10, 400, 400), (500, 10, 900, 400)]
    scores = [[0.9, 0.8, 0], [0.6, 0, 0], [0, 0, 1]]
    detector = seeing(*boxes, classes=("Ruled Table", "borderless_table", "figure"), scores=scores)
    np.testing.assert_allclose([table.box for table in detected_tables(detector, PAGE)], [boxes[1], boxes[0]])


def test_a_weak_box_is_kept_only_when_asked_for():
    detector = seeing((10, 10, 400, 400), scores=[[0.15]])
    assert detected_tables(detector, PAGE) == []
    assert [round(table.score, 2) for table in detected_tables(detector, PAGE, 0.1)] == [0.15]
