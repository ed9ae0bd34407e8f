"""Programs that use each Python name of the release's manual, as it describes them."""

import csv
import dataclasses
import io
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from PIL import Image

import oghf
from oghf.data.formats import LabelError, read_labels, write_labels
from oghf.document import Cell
from oghf.grid.flatten import flatten_cell, flatten_table
from oghf.grid.tables import build_tables
from oghf.metrics import figures, score_page, teds
from oghf.text.engine import Reading, TextEngine
from oghf.text.reader import read_tables
from tests.released.user import BOX, CELL_BOXES, PAGES, PICTURE, TEXTS, assert_is_the_table, read_json

QUICK = {"mode": "ruled", "model": "stored/models/cells.onnx", "ocr": False}
NAMES = {"WEIGHTS", "Cell", "Document", "InputError", "Page", "Table", "__version__", "detect", "extract", "register"}


@pytest.fixture(scope="module")
def document():
    return oghf.extract(Path(__file__).parent / PICTURE)


def test_the_package_has_its_names():
    names = {}
    exec("from oghf import *", names)
    assert set(names) >= NAMES
    assert re.match(r"\d+\.\d+", oghf.__version__)
    assert issubclass(oghf.InputError, ValueError)


def test_a_picture_gives_its_cells_and_a_dataframe(document):
    (page,), (table,) = document.pages, document.tables
    assert (document.source, page.number, page.width, page.height) == ("table.png", 1, 256, 160)
    assert page.tables == [table] and all(map(dataclasses.is_dataclass, [document, page, table, table.cells[0]]))
    assert_is_the_table(table)
    assert (table.shape, table.turns, table.category) == ((4, 3), 0, None)
    assert table.box == pytest.approx(BOX, abs=2) and 0.5 < table.score <= 1
    assert [cell.text for cell in table.cells] == TEXTS
    assert all(0 < cell.score <= 1 and 0 < cell.text_score <= 1 for cell in table.cells)
    assert table.to_pandas().to_dict("list") == {
        "Item": ["Tea", "Milk", "Total"],
        "Count": ["12", "7", "Total"],
        "Price": [3.5, 1.25, 4.75],
    }
    assert table.to_pandas(header_rows=0).shape == (4, 3) and table.to_pandas(2).shape == (2, 3)
    assert "Milk" in document._repr_html_() and "Milk" in table._repr_html_()


def test_a_result_gives_its_pixels(document):
    (table,) = document.tables
    assert np.array_equal(document.pages[0].picture(), Image.open(PICTURE).convert("RGB"))
    assert table.flatten().shape == pytest.approx((128, 224, 3), abs=2)
    assert table.flatten(cell=table.cells[9]).shape == pytest.approx((32, 160, 3), abs=2)
    with pytest.raises(oghf.InputError):
        oghf.Document.load("stored/results/table.json").tables[0].flatten()


def test_a_result_is_saved_in_each_format(document):
    for ending in ("json", "xlsx", "csv", "html", "md", "png"):
        assert document.save(f"photo.{ending}") == [Path(f"photo.{ending}")]
    assert [cell.text for cell in oghf.Document.load("photo.json").tables[0].cells] == TEXTS
    assert read_json("photo.json")["version"] == 1
    assert list(openpyxl.load_workbook("photo.xlsx").active.values)[1] == ("Tea", 12, 3.5)
    assert Path("photo.csv").read_bytes() == Path("stored/results/table.csv").read_bytes()
    assert "| Tea | 12 | 3.50 |" in re.sub(" +", " ", Path("photo.md").read_text())
    assert "Milk" in Path("photo.html").read_text("utf-8")
    assert Image.open("photo.png").size == (256, 160)


def test_a_result_is_built_by_hand_with_positional_fields():
    texts = ["=1+1", "007", "1,5", "-3.5", "12%"]
    square = np.array([[0, 0], [9, 0], [9, 9], [0, 9]])
    cells = [oghf.Cell(square + np.array([9 * col, 0]), 0.9, 0, col, 1, 1, text, 0.9) for col, text in enumerate(texts)]
    document = oghf.Document("mine.png", [oghf.Page(50, 10, [oghf.Table(cells, (0, 0, 45, 9), 0.8, 0)], 2)])
    assert document.pages[0].number == 2
    assert [Cell(square, 0.49).doubtful, Cell(square, text="a", text_score=0.79).doubtful] == [True, True]
    assert not Cell(square, 0.5, text="a", text_score=0.8).doubtful

    (fields,) = csv.reader(document.save("mine.csv")[0].read_text().splitlines())
    assert fields[0] == "'=1+1" and [re.sub(r"^'(?='*\s*[=+\-@＝＋－＠])", "", field) for field in fields] == texts
    (row,) = openpyxl.load_workbook(*document.save("mine.xlsx")).active.rows
    assert [cell.value for cell in row] == ["=1+1", "007", "1,5", -3.5, "12%"] and row[0].data_type != "f"


