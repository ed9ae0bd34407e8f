import csv
import json
import re

import numpy as np
import openpyxl
import pytest
from lxml import html
from markdown_it import MarkdownIt
from openpyxl.utils.escape import unescape
from PIL import Image

from oghf import Document, InputError, Table
from oghf.io.atomic import atomic_write
from oghf.io.results.save import FORMATS
from oghf.io.results.slots import UNREAD

AWKWARD = [
    *("=1+1", "a<b", "R&D", "|", "007", "1,234", "#N/A", "@SUM(A1)", "-2+3", "+49 30 1234", "'=1", "TRUE", "1e5"),
    *("<b>x</b>", "</td></script>", "&amp;", "*a* _b_ `c` ~~d~~", "[a](b)", "\\|", "a\\", '"quoted", too'),
    *("two\nlines", "表 🙂", "_x0041_", "$5 to $6", "---", "www.example.com", "1234567890123456"),
]
SPANS = [["Title", "<", "<"], ["Tall", "a", "b"], ["^", "c", "d"]]


def rendered(markup):
    tree = html.fromstring(markup)
    for line_break in tree.iter("br"):
        line_break.text = "\n"
    cells = tree.xpath("//td | //th")
    assert {child.tag for cell in cells for child in cell} <= {"br"}
    return [cell.text_content() for cell in cells]


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def xlsx_texts(path):
    cells = openpyxl.load_workbook(path).active["A"]
    assert {cell.data_type for cell in cells} == {"s"}
    return [unescape(cell.value) for cell in cells]


READERS = {
    "json": lambda path: [cell.text for cell in Document.load(path).tables[0].cells],
    "xlsx": xlsx_texts,
    "csv": lambda path: [re.sub(r"^'(?='*\s*[=+\-@])", "", text) for (text,) in csv_rows(path)],
    "html": lambda path: rendered(path.read_bytes()),
    "md": lambda path: rendered(MarkdownIt().enable(["table", "strikethrough"]).render(path.read_text("utf-8"))),
}


@pytest.mark.parametrize("kind", READERS)
def test_text_stays_text(kind, typed_document, tmp_path):
    (path,) = typed_document([[text] for text in AWKWARD]).save(tmp_path / f"a.{kind}")
    assert READERS[kind](path) == AWKWARD


def test_text_stays_text_in_a_notebook(typed_document):
    document = typed_document([[text] for text in AWKWARD], source="<td>.jpg")
    assert rendered(document._repr_html_()) == rendered(document.tables[0]._repr_html_()) == AWKWARD


@pytest.mark.parametrize("kind", ["xlsx", "csv", "html", "md"])
def test_control_characters_and_broken_ones_do_not_spoil_a_file(kind, typed_document, tmp_path):
    (path,) = typed_document([["a\x01b\ud800c\r\nd\0"]]).save(tmp_path / f"a.{kind}")
    assert READERS[kind](path) == ["a\x01b\ufffdc\nd\ufffd"]


def sheet_of(document, folder):
    return openpyxl.load_workbook(*document.save(folder / "a.xlsx")).active


@pytest.mark.parametrize(
    ("text", "value", "shown"),
    [
        ("0", 0, "0"),
        ("-12", -12, "0"),
        ("−3.5", -3.5, "0.0"),
        ("1.50", 1.5, "0.00"),
        ("3.142", 3.142, "0.000"),
        ("123456789012345", 123456789012345, "0"),
        *((text, text, "General") for text in ["1,5", "1 000", "+5", "12%", "5.", ".5", "-0.0", "１２", "1.2.3", "-"]),
    ],
)
def test_xlsx_numbers_are_the_plain_ones_and_show_as_written(text, value, shown, typed_document, tmp_path):
    cell = sheet_of(typed_document([[text]]), tmp_path)["A1"]
    assert (cell.value, cell.number_format) == (value, shown)


@pytest.mark.parametrize(
    ("other", "value"), [("5,6", "1.234"), ("1.000.000", "1.234"), ("1.000,50 €", "1.234"), ("1,000", 1.234)]
)
def test_xlsx_a_point_may_group_thousands(other, value, typed_document, tmp_path):
    assert sheet_of(typed_document([["1.234", other]]), tmp_path)["A1"].value == value


