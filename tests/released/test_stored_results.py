"""Results, journals, labels and data sets that the release wrote."""

import json
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import oghf
from oghf.data.formats import read_labels
from tests.released.user import (
    CELL_BOXES,
    PICTURE,
    SLOTS,
    TEXTS,
    assert_holds,
    assert_is_the_table,
    boxes_of,
    read_json,
    run,
    slots_of,
)

RESULTS = Path("stored/results")
QUICK = "--mode ruled --model stored/models/cells.onnx --no-ocr"


def contents_of(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_every_field_of_a_result_keeps_its_meaning():
    document = oghf.Document.load("stored/every-field.json")
    read, boxed = document.tables
    assert document.source == "März report.pdf"
    assert [(page.number, page.width, page.height) for page in document.pages] == [(3, 200, 150), (7, 210, 160)]
    assert (tuple(read.box), read.score, read.turns, read.header_rows) == ((10, 8.5, 190.5, 70.5), 0.98, 1, 0)
    assert (boxed.cells, boxed.category, boxed.header_rows) == ([], "ruled table", None)
    assert slots_of(read) == [(0, 0, 2, 1), (0, 1, 1, 2), (1, 1, 1, 1), (1, 2, 1, 1)]
    assert [cell.text for cell in read.cells] == ["Größe\n合計", "=1+1", "", None]
    assert [(cell.score, cell.text_score) for cell in read.cells] == [(0.97, 0.99), (0.4, 0.9), (0.9, 1), (0.9, None)]
    assert [cell.doubtful for cell in read.cells] == [False, True, False, False]
    assert read.cells[0].polygon.tolist() == [[10, 10], [40.25, 8.5], [70, 10], [70, 70], [10, 70]]


@pytest.mark.parametrize("name", ["every-field", "results/table", "results/pages", "detected/table"])
def test_a_result_is_saved_again_with_all_that_it_held(name):
    oghf.Document.load(f"stored/{name}.json").save("again.json")
    assert_holds(read_json("again.json"), read_json(f"stored/{name}.json"))


def test_a_result_gives_the_spreadsheets_that_it_gave():
    document = oghf.Document.load(RESULTS / "pages.json")
    for path in document.save("pages.csv"):
        assert path.read_bytes() == (RESULTS / path.name).read_bytes()
    assert Path("pages.table2.csv").is_file()

    def cells_of(path):
        sheets = openpyxl.load_workbook(path)
        return [(each.title, str(each.merged_cells), each.freeze_panes, list(each.values)) for each in sheets]

    assert cells_of(*document.save("pages.xlsx")) == cells_of(RESULTS / "pages.xlsx")


def test_stored_results_score_as_they_did(capsys):
    run(f"oghf eval stored/labels/coco {RESULTS} --json")
    assert_holds(json.loads(capsys.readouterr().out), read_json("stored/eval.json"))


def test_a_journal_still_says_whose_each_result_is():
    before = contents_of(RESULTS)
    Path("other").mkdir()
    shutil.copy("stored/generated/images/val/000000.jpg", "other/table.jpg")
    run(f"oghf extract other/table.jpg --out {RESULTS} --format json,csv {QUICK}")
    assert read_json(RESULTS / "table-other-jpg.json")["source"] == "table.jpg"
    assert all(path.read_bytes().startswith(content) for path, content in before.items())

    run(f"oghf extract {PICTURE} --out {RESULTS} --format json,csv --resume {QUICK}")
    (table,) = oghf.Document.load(RESULTS / "table.json").tables
    assert_is_the_table(table)
    assert table.cells[0].text is None  # it was read again, into its own name
    assert not list(RESULTS.glob("table.result*"))  # only the journal knows that table.csv is a result
    assert (RESULTS / "table.xlsx").read_bytes() == before[RESULTS / "table.xlsx"]


@pytest.mark.parametrize("kind", ["coco", "labelme", "yolo"])
def test_labels_keep_their_outlines_and_fields(kind):
    (image,) = read_labels(Path("stored/labels", kind))
    *cells, other = image.labels
    assert (image.path.name, image.width, image.height) == ("table.png", 256, 160)
    np.testing.assert_allclose(boxes_of(label.polygon for label in cells), CELL_BOXES, atol=0.01)
    assert {label.category for label in image.labels} == {"cell"}
    if kind != "yolo":
        assert [(tuple(label.slot), label.text) for label in cells] == list(zip(SLOTS, TEXTS, strict=True))
        assert (tuple(other.slot), other.table, other.text) == ((0, 0, 2, 1), 1, " 007\n合計")


def test_a_generated_set_opens_and_grows():
    pictures = contents_of("stored/generated/images") | contents_of("stored/generated/labels")
    images = read_labels(Path("stored/generated"))
    lines = [len(content.splitlines()) for path, content in sorted(pictures.items()) if path.suffix == ".txt"]
    assert [len(image.labels) for image in images] == lines

    run("oghf generate --out stored/generated --count 2 --val-count 1 --size 128 --seed 5")
    assert len(read_labels(Path("stored/generated"))) == 3
    assert all(path.read_bytes() == content for path, content in pictures.items())
