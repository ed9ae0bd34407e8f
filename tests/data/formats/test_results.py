"""Our own results, read as labels."""

import json

import numpy as np
import pytest
from PIL import Image

from oghf.batch.journal import Entry, Journal
from oghf.cli import main
from oghf.data.formats import LabelError, read_labels
from oghf.data.formats.read import read_label_set
from oghf.data.formats.results import label_set_of
from oghf.data.formats.write import write_label_set
from oghf.data.labels import Slot
from oghf.document import Cell, Document, Page, Table
from oghf.values import join_tables

SHADES = (40, 120, 200)


def cell(row, col, text, colspan=1, left=10):
    x, y, width = left + 40 * col, 10 + 20 * row, 40 * colspan
    polygon = np.array([[x, y], [x + width / 2, y + 1.25], [x + width, y], [x + width, y + 20], [x, y + 20]], float)
    return Cell(polygon, row=row, col=col, colspan=colspan, text=text)


def page(number=1):
    first = [cell(0, 0, 'He said "shapes": 1', colspan=2), cell(1, 0, " 007\n=1"), cell(1, 1, "")]
    tables = [Table(first, (10, 10, 90, 50), header_rows=1), Table([cell(0, 0, None, left=120)], (120, 10, 160, 30))]
    return Page(200, 100, tables, number)


def save_pages(path, size=(200, 100)):
    first, *others = (Image.new("RGB", size, (shade,) * 3) for shade in SHADES)
    first.save(path, save_all=True, append_images=others)


def convert(*arguments):
    return main(["convert", *map(str, arguments)])


@pytest.mark.parametrize("to", ["coco", "labelme", "yolo"])
def test_a_result_becomes_labels_with_all_that_the_format_holds(to, put, tmp_path):
    put("a.jpg")
    Document("a.jpg", [page()]).save(tmp_path / "a.json")
    assert convert(tmp_path / "a.json", "--to", to, "--out", tmp_path / "set") == 0
    (image,) = read_labels(tmp_path / "set")
    assert image.path.read_bytes() == (tmp_path / "a.jpg").read_bytes()
    wanted = [each.polygon for table in page().tables for each in table.cells]
    np.testing.assert_allclose([label.polygon for label in image.labels], wanted, atol=1e-4)
    if to != "yolo":
        assert [(label.table, label.slot, label.text, label.header) for label in image.labels] == [
            (0, Slot(0, 0, 1, 2), 'He said "shapes": 1', True),
            (0, Slot(1, 0), " 007\n=1", False),
            (0, Slot(1, 1), "", False),
            (1, Slot(0, 0), None, False),
        ]


@pytest.mark.parametrize(("name", "size"), [("a.tif", (200, 100)), ("a.pdf", (200, 100)), ("a.pdf", (400, 200))])
def test_each_page_of_a_pdf_or_tiff_becomes_a_picture_of_the_results_size(name, size, tmp_path):
    save_pages(tmp_path / name, size)
    found = label_set_of([(Document(name, [page(1), Page(200, 100, [], 3)]), tmp_path / name)])
    write_label_set(found, tmp_path / "set", "labelme")
    images = read_labels(tmp_path / "set")
    assert [(image.path.name, len(image.labels)) for image in images] == [("a-page1.png", 4), ("a-page3.png", 0)]
    shades = [np.median(Image.open(image.path)) for image in images]
    assert shades == pytest.approx(SHADES[::2], abs=2)


def test_a_joined_table_is_labelled_as_each_page_prints_it(tmp_path):
    def part(number):
        rows = [("Item", "Amount"), *((f"Part {number}{row}", f"{row}.50") for row in range(3))]
        cells = [cell(row, col, text) for row, texts in enumerate(rows) for col, text in enumerate(texts)]
        return Page(200, 100, [Table(cells, (10, 10, 90, 90), header_rows=1)], number)

    save_pages(tmp_path / "a.pdf")
    document = Document("a.pdf", [part(1), part(2)])
    join_tables(document)
    assert len(document.tables) == 1
    document.save(tmp_path / "a.json")
    second = read_label_set(tmp_path / "a.json").images[1]
    wanted = [(each.row, each.col, each.text, each.row == 0) for each in part(2).tables[0].cells]
    assert sorted((*label.slot[:2], label.text, label.header) for label in second.labels) == wanted


def test_the_source_is_found_by_the_journal_or_by_name_and_is_never_the_overlay(put, tmp_path):
    source, document = put("photos/march/a.png"), Document("a.png", [page()])
    document.pages[0].image = np.zeros((100, 200, 3), np.uint8)
    for name in ("a.json", "a.png"):
        document.save(tmp_path / "results" / name)
    with pytest.raises(LabelError, match=r"a\.json: its source a\.png was not found; name its folder with --images"):
        read_labels(tmp_path / "results")
    assert read_label_set(tmp_path / "results", images=tmp_path / "photos").images[0].path == source
    Journal(tmp_path / "results").add(Entry("a", "../photos/march/a.png", "", "", ["a.json"]))
    assert read_labels(tmp_path / "results")[0].path == source


def test_a_table_without_cells_is_labelled_by_its_box(put, tmp_path):
    found = label_set_of([(Document("a.png", [Page(200, 100, [Table([], (1, 2, 30, 40))])]), put("a.png"))])
    (label,) = found.images[0].labels
    assert (label.category, label.polygon.tolist()) == ("table", [[1, 2], [30, 2], [30, 40], [1, 40]])


def test_a_result_saved_again_by_an_editor_is_read(put, tmp_path):
    put("a.png")
    (path,) = Document("a.png", [page()]).save(tmp_path / "a.json")
    text = json.dumps(json.loads(path.read_bytes()), indent=2, sort_keys=True)
    path.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert len(read_labels(tmp_path)[0].labels) == 4


@pytest.mark.parametrize(
    ("name", "spoil", "cause"),
    [
        ("a.png", lambda page: setattr(page, "width", 300), "is for 300 x 100 pixels, but .*a.png is 200 x 100"),
        ("a.pdf", lambda page: setattr(page, "width", 300), "is for 300 x 100 pixels, but page 1 of"),
        ("a.pdf", lambda page: setattr(page, "number", 9), "a.pdf: has 3 pages"),
        (
            "a.png",
            lambda page: page.tables[1].cells[0].polygon.__iadd__(500),
            "page 1, table 1, row 0, col 0: .*outside",
        ),
    ],
)
def test_a_result_that_does_not_fit_its_source_is_a_fault(name, spoil, cause, tmp_path):
    save_pages(tmp_path / name)
    spoil(spoilt := page())
    Document(name, [spoilt]).save(tmp_path / "a.json")
    with pytest.raises(LabelError, match=rf"a\.json: .*{cause}"):
        read_labels(tmp_path / "a.json")


def test_results_beside_other_labels_leave_those_to_be_read(put, tmp_path):
    put("a.png")
    put("a.json", json.dumps({"shapes": [{"label": "stamp", "points": [[1, 1], [9, 1], [9, 9]]}]}))
    Document("a.png", [page()]).save(tmp_path / "results/a.json")
    assert read_label_set(tmp_path).categories == ["stamp"]
    assert read_label_set(tmp_path, "result").categories == ["cell"]