def test_xlsx_has_a_sheet_a_table_with_merges_and_doubts(typed_document, tmp_path):
    document = typed_document(SPANS, [["x"]])
    document.tables[0].cells[-1].text_score = 0.3
    sheet = sheet_of(document, tmp_path)
    assert sheet.parent.sheetnames == ["Table 1, page 1", "Table 2, page 2"]
    assert list(sheet.values) == [("Title", None, None), ("Tall", "a", "b"), (None, "c", "d")]
    assert set(map(str, sheet.merged_cells.ranges)) == {"A1:C1", "A2:A3"}
    assert [cell.coordinate for row in sheet for cell in row if cell.fill.fill_type] == ["C3"]


def test_xlsx_columns_and_rows_fit_their_text(typed_document, tmp_path):
    rows = [["a title over the narrow columns", "<", "<", ""], ["1", "n" * 20, "表" * 10, "word " * 30]]
    sheet = sheet_of(typed_document(rows), tmp_path)
    assert [sheet.column_dimensions[name].width for name in "ABCD"] == [6, 22, 22, 60]
    assert [sheet.row_dimensions[number].height for number in (1, 2)] == [None, 45]


def test_xlsx_refuses_text_that_it_would_cut(typed_document, tmp_path):
    with pytest.raises(InputError, match=r"a\.xlsx.*A1.*32,767"):
        typed_document([["x" * 40_000]]).save(tmp_path / "a.xlsx")


def test_csv_guards_formulas_and_nothing_else(typed_document, tmp_path):
    formulas = ["=1+1", "+A1", "-1-1", "@A1", " =1", "\t=1"]
    harmless = ["-5", "+3.2%", "-1,234.5", "-1e-3", "-", "--", "a=b", "'tis", "007"]
    (path,) = typed_document([formulas + harmless]).save(tmp_path / "a.csv")
    assert csv_rows(path) == [[f"'{text}" for text in formulas] + harmless]


def test_csv_has_a_file_a_table_and_marks_utf8_only_where_needed(typed_document, tmp_path):
    paths = typed_document(SPANS, [["é"]]).save(tmp_path / "v1.2.CSV")
    assert {path.name: path.read_bytes() for path in paths} == {
        "v1.2.CSV": b"Title,,\r\nTall,a,b\r\n,c,d\r\n",
        "v1.2.table2.CSV": b"\xef\xbb\xbf\xc3\xa9\r\n",
    }


def test_markdown_keeps_columns_in_line_under_spans(typed_document, tmp_path):
    (path,) = typed_document(SPANS).save(tmp_path / "a.md")
    assert READERS["md"](path) == ["Title", "", "", "Tall", "a", "b", "", "c", "d"]


def test_the_overlay_draws_on_the_outlines_and_marks_doubts(typed_document, tmp_path):
    document = typed_document([["a", "b"]])
    document.tables[0].cells[1].score = 0.2
    overlay = np.array(Image.open(*document.save(tmp_path / "a.png"))).astype(int)
    blueness = overlay[..., 2] - overlay[..., 0]
    assert overlay.shape == (200, 320, 3)
    assert 9 <= blueness[:25, 40].argmax() <= 10
    assert blueness[25, 40] > 20 and blueness[25, 100] < -20
    assert (overlay[45:] == 255).all() and (document.pages[0].image == 255).all()


