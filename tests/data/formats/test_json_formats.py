"""COCO and labelme, which share the fields for a cell's grid position and text."""

import base64
import json

import pytest
import shapely

from oghf.data.formats import LabelError, read_labels
from oghf.data.formats.read import read_label_set
from oghf.data.labels import Slot

BOX = [[10, 20], [50, 20], [50, 40], [10, 40]]
FLAT = [value for point in BOX for value in point]


def coco(*annotations, image=None):
    entries = [{"image_id": 1, "category_id": 7, "segmentation": [FLAT]} | entry for entry in annotations]
    images = [{"id": 1, "file_name": "a.png", "width": 200, "height": 100} | (image or {})]
    head = json.dumps({"images": images, "categories": [{"id": 7, "name": "cell"}]})
    return head[:-1] + ', "annotations": [\n' + ",\n".join(map(json.dumps, entries)) + "]}"


def labelme(*shapes, **fields):
    entries = [{"label": "cell", "points": BOX} | shape for shape in shapes]
    return (
        json.dumps({"imagePath": "a.png"} | fields)[:-1]
        + ', "shapes": [\n'
        + ",\n".join(map(json.dumps, entries))
        + "]}"
    )


@pytest.mark.parametrize("content", [coco, labelme])
@pytest.mark.parametrize(
    ("fields", "slot"),
    [
        ({}, None),
        ({"row": 0, "col": 0}, Slot(0, 0)),
        ({"row": "2", "col": 1.0, "rowspan": 2, "colspan": 3}, Slot(2, 1, 2, 3)),
        ({"attributes": {"row": 1, "col": 4}}, Slot(1, 4)),
        ({"logical_coordinates": {"start_row": 1, "end_row": 2, "start_col": 3, "end_col": 3}}, Slot(0, 2, 2, 1)),
    ],
)
def test_grid_positions_count_from_zero_and_text_is_kept(put, content, fields, slot):
    put("a.png")
    ((label,),) = (image.labels for image in read_labels(put("a.json", content(fields | {"text": " 007\n=1"}))))
    assert (label.polygon.tolist(), label.slot, label.text) == (BOX, slot, " 007\n=1")


@pytest.mark.parametrize(
    ("content", "fields"),
    [
        (coco, {"segmentation": [], "bbox": [10, 20, 40, 20]}),
        (coco, {"segmentation": FLAT}),
        (coco, {"segmentation": [FLAT + FLAT[:2]], "image_id": "1", "category_id": 7.0}),
        (labelme, {"shape_type": "Rectangle", "points": [[50, 20], [10, 40]]}),
        (labelme, {"shape_type": "rectangle", "label": " cell\u00a0"}),
    ],
)
def test_each_way_to_write_a_box(put, content, fields):
    put("a.png")
    (label,) = read_labels(put("a.json", content(fields)))[0].labels
    assert (label.category, label.polygon.tolist()) == ("cell", BOX)


def test_a_mask_in_two_parts_keeps_both(put):
    put("a.png")
    (label,) = read_labels(put("a.json", coco({"segmentation": [FLAT, [60, 20, 70, 20, 70, 40, 60, 40]]})))[0].labels
    assert shapely.Polygon(label.polygon).area == 800 + 200


