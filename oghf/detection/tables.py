"""Tables from a detector's boxes."""

from collections.abc import Sequence

import numpy as np

from oghf.arrays import Image
from oghf.detection.detector import BoxDetector
from oghf.document import Table
from oghf.geometry.boxes import Boxes, suppress
from oghf.geometry.reading_order import in_reading_order


def boxed(found: Boxes, classes: Sequence[str]) -> list[Table]:
    """Return tables that have boxes and no cells. They have a category if there is more than one."""
    names = [classes[number] if len(classes) > 1 else None for number in found.classes]
    boxes = zip(found.corners.tolist(), found.scores.tolist(), names, strict=True)
    return in_reading_order([Table([], tuple(box), score, category=name) for box, score, name in boxes])


def detected_tables(detector: BoxDetector, image: Image, min_score: float | None = None) -> list[Table]:
    """Return what the detector calls a table. One that two of its classes claim is listed once."""
    found, inference = detector.find(image, min_score), detector.inference
    found = found.take(np.isin(found.classes, detector.table_classes()))
    return boxed(suppress(found, inference.nms_iou, inference.nms_inside, by_class=False), detector.classes)