@pytest.mark.parametrize("kind", ["path", "bytes", "file", "PIL", "L", "RGB", "RGBA"])
def test_each_kind_of_source_is_read(kind):
    content = Path(PICTURE).read_bytes()
    picture = Image.open(io.BytesIO(content))
    sources = {"path": Path(PICTURE), "bytes": content, "file": io.BytesIO(content), "PIL": picture}
    source = sources[kind] if kind in sources else np.array(picture.convert(kind))
    assert_is_the_table(*oghf.extract(source, **QUICK).tables)


@pytest.mark.parametrize(("pages", "numbers"), [(None, [1, 2]), (2, [2]), ([1, 2], [1, 2]), ("2-", [2])])
def test_pages_are_chosen_and_counted(pages, numbers):
    extracted, detected = [], []
    read = oghf.extract(PAGES, pages=pages, progress=lambda *counts: extracted.append(counts), **QUICK)
    model = "stored/models/sparse.onnx"
    boxed = oghf.detect(PAGES, pages=pages, model=model, progress=lambda *counts: detected.append(counts))
    assert [page.number for page in read.pages] == [page.number for page in boxed.pages] == numbers
    assert extracted == detected == [(done + 1, len(numbers)) for done in range(len(numbers))]
    assert {cell.text for table in read.tables for cell in table.cells} == {None}
    assert [table.cells for table in boxed.tables] == [[]] * len(numbers)


def test_a_pdf_gives_its_own_text(typed_pdf):
    rules = [f"{x} {y} 100 40 re S" for x in (40, 140) for y in (48, 88, 128)]
    words = [f"BT /F 14 Tf {50 + 100 * (n % 2)} {142 - 40 * (n // 2)} Td (lI0O {n}) Tj ET" for n in range(6)]
    (table,) = oghf.extract(typed_pdf(" ".join(rules + words))).tables
    assert table.shape == (3, 2) and table.box == pytest.approx(np.array([40, 48, 240, 168]) * 200 / 72, abs=4)
    assert [(cell.text, cell.text_score) for cell in table.cells] == [(f"lI0O {n}", 1) for n in range(6)]


def test_the_shipped_models_are_the_default():
    (table,) = oghf.detect(PICTURE).tables
    assert table.box == pytest.approx(BOX, abs=5)
    (table,) = oghf.extract(PICTURE, pages=None, ocr=False, mode="auto", model=None, detector=None).tables
    assert_is_the_table(table)


def test_what_cannot_be_used_raises_input_error():
    for source, options in [("absent.png", {}), (b"no picture", {}), (PAGES, {"pages": 3}), (PICTURE, {"mode": "x"})]:
        with pytest.raises(oghf.InputError):
            oghf.extract(source, **QUICK | options)


def test_an_engine_of_ones_own_reads_the_text():
    class MyEngine:
        def read(self, lines, alphabet=""):
            assert all(line.ndim == 3 and line.shape[2] == 3 for line in lines)
            return [Reading("mine", 0.99) for _ in lines]

    engine: TextEngine = MyEngine()
    (table,) = oghf.extract(PICTURE, **QUICK | {"ocr": engine}).tables
    assert [cell.text for cell in table.cells] == ["mine"] * 11


def test_the_stages_work_alone():
    image = np.array(Image.open(PICTURE).convert("RGB"))
    found = [(np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]), 0.9) for x0, y0, x1, y1 in CELL_BOXES[::-1]]
    assert_is_the_table(*build_tables([Cell(polygon, score) for polygon, score in found]))
    tables = build_tables([Cell(polygon, score) for polygon, score in found], image)
    read_tables(tables, image)
    assert [cell.text for cell in tables[0].cells] == TEXTS and all(cell.text_score for cell in tables[0].cells)
    assert flatten_table(tables[0], image).shape == (128, 224, 3)
    assert flatten_cell(tables[0], tables[0].cells[0], image).shape == (32, 96, 3)


def test_labels_are_read_written_and_scored(document):
    images = read_labels(Path("stored/labels/coco"))
    data_yaml = write_labels(images, Path("my_set"), "yolo", splits={images[0].path: "val"})
    assert data_yaml == Path("my_set/data.yaml") and Path("my_set/labels/val/table.txt").is_file()
    Path("my_set/labels/val/table.txt").write_text("0 0.5\n0 0.5\n")
    with pytest.raises(LabelError) as caught:
        read_labels(Path("my_set"))
    assert len(caught.value.faults) == 2

    scored = figures([score_page(images[0].labels[:11], document.pages[0], match="box", with_teds=True)])
    assert scored["cell_f1"] == scored["exact_text"] == scored["teds"] == 100
    one, seven = (f"<table><tr><td>{text}</td></tr></table>" for text in "17")
    assert (teds(one, seven), teds(one, seven, structure_only=True)) == (0.5, 1)


def test_the_shipped_checkpoint_opens_in_ultralytics():
    from ultralytics import YOLO

    oghf.register()
    (result,) = YOLO(oghf.WEIGHTS)(PICTURE, verbose=False)
    assert len(result.masks.xy) == len(result.boxes) == 11
    assert result.plot(boxes=False, color_mode="instance").shape == (160, 256, 3)
