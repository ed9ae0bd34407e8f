import base64
import json

import pytest
from PIL import Image

from oghf.cli import main
from oghf.data.formats.read import read_label_set

CELL = {"label": "cell", "points": [[1, 1], [30, 1], [30, 15]], "row": 0, "col": 0}


@pytest.fixture
def source(tmp_path):
    """Ten labelme pictures, each with a cell and a stamp."""
    folder = tmp_path / "source"
    folder.mkdir()
    for index in range(10):
        Image.new("L", (40, 20)).save(folder / f"{index}.png")
        (folder / f"{index}.json").write_text(json.dumps({"shapes": [CELL | {"label": "stamp"}, CELL]}))
    return folder


def convert(*arguments):
    return main(["convert", *map(str, arguments)])


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def test_converts_and_says_what_yolo_cannot_keep(source, tmp_path, capsys):
    before = contents(source)
    assert convert(source, "--out", tmp_path / "out", "--class", "cell") == 0
    found = read_label_set(tmp_path / "out/data.yaml")
    assert (found.categories, [len(image.labels) for image in found.images]) == (["cell"], [1] * 10)
    assert contents(source) == before
    messages = capsys.readouterr().err
    assert "class 'stamp', left out: 10" in messages
    assert "no place for grid positions" in messages
    assert "validates on the training pictures" in messages


def test_the_same_pictures_are_held_out_every_time(source, tmp_path, capsys):
    for name in "ab":
        assert convert(source, "--out", tmp_path / name, "--val", 0.2) == 0
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert [len(list((tmp_path / "a/images" / split).iterdir())) for split in ("train", "val")] == [8, 2]
    assert convert(tmp_path / "a", "--out", tmp_path / "c", "--val", 0.2) == 1
    assert "validation split already" in capsys.readouterr().err


def test_faults_stop_the_writing_unless_they_are_skipped(source, tmp_path, capsys):
    for name in "34":
        (source / f"{name}.json").write_text(json.dumps({"shapes": [CELL, CELL | {"row": -1}]}))
    expected = [f"oghf: {source / name}.json:1: shapes[1]: row is -1, not a whole number from 0" for name in "34"]

    assert convert(source, "--check") == 1
    assert capsys.readouterr() == ("pictures: 10, labels: 18, faults: 2\n", "\n".join(expected) + "\n")
    assert convert(source, "--out", tmp_path / "out") == 1
    assert capsys.readouterr().err.splitlines()[:2] == expected
    assert not (tmp_path / "out").exists()
    assert convert(source, "--out", tmp_path / "out", "--to", "coco", "--skip-faulty") == 1
    assert capsys.readouterr().err.splitlines()[:2] == expected
    assert len(json.loads((tmp_path / "out/coco.json").read_text())["annotations"]) == 18


@pytest.mark.parametrize("out", [".", "0.json"])
def test_the_input_is_never_written_to(source, capsys, out):
    before = contents(source)
    assert convert(source, "--to", "labelme", "--out", source / out) == 1
    assert "exists already" in capsys.readouterr().err
    assert contents(source) == before


def test_pictures_come_from_another_folder_or_from_inside_the_labels(source, tmp_path):
    picture = (source / "0.png").read_bytes()
    labels = tmp_path / "elsewhere/labels"
    labels.mkdir(parents=True)
    (labels / "1.json").write_text(json.dumps({"shapes": [CELL]}))
    inside = {"shapes": [CELL], "imagePath": "new.png", "imageData": base64.b64encode(picture).decode()}
    (labels / "new.json").write_text(json.dumps(inside))
    assert convert(labels, "--check") == 1
    assert convert(labels, "--images", source, "--to", "coco", "--out", tmp_path / "out") == 0
    assert {path.name: data for path, data in contents(tmp_path / "out/images").items()} == {
        "1.png": picture,
        "new.png": picture,
    }


def test_an_unknown_class_lists_the_known_ones(source, capsys):
    assert convert(source, "--check", "--class", "cells") == 1
    assert "the labels have 'stamp', 'cell'" in capsys.readouterr().err


@pytest.mark.parametrize("options", [[], ["--check", "--val", "10"], ["--check", "--encoding", "klingon"]])
def test_a_wrong_call_exits_with_2(source, options):
    with pytest.raises(SystemExit) as caught:
        convert(source, *options)
    assert caught.value.code == 2
