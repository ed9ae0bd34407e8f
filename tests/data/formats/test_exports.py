"""Labels as Roboflow, CVAT and cTDaR have them."""

import json

import cv2
import numpy as np
import pytest
import shapely
from pycocotools import mask as coco_masks

from oghf.cli import main
from oghf.data.formats import read_labels
from oghf.data.formats.read import read_label_set

CELL = {"image_id": 1, "category_id": 1, "bbox": [60, 40, 80, 20], "segmentation": []}
QUARTER_TURN = [[110, 10], [110, 90], [90, 90], [90, 10]]  # the top left corner goes up, and to the right


@pytest.fixture
def coco(put):
    def write(*annotations, categories=({"id": 1, "name": "cell"},)):
        put("set/a.png")
        images = [{"id": 1, "file_name": "a.png"}]
        content = {"images": images, "categories": categories, "annotations": [CELL | each for each in annotations]}
        return put("set/_annotations.coco.json", json.dumps(content))

    return write


def test_roboflows_root_is_no_class_unless_it_is_used(coco):
    categories = [
        {"id": 0, "name": "my-project", "supercategory": "none"},
        {"id": 1, "name": "cell", "supercategory": "my-project"},
        {"id": 2, "name": "stamp", "supercategory": "my-project"},
        {"id": 3, "name": "_background_"},
    ]
    assert read_label_set(coco({}, categories=categories)).categories == ["cell", "stamp"]
    used = coco({}, {"category_id": 0}, categories=categories)
    assert read_label_set(used).categories == ["my-project", "cell", "stamp"]


def test_cvats_rotation_turns_a_box_clockwise_about_its_centre(coco, put):
    (image,) = read_labels(coco({"attributes": {"occluded": False, "rotation": 90.0}}))
    np.testing.assert_allclose(image.labels[0].polygon, QUARTER_TURN)
    box = "<bndbox><xmin>60</xmin><ymin>40</ymin><xmax>140</xmax><ymax>60</ymax></bndbox>"
    turn = "<attributes><attribute><name>rotation</name><value>90.0</value></attribute></attributes>"
    (image,) = read_labels(put("set/a.xml", f"<annotation><object><name>cell</name>{box}{turn}</object></annotation>"))
    np.testing.assert_allclose(image.labels[0].polygon, QUARTER_TURN)


def run_lengths(mask, packed):
    if packed:
        return {"size": mask.shape, "counts": coco_masks.encode(np.asfortranarray(mask))["counts"].decode()}
    changes = np.flatnonzero(np.diff(mask.T.ravel(), prepend=0, append=2))
    return {"size": mask.shape, "counts": np.diff(changes, prepend=0).tolist()}


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("boxes", [[(10, 20, 50, 40)], [(0, 0, 200, 100)], [(0, 0, 9, 9), (150, 60, 200, 100)]])
def test_a_run_length_mask_is_outlined_on_its_pixels_edges(coco, packed, boxes):
    mask = np.zeros((100, 200), np.uint8)
    for left, top, right, bottom in boxes:
        mask[top:bottom, left:right] = 1
    (image,) = read_labels(coco({"segmentation": run_lengths(mask, packed), "iscrowd": 1}))
    found = shapely.make_valid(shapely.Polygon(image.labels[0].polygon))
    assert found.symmetric_difference(shapely.union_all([shapely.box(*box) for box in boxes])).area < 0.01 * mask.sum()


def test_a_curved_mask_keeps_its_curve_and_loses_its_specks(coco):
    mask = cv2.ellipse(np.zeros((100, 200), np.uint8), (100, 50), (70, 30), 20, 0, 360, 1, -1)
    area = mask.sum()
    mask[2, 2] = 1
    (image,) = read_labels(coco({"segmentation": run_lengths(mask, packed=True)}))
    found = shapely.Polygon(image.labels[0].polygon)
    assert found.area == pytest.approx(area, rel=0.02)
    assert (found.centroid.x, found.centroid.y) == pytest.approx((100.5, 50.5), abs=0.3)
    assert found.bounds[0] > 20


@pytest.mark.parametrize(
    ("options", "classes"),
    [
        ([], ["cell"]),
        (["--class", "cell", "--class", "table"], ["cell", "table"]),
        (["--to", "coco"], ["cell", "table"]),
    ],
)
def test_the_tables_around_cells_stay_out_of_a_yolo_set_unless_named(put, tmp_path, options, classes):
    put("set/a.png")
    coords = '<Coords points="10,20 10,40 50,40 50,20"/>'
    put("set/a.xml", f"<document><table>{coords}<cell>{coords}</cell></table></document>")
    assert main(["convert", str(tmp_path / "set"), "--out", str(tmp_path / "out"), *options]) == 0
    found = read_label_set(tmp_path / "out")
    assert (found.categories, len(found.images[0].labels)) == (classes, len(classes))