@pytest.mark.parametrize(
    ("content", "fields", "cause"),
    [
        (coco, {"image_id": 9}, "image_id 9 is not listed"),
        (coco, {"category_id": None}, "category_id is missing"),
        (coco, {"segmentation": {"counts": "abc"}}, "run-length mask's size is missing"),
        (coco, {"segmentation": {"counts": [5, 5], "size": [100, 200]}}, "do not add up"),
        (coco, {"segmentation": {"counts": [20001, -1], "size": [100, 200]}}, "do not add up"),
        (coco, {"segmentation": {"counts": "o" * 99, "size": [100, 200]}}, "counts are damaged"),
        (coco, {"segmentation": {"counts": [20000], "size": [100, 200]}}, "mask is empty"),
        (coco, {"segmentation": {"counts": [0, 4], "size": [2, 2]}}, "but its picture is 200 x 100"),
        (coco, {"segmentation": {"counts": [0, 10**12], "size": [10**6, 10**6]}}, "past the limit"),
        (coco, {"segmentation": [], "bbox": [1, 1, 5, 5], "attributes": {"rotation": "x"}}, "rotation is 'x'"),
        (coco, {"segmentation": [FLAT[:-1]]}, "7 coordinates"),
        (coco, {"segmentation": [[x + 500 for x in FLAT]]}, "outside the picture"),
        (coco, {"row": 1}, "col is missing"),
        (coco, {"row": 1, "col": 1, "rowspan": 0}, "rowspan is 0"),
        (coco, {"row": 1, "col": 1, "rowspan": 10**9}, "beyond row or column 10000"),
        (labelme, {"logical_coordinates": {"start_row": 0, "start_col": 1}}, "start_row is 0"),
        (labelme, {"shape_type": "circle"}, "'circle' does not outline a cell"),
        (labelme, {"label": ""}, "label is missing"),
        (labelme, {"points": BOX[:2]}, "needs at least 3"),
        (labelme, {"points": [[1, "n/a"], *BOX]}, "'n/a', not a number"),
    ],
)
def test_a_fault_names_its_line_and_spares_the_other_labels(put, content, fields, cause):
    put("a.png")
    path = put("a.json", content({}, fields, {}))
    found = read_label_set(path)
    (fault,) = found.faults
    assert fault.startswith(f"{path}:3: ")
    assert "[1]: " in fault
    assert cause in fault
    assert len(found.images[0].labels) == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (coco({}, {})[:-30], r"a.json:3: not valid JSON"),
        (coco({}, image={"width": 400, "height": 200}), "labels are for 400 x 200 pixels"),
        (coco({}, image={"file_name": "b.png"}), "b.png was not found"),
        (labelme({}, oghf_version=2), "upgrade oghf"),
        ("", "the file is empty"),
    ],
)
def test_a_fault_of_the_whole_file(put, content, cause):
    put("a.png")
    with pytest.raises(LabelError, match=cause):
        read_labels(put("a.json", content))


def test_a_code_page_is_named_and_never_guessed(put):
    put("a.png")
    path = put("a.json", labelme({"label": "X"}).replace("X", "单元格").encode("gbk"))
    assert "a.json:2: byte 0x" in read_label_set(path).faults[0]
    assert read_label_set(path, encoding="gbk").categories == ["单元格"]


def test_one_class_however_its_name_is_coded(put):
    put("a.png")
    path = put("a.json", labelme({"label": "en t\u00eate"}, {"label": "en\u00a0te\u0302te "}))
    assert read_label_set(path).categories == ["en t\u00eate"]


def test_a_picture_inside_its_label_file(put):
    picture = put("a.png")
    content = picture.read_bytes()
    picture.unlink()
    path = put("a.json", labelme({}, imageData=base64.b64encode(content).decode()))
    assert read_label_set(path).embedded == {picture: content}
    with pytest.raises(LabelError, match="only inside its label file"):
        read_labels(path)


@pytest.mark.parametrize("picture", ["val/a.png", "images/val/a.png", "val/A.PNG", "some/where/a.jpg"])
def test_coco_pictures_are_found_and_take_their_split_from_the_file(put, tmp_path, picture):
    path = put(picture)
    put("annotations/val.json", coco({}, image={"file_name": "D:\\scans\\a.png"}))
    assert read_label_set(tmp_path).splits == {path: "val"}


@pytest.mark.parametrize(("content", "name"), [(coco, "coco.json"), (labelme, "a.json")])
def test_results_kept_among_the_labels_are_not_taken_for_damaged_labels(put, tmp_path, content, name):
    put("a.png")
    put(name, content({}))
    put("results/a.json", '{"version": 1, "pages": []}')
    found = read_label_set(tmp_path)
    assert found.faults == []
    assert "left out: 1" in found.notes[0]


@pytest.mark.parametrize(("content", "name"), [(coco, "valid/_annotations.coco.json"), (labelme, "b.json")])
def test_an_emptied_file_among_sound_ones_is_a_fault(put, tmp_path, content, name):
    put("a.png")
    put("b.png")
    put("a.json", content({}))
    path = put(name, "")
    assert read_label_set(tmp_path).faults == [f"{path}: the file is empty"]