def test_json_loads_back_and_saves_the_same(typed_document, tmp_path):
    document = typed_document(SPANS, [[None, ""]])
    table = document.tables[0]
    table.turns, table.score, table.cells[0].text_score, table.cells[0].row = 3, 0.5, np.float32(0.25), np.int64(0)
    (first,) = document.save(tmp_path / "a.json")
    loaded = Document.load(first)
    assert loaded.save(tmp_path / "b.json")[0].read_bytes() == first.read_bytes()
    assert (loaded.tables[0].turns, loaded.pages[1].number) == (3, 2)
    assert json.loads(first.read_bytes())["pages"][0]["tables"][0]["cells"][0] == {
        **{"polygon": [[10, 10], [190, 10], [190, 40], [10, 40]], "score": 1, "text": "Title", "text_score": 0.25},
        **{"row": 0, "col": 0, "rowspan": 1, "colspan": 3},
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_loads_however_an_editor_saved_it(encoding, typed_document, tmp_path):
    (path,) = typed_document([["é"]]).save(tmp_path / "a.json")
    path.write_text(path.read_text("utf-8"), encoding)
    assert READERS["json"](path) == ["é"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("}]}]}]}", "", "not JSON"),
        ('"version": 1', '"version": 2', "version 2"),
        ('"polygon"', '"outline"', "'polygon' is missing"),
        ("[10.0, 10.0]", "[NaN, 10.0]", "polygon needs"),
        ('"row": 0', '"row": -1', "'row' is -1"),
        ('"rowspan": 1', '"rowspan": 1e9', "past the limit"),
        ('"text": "x"', '"text": 7', "'text' is 7"),
    ],
)
def test_faulty_json_is_refused_with_its_name_and_the_cause(old, new, cause, typed_document, tmp_path):
    (path,) = typed_document([["x"]]).save(tmp_path / "a.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=rf"a\.json: .*{cause}"):
        Document.load(path)


def test_a_loaded_result_saves_in_each_format_that_needs_no_picture(typed_document, tmp_path):
    loaded = Document.load(*typed_document([["x"]]).save(tmp_path / "a.json"))
    for kind, read in READERS.items():
        assert read(*loaded.save(tmp_path / f"b.{kind}")) == ["x"]
    with pytest.raises(InputError, match=r"b\.png.*no picture"):
        loaded.save(tmp_path / "b.png")


@pytest.mark.parametrize("kind", ["xlsx", "csv", "html", "md"])
def test_cells_in_one_slot_are_refused_and_the_old_file_stays(kind, typed_document, tmp_path):
    document = typed_document([["a", "b"]])
    (path,) = document.save(tmp_path / f"a.{kind}")
    before = path.read_bytes()
    document.tables[0].cells[0].colspan = 2
    with pytest.raises(InputError, match=rf"a\.{kind}.*row 0, column 1"):
        document.save(path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_place_that_cannot_be_written_is_named(kind, typed_document, tmp_path):
    (tmp_path / f"a.{kind}").mkdir()
    with pytest.raises(InputError, match=rf"a\.{kind}: cannot be written"):
        typed_document([["x"]]).save(tmp_path / f"a.{kind}")


def test_an_unknown_format_is_refused_with_the_choices(typed_document, tmp_path):
    with pytest.raises(InputError, match=r"a\.xls: .*\.xlsx"):
        typed_document().save(tmp_path / "a.xls")


def test_an_interrupted_write_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), atomic_write(tmp_path / "a.json") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []


def test_a_table_without_cells_shows_as_found_but_not_read(typed_document, tmp_path):
    document = typed_document([["a", "b"]])
    document.pages[0].tables.append(Table([], (20, 100, 300, 180), 0.9, category="<borderless>"))
    files = {name: document.save(tmp_path / f"out.{name}") for name in FORMATS}
    assert [table.category for table in Document.load(files["json"][0]).tables] == [None, "<borderless>"]
    assert openpyxl.load_workbook(files["xlsx"][0])["Table 2"]["A1"].value == UNREAD
    assert [csv_rows(path) for path in files["csv"]] == [[["a", "b"]], []]
    assert all(
        UNREAD in text for text in (files["md"][0].read_text(), files["html"][0].read_text(), document._repr_html_())
    )
    assert html.parse(files["html"][0]).xpath("//rect/@width") == ["280.0"]
    overlay = np.array(Image.open(files["png"][0]))
    assert (overlay[140, 20].tolist(), overlay[140, 160].tolist()) == ([220, 0, 120], [255, 255, 255])
    assert document.tables[1].to_pandas().shape == (0, 0)
