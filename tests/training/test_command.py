from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import oghf
from oghf.cli import main
from oghf.data.formats import write_labels
from oghf.data.labels import LabelledImage
from oghf.data.links.example import HEADER, LEFT, TOP
from oghf.geometry.turns import from_upright
from oghf.training import picture_sets, run
from tests.drawing import draw_table, paper


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def trained(monkeypatch):
    """The calls of `train`, with no training and no export."""
    calls = []
    monkeypatch.setattr(run, "train", lambda *arguments: calls.append(arguments[1:4]))
    monkeypatch.setattr(run, "export", lambda _, out: out.write_text("trained"))
    return calls


def labelled(name, turns=0, change=lambda label: label, text=lambda row, col: f"Total {row}{col}"):
    image = paper(340, 110)
    labels = draw_table(image, range(20, 321, 100), range(10, 101, 30), text=text)
    image = np.rot90(image, -turns)
    size = image.shape[1::-1]
    labels = [replace(x, polygon=from_upright(x.polygon, turns, size), header=x.slot.row == 0) for x in labels]
    Image.fromarray(image).save("photo.png")
    write_labels([LabelledImage(Path("photo.png"), *size, list(map(change, labels)))], Path(name), "coco")
    return name


def train_links(*arguments):
    return main(["train-links", *arguments, "--out", "links.onnx"])


def test_the_file_that_it_writes_reads_a_table(typed_pdf):
    assert train_links("--minutes", "0.002", "--rate", "1e-6") == 0
    grid = "".join(
        f"{x} {y} 60 20 re S BT /F 10 Tf {x + 5} {y + 6} Td ({x}) Tj ET " for x in (40, 100) for y in (80, 100, 120)
    )
    assert [table.shape for table in oghf.extract(typed_pdf(grid), links="links.onnx").tables] == [(3, 2)]


def test_a_photo_on_its_side_is_learned_upright_with_its_evidence_and_gathered_once(trained, monkeypatch):
    assert train_links(labelled("mine", turns=1), "--seed", "3") == 0
    (((photos, generated), schedule, checkpoint),) = trained
    assert (photos.share, generated.examples, generated.share, schedule) == (0.3, None, 0.7, (600, 0.001, 3))
    (example,) = photos.examples
    x, y = example.pieces.centres.T
    rows, columns = (y - 10) // 30, (x - 20) // 100
    np.testing.assert_equal(example.truth[:, [TOP, LEFT, HEADER]].T, [rows, columns, rows == 0])
    assert len(set(zip(rows, columns, strict=True))) == 9 and (example.sightings.ruled.table >= 0).all()

    monkeypatch.setattr(picture_sets, "gather", lambda *_: pytest.fail("gathered again"))
    for seed in "34":
        assert train_links("mine", "--seed", seed, "--overwrite") == 0
    assert [call[2] == checkpoint for call in trained] == [True, True, False]


def test_flat_pictures_leave_their_other_evidence_to_training(trained):
    assert train_links("--flat", labelled("crops"), "0.25", "all", "--weights", "random") == 0
    (((flat, generated), schedule, _),) = trained
    assert (flat.share, generated.share, schedule.rate) == (0.25, 0.75, 0.006)
    assert flat.examples[0].sightings is None and set(flat.examples[0].truth[:, TOP]) == {0, 1, 2}


def test_the_same_pictures_are_held_out_as_for_the_detectors():
    from sparse_addon.data.sources import hold_out

    images = [LabelledImage(Path(f"{number}.png"), 9, 9, []) for number in range(50)]
    assert picture_sets.split(images[::-1]) == hold_out(images, 0.07)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (lambda: ["missing"], "missing: no such file or folder"),
        (lambda: [labelled("a", change=lambda x: replace(x, slot=None))], "a: the labels of photo.png form no table"),
        (lambda: ["--flat", labelled("a", text=None), "0.5", "all"], "a: no picture has 4 pieces of text"),
        (lambda: ["--flat", labelled("a"), "0.5", "2-9"], "a: has only 1 pictures"),
        (lambda: ["--weights", "missing.onnx"], "missing.onnx: no such model file"),
        (lambda: ["--weights", __file__], "not a link network"),
    ],
)
def test_what_cannot_be_trained_on_is_named(trained, capsys, arguments, cause):
    assert train_links(*arguments()) == 1
    assert cause in capsys.readouterr().err and not trained


def test_an_existing_file_is_replaced_only_when_asked(trained, capsys):
    Path("links.onnx").write_text("mine")
    assert train_links() == 1 and "links.onnx: exists; --overwrite" in capsys.readouterr().err
    assert Path("links.onnx").read_text() == "mine"
    assert train_links("--overwrite") == 0 and Path("links.onnx").read_text() == "trained"


@pytest.mark.parametrize(
    "arguments",
    [
        "--minutes 0",
        "--minutes nan",
        "--rate -1",
        "--flat a 0.5 0",
        "--flat a half all",
        "a --flat b 0.8 all",
        "--out a.pt",
    ],
)
def test_a_wrong_call_has_status_2(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(["train-links", "--out", "links.onnx", *arguments.split()])
