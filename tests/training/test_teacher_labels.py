import cv2
import numpy as np

from oghf.data.formats import read_labels, write_labels
from oghf.data.labels import Label, LabelledImage
from oghf.training.teacher_labels import label_pages
from oghf.weights import ONNX_WEIGHTS
from tests.drawing import draw_table, paper


def boxed(left, top, right, bottom):
    return Label(np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float32), "table")


def test_the_boxes_overrule_the_teacher(tmp_path):
    page = paper(480, 640)
    for top in (30, 230, 480):
        draw_table(page, [40, 170, 300, 440], [top, top + 40, top + 80, top + 120])
    whole, read_in_part = boxed(40, 30, 440, 150), boxed(40, 230, 440, 450)
    pages = []
    for name, labels in (("a.png", [whole, read_in_part]), ("b.png", [read_in_part])):
        cv2.imwrite(str(tmp_path / name), page)
        pages.append(LabelledImage(tmp_path / name, 480, 640, labels))
    label_pages(ONNX_WEIGHTS, [write_labels(pages, tmp_path / "boxes", "coco")], tmp_path / "out")

    (labelled,) = read_labels(tmp_path / "out")
    assert len(labelled.labels) == 9
    assert max(label.polygon[:, 1].max() for label in labelled.labels) < 153
    shown = cv2.imread(str(labelled.path))
    assert shown[200:460].min() == 255
    assert np.array_equal(shown[:200], page[:200]) and np.array_equal(shown[460:], page[460:])
