import json
import os
from collections import Counter

import numpy as np
import pytest
from PIL import Image, ImageOps

from oghf.data.formats import read_labels
from oghf.data.formats.read import read_label_set
from oghf.errors import InputError

SHAPES = {"shapes": [{"label": "cell", "shape_type": "rectangle", "points": [[10, 20], [50, 40]]}]}


def test_nothing_to_read_is_an_error(put, tmp_path):
    with pytest.raises(InputError, match="none: no such file"):
        read_labels(tmp_path / "none")
    with pytest.raises(InputError, match="labels were found"):
        read_labels(put("a.png").parent)
    with pytest.raises(InputError, match="'csv' is not a label format"):
        read_labels(tmp_path, "csv")


def test_two_formats_in_one_folder_need_a_choice(put, tmp_path):
    put("a.png")
    put("a.json", json.dumps(SHAPES))
    put("a.txt", "0 0.5 0.5 0.2 0.2\n" * 2)
    put("__MACOSX/._a.json", b"\x00\x05")
    with pytest.raises(InputError, match="holds labelme and yolo labels"):
        read_labels(tmp_path)
    assert [len(read_labels(tmp_path, name)[0].labels) for name in ("labelme", "yolo")] == [1, 2]


def test_a_folder_that_cannot_be_listed_is_not_passed_over(put, tmp_path, monkeypatch):
    put("a.png")
    put("a.json", json.dumps(SHAPES))
    locked, scandir = put("locked/b.png").parent, os.scandir

    def refuse(path):
        if path == str(locked):
            raise PermissionError(13, "Permission denied", path)
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refuse)
    with pytest.raises(InputError, match="locked: Permission denied"):
        read_labels(tmp_path)


@pytest.mark.parametrize("name", ["a.jpg", "a.png"])
@pytest.mark.parametrize("orientation", [5, 6, 7, 8])
def test_labels_drawn_without_the_exif_rotation_follow_the_pixels(put, name, orientation):
    with Image.open(put(name, orientation=orientation)) as stored:
        ys, xs = np.nonzero(np.array(ImageOps.exif_transpose(stored).convert("L")) < 128)
    (image,) = read_labels(put("a.json", json.dumps(SHAPES | {"imageWidth": 200, "imageHeight": 100})))
    polygon = image.labels[0].polygon
    assert (image.width, image.height) == (100, 200)
    assert [*polygon.min(axis=0), *polygon.max(axis=0)] == [xs.min(), ys.min(), xs.max() + 1, ys.max() + 1]


@pytest.mark.parametrize(
    ("name", "pattern", "mark"),
    [("yolo", "labels/*.txt", None), ("voc", "*.xml", b"<object>"), ("ctdar", "*.xml", b"<Coords ")],
)
def test_published_samples_lose_no_label(shared, name, pattern, mark):
    folder = shared / "data" / "formats" / name
    contents = {file.stem: file.read_bytes() for file in folder.glob(pattern)}
    expected = {stem: data.count(mark) if mark else len(data.splitlines()) for stem, data in contents.items()}
    found = read_label_set(folder, need_pictures=False)
    assert found.faults == []
    assert {image.path.stem: len(image.labels) for image in found.images} == expected


def test_the_published_coco_set_keeps_every_slot(shared):
    folder = shared / "data" / "train" / "ruled"
    entries = json.loads((folder / "coco.json").read_bytes())["annotations"]
    expected = Counter((entry["row"], entry["col"], entry["rowspan"], entry["colspan"]) for entry in entries)
    assert Counter(label.slot for image in read_labels(folder) for label in image.labels) == expected
