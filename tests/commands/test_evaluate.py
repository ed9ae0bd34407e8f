import json

import numpy as np
import pytest
from PIL import Image

from oghf.cli import main
from oghf.data.formats import write_labels
from oghf.data.labels import Label, LabelledImage, Slot
from oghf.document import Cell, Document, Page, Table
from oghf.io.results.json_format import write_json

SQUARE = np.array([[0.0, 0], [20, 0], [20, 20], [0, 20]])
LABELS = [Label(SQUARE + np.array([20 * col, 0]), slot=Slot(0, col), text=str(col)) for col in range(4)]


@pytest.fixture
def labelled(tmp_path):
    """Write the labels of pictures that each show one row of four cells, and return their path."""

    def write(*names, format="coco", labels=LABELS):
        images = [LabelledImage(tmp_path / "pictures" / name, 80, 20, labels) for name in names]
        for image in images:
            image.path.parent.mkdir(parents=True, exist_ok=True)
            Image.new("L", (80, 20)).save(image.path)
        splits = {image.path: image.path.parent.name for image in images if image.path.parent.name != "pictures"}
        return str(write_labels(images, tmp_path / "labels", format, splits=splits))

    return write


@pytest.fixture
def result(tmp_path):
    """Write a result that has the first `cells` of the four, and return the folder of all results."""

    def write(name, source, cells=4, width=80, number=1):
        found = [Cell(label.polygon, col=label.slot.col, text=label.text) for label in LABELS[:cells]]
        page = Page(width, 20, [Table(found, (0, 0, 80, 20))], number)
        write_json(Document(source, [page]), tmp_path / "results" / name)
        return str(tmp_path / "results")

    return write


def report(capsys, *arguments):
    assert main(["eval", *arguments, "--json"]) == 0
    output = capsys.readouterr()
    return json.loads(output.out), output.err


def test_the_table_gives_the_figures_and_the_worst_pictures(labelled, result, capsys, tmp_path):
    result("a.json", "a.png")
    assert main(["eval", labelled("a.png", "b.png"), result("b.json", "b.png", cells=2)]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "Pictures: 2   Cells labelled: 8   Found: 6",
        "",
        "Cell precision  100.00",
        "Cell recall      75.00",
        "Cell F1          85.71",
        "AP50             75.25",  # 76 of the 101 levels of recall
        "AP50:95          75.25",
        "Adjacency F1     80.00",  # 4 links found of 6
        "Exact tables     50.00",
        "Exact text       75.00",
        "TEDS             80.00",  # b lacks 2 of 5 nodes
        "TEDS-S           80.00",
        "",
        "Cell F1  Adjacency F1  Exact text  Worst pictures",
        f"  66.67         50.00       50.00  {tmp_path / 'labels/images/b.png'}",
    ]


def test_yolo_labels_give_only_the_figures_of_cells(labelled, result, capsys):
    found, _ = report(capsys, labelled("a.png", format="yolo"), result("a.json", "a.png"))
    assert found["version"] == 1
    assert found["figures"] == dict.fromkeys(["cell_precision", "cell_recall", "cell_f1", "ap50", "ap50_95"], 100)


def test_a_missing_result_counts_as_missed_and_a_stranger_is_noted(labelled, result, capsys):
    result("other.json", "other.png")
    found, messages = report(capsys, labelled("a.png", "b.png"), result("renamed.json", "C:\\scans\\A.PNG"))
    assert [picture["figures"]["cell_f1"] for picture in found["pictures"]] == [0, 100]
    assert found["pictures"][0]["picture"].endswith("b.png")
    assert "without a result, scored as missed: 1" in messages
    assert "without labels, left out: 1" in messages


def test_the_pictures_themselves_are_not_needed(labelled, result, capsys, tmp_path):
    labels = labelled("a.png")
    (tmp_path / "labels/images/a.png").unlink()
    (tmp_path / "pictures/a.png").unlink()
    assert report(capsys, labels, result("a.json", "a.png"))[0]["figures"]["cell_f1"] == 100


def test_namesakes_are_told_apart_by_their_folders(labelled, result, capsys):
    labels = labelled("train/1.png", "val/1.png")
    result("train/1.json", "1.png")
    results = result("val/1.json", "1.png", cells=1)
    recalls = [report(capsys, labels, results, "--split", s)[0]["figures"]["cell_recall"] for s in ("train", "val")]
    assert recalls == [100, 25]


def test_namesakes_are_told_apart_by_the_split_and_never_guessed(labelled, result, capsys):
    arguments = [labelled("train/1.png", "val/1.png"), result("1.json", "1.png")]
    assert report(capsys, *arguments, "--split", "val")[0]["figures"]["cell_f1"] == 100
    assert main(["eval", *arguments]) == 1
    assert "could be the result of" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("b.json", {"source": "b.png", "width": 160}, "the result is for 160 x 20 pixels"),
        ("b.json", {"source": "b.png", "number": 2}, "has no page 1"),
        ("copy.json", {"source": "a.png"}, "has a result already"),
        ("b.json", None, "not JSON"),
    ],
)
def test_a_faulty_result_gives_no_figures(labelled, result, capsys, tmp_path, name, options, cause):
    results = result("a.json", "a.png")
    if options:
        result(name, **options)
    else:
        (tmp_path / "results" / name).write_text('{"version": 1, "pa')
    assert main(["eval", labelled("a.png", "b.png"), results]) == 1
    output = capsys.readouterr()
    assert output.out == ""
    assert output.err.startswith(f"oghf: {tmp_path / 'results' / name}: ")
    assert cause in output.err


def test_the_wrong_folder_is_an_error_and_not_a_score_of_zero(labelled, result, capsys):
    assert main(["eval", labelled("a.png"), result("b.json", "b.png")]) == 1
    assert "no result for any labelled picture, such as a.json" in capsys.readouterr().err


def test_several_classes_need_a_choice(labelled, result, capsys):
    extra = [Label(SQUARE, "row"), Label(SQUARE * [4, 1], "table")]
    arguments = [labelled("a.png", labels=LABELS + extra), result("a.json", "a.png")]
    assert main(["eval", *arguments]) == 1
    assert "has the classes 'cell', 'row'" in capsys.readouterr().err
    assert report(capsys, *arguments, "--class", "cell")[0]["figures"]["exact_tables"] == 100


def test_labels_drawn_around_text_get_a_hint(labelled, result, capsys):
    texts = [Label(label.polygon[0] + 5 + SQUARE / 4, slot=label.slot) for label in LABELS]
    arguments = [labelled("a.png", labels=texts), result("a.json", "a.png")]
    assert "--match text" in report(capsys, *arguments)[1]
    assert report(capsys, *arguments, "--match", "text")[0]["figures"]["cell_f1"] == 100


def test_a_table_too_large_for_teds_is_named(labelled, result, capsys):
    far = Label(SQUARE, slot=Slot(2000, 0))
    arguments = [labelled("a.png", labels=[*LABELS, far]), result("a.json", "a.png")]
    assert main(["eval", *arguments]) == 1
    assert "a.png: a table has 10,006 cells and rows, past the limit" in capsys.readouterr().err
    assert report(capsys, *arguments, "--no-teds")[0]["figures"]["cell_recall"] == 80
