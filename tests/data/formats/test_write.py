from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image, ImageOps
from pycocotools import mask
from pycocotools.coco import COCO

from oghf.data.formats import read_labels, write_labels
from oghf.data.formats.read import read_label_set
from oghf.data.labels import Label, LabelledImage, Slot
from oghf.errors import InputError

FORMATS = ["yolo", "coco", "labelme"]
LABELS = [
    Label(np.array([[10.25, 20], [30, 17.5], [50, 20], [50, 40], [10, 40]]), "cell", Slot(0, 0, 2, 1), 0, "007 表"),
    Label(np.array([[60.0, 20], [90, 20], [90, 40], [60, 40]]), "no", Slot(3, 1), 1, ""),
]


def labelled(path, labels=LABELS):
    return LabelledImage(path, 200, 100, labels)


@pytest.mark.parametrize("format", FORMATS)
def test_what_is_written_reads_back_after_a_move(put, tmp_path, format):
    images = [labelled(put("in/表 1.5.JPG")), labelled(put("in/b.png"), [])]
    write_labels(images, tmp_path / "out", format, splits={images[1].path: "val"})
    found = read_label_set((tmp_path / "out").rename(tmp_path / "moved"))
    assert found.faults == found.notes == []
    assert [found.splits[image.path] for image in found.images] == ["train", "val"]
    for before, after in zip(images, found.images, strict=True):
        assert (after.path.name, after.path.read_bytes()) == (before.path.name, before.path.read_bytes())
        for old, new in zip(before.labels, after.labels, strict=True):
            np.testing.assert_allclose(new.polygon, old.polygon, atol=1e-4)
            assert new.category == old.category
            assert format == "yolo" or (new.slot, new.table, new.text) == (old.slot, old.table, old.text)


def test_a_yolo_set_has_the_layout_that_ultralytics_reads(put, tmp_path):
    data = write_labels([labelled(put("a.png"))], tmp_path / "out", "yolo", categories=["no", "unused"])
    assert yaml.safe_load(data.read_bytes()) == {
        "oghf_version": 1,
        "train": "images/train",
        "val": "images/train",
        "names": {0: "no", 1: "unused", 2: "cell"},
    }
    lines = np.array((data.parent / "labels/train/a.txt").read_text().splitlines()[1].split(), dtype=float)
    assert lines.tolist() == [0, 0.3, 0.2, 0.45, 0.2, 0.45, 0.4, 0.3, 0.4]
    assert (data.parent / "images/train/a.png").is_file()


def test_pycocotools_reads_a_coco_set(put, tmp_path):
    coco = COCO(write_labels([labelled(put("a.png"))], tmp_path / "out", "coco") / "coco.json")
    entry = coco.anns[2]
    assert (entry["bbox"], entry["area"], coco.cats[entry["category_id"]]["name"]) == ([60, 20, 30, 20], 600, "no")
    assert mask.area(coco.annToRLE(entry)) == 600


@pytest.mark.parametrize("format", FORMATS)
def test_pictures_of_one_stem_keep_their_own_labels(put, tmp_path, format):
    names = ["x/a.png", "y/A.jpg", "y/a-2.png"]
    images = [labelled(put(name), LABELS[:count]) for count, name in enumerate(names)]
    written = read_labels(write_labels(images, tmp_path / "out", format))
    assert {image.path.name: len(image.labels) for image in written} == {"a.png": 0, "A-3.jpg": 1, "a-2.png": 2}


def test_a_picture_that_is_in_place_stays(put, tmp_path):
    picture = put("images/train/a.png")
    before = picture.stat().st_mtime_ns
    (image,) = read_labels(write_labels([labelled(picture)], tmp_path, "yolo"))
    assert (image.path, picture.stat().st_mtime_ns, len(image.labels)) == (picture, before, 2)


@pytest.mark.parametrize(
    ("name", "kind", "orientation", "written"),
    [
        ("a.gif", None, 1, "a.png"),
        ("a.jfif", "JPEG", 1, "a.jpg"),
        ("a.jpg", "PNG", 1, "a.png"),
        ("a.jpg", None, 6, "a.jpg"),
        ("a.webp", None, 6, "a.png"),
        ("a.tif", None, 8, "a.png"),
    ],
)
def test_a_picture_is_written_so_that_other_tools_see_it_alike(put, tmp_path, name, kind, orientation, written):
    source = put(name, orientation=orientation, kind=kind)
    with source.open("rb") as file:
        shown = ImageOps.exif_transpose(Image.open(file)).convert("RGB")
    write_labels([LabelledImage(source, *shown.size, [])], tmp_path / "out", "coco")
    with Image.open(tmp_path / "out/images" / written) as copy:
        np.testing.assert_array_equal(ImageOps.exif_transpose(copy).convert("RGB"), shown)
        assert shown.size == ((200, 100) if orientation == 1 else (100, 200))


@pytest.mark.parametrize("taken", ["data.yaml", "labels/train/a.txt", "images/train/a.png"])
def test_no_file_is_replaced(put, tmp_path, taken):
    mine = put(f"out/{taken}", "mine")
    with pytest.raises(InputError, match="exists already"):
        write_labels([labelled(put("a.png"))], tmp_path / "out", "yolo")
    assert [(path, path.read_text()) for path in (tmp_path / "out").rglob("*.*")] == [(mine, "mine")]


@pytest.mark.parametrize(
    ("error", "raised"), [(OSError(28, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failure_leaves_nothing_behind(put, tmp_path, monkeypatch, error, raised):
    picture = put("a.png")

    def fail(*args, **kwargs):
        raise error

    monkeypatch.setattr(Path, "write_text", fail)
    with pytest.raises(raised):
        write_labels([labelled(picture)], tmp_path / "new/out", "yolo")
    assert list(tmp_path.iterdir()) == [picture]


def test_a_wrong_call_is_refused(put, tmp_path):
    image = labelled(put("a.png"))
    with pytest.raises(InputError, match="'voc' is not a format that can be written"):
        write_labels([image], tmp_path / "out", "voc")
    with pytest.raises(InputError, match="'dev' is not a split"):
        write_labels([image], tmp_path / "out", "yolo", splits={image.path: "dev"})
    with pytest.raises(InputError, match="no pictures"):
        write_labels([], tmp_path / "out", "yolo")
    with pytest.raises(InputError, match="is 200 x 100, but its labels are for 100 x 200"):
        write_labels([LabelledImage(image.path, 100, 200, [])], tmp_path / "out", "yolo")
