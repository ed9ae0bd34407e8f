import io
import json
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest
from lxml import html
from markdown_it import MarkdownIt
from openpyxl.utils.escape import unescape

from oghf import Document, InputError, Page
from oghf.errors import InputWarning
from oghf.io.results.records import body_rows, column_names, header_key
from oghf.io.results.save import FORMATS

ROWS = [
    ["Code", "Day", "Count", "Amount", "Rate"],
    ["007", "31.01.2025", "1.200", "1.234,50 €", "5 %"],
    ["120", "01.02.2025", "–", "(0,10 €)", "7,5 %"],
]
WRONG_TOTAL = [["Item", "Cost"], ["a", "1,204.17"], ["b", "877.45"], ["c", "93.02"], ["Total", "2,774.64"]]


def workbook(document):
    file = io.BytesIO()
    document.save(file, "xlsx")
    return openpyxl.load_workbook(file)


def test_xlsx_stores_numbers_and_dates(read):
    sheet = workbook(read(ROWS)).active
    assert list(sheet.values)[1:] == [
        ("007", datetime(2025, 1, 31), 1200, 1234.5, 0.05),
        ("120", datetime(2025, 2, 1), "–", -0.1, 0.075),
    ]
    assert [cell.number_format for cell in sheet[2]][1:] == ['dd"."mm"."yyyy', "#,##0", '#,##0.00" €"', '0" "%']


def test_what_a_spreadsheet_or_a_float_would_spoil_is_kept_whole(read, tmp_path):
    document = read([["Amount", "Day"], ["12,345,678,901,234,567.89", "1850-01-01"]])
    assert list(workbook(document).active.values)[1] == ("12,345,678,901,234,567.89", "1850-01-01")
    exact = Decimal("12345678901234567.89")
    assert document.tables[0].to_pandas()["Amount"][0] == exact
    assert Document.load(*document.save(tmp_path / "a.json")).tables[0].cells[2].value == exact


def test_a_frame_has_real_dtypes(read):
    expected = {
        "Code": pd.Series(["007", "120"], dtype=str),
        "Day": pd.Series([date(2025, 1, 31), date(2025, 2, 1)], dtype="datetime64[s]"),
        "Count": pd.Series([1200, None], dtype="Int64"),
        "Amount": [1234.5, -0.1],
        "Rate": [0.05, 0.075],
    }
    pd.testing.assert_frame_equal(read(ROWS).tables[0].to_pandas(), pd.DataFrame(expected), check_exact=True)
    assert read([["Price"], ["1.50"], ["Subtotal"]]).tables[0].to_pandas()["Price"].tolist() == [1.5, "Subtotal"]


def test_csv_has_values_only_with_a_locale(read):
    assert read(ROWS).to_csv().splitlines()[1:] == ["007,2025-01-31,1200,1234.50,0.05", "120,2025-02-01,–,-0.10,0.075"]
    assert read(ROWS, locale=None).to_csv().splitlines()[1] == '007,31.01.2025,1.200,"1.234,50 €",5 %'


def test_a_corrected_text_wins_over_the_stored_value(read, tmp_path):
    (path,) = read([["a"], ["1.234"], ["2.5OO"], ["3.000"]], [["b"], ["2,5"]]).save(tmp_path / "a.json")
    path.write_text(path.read_text().replace("2.5OO", "2.500").replace("3.000", "8.000"))
    assert Document.load(path).tables[0].to_pandas()["a"].tolist() == [1234, 2500, 8000]


def test_a_mixed_column_is_warned_of_once(read):
    with pytest.warns(InputWarning, match=r"^photo\.jpg: column B of Table 1.*'1,204\.17'.*--locale auto") as caught:
        sheet = workbook(read(WRONG_TOTAL, WRONG_TOTAL, locale=None)).active
    assert (len(caught), sheet["B2"].value, sheet["B3"].value) == (1, "1,204.17", 877.45)


def test_a_failed_check_gives_its_reason_in_each_format(read, tmp_path):
    document = read(WRONG_TOTAL)
    total = document.tables[0].cells[-1]
    total.text_score = 0.97
    reason = "2,774.64 does not agree with 1,204.17 + 877.45 + 93.02, which gives 2174.64."
    assert workbook(document).active["B5"].comment.text == reason
    assert html.parse(*document.save(tmp_path / "a.html")).xpath("//p[@class='reason']/text()") == [reason]
    (path,) = document.save(tmp_path / "a.json")
    stored = json.loads(path.read_bytes())["pages"][0]["tables"][0]["cells"][-1]
    assert (stored["doubts"], stored["value"], stored["text_score"]) == ([reason], 2774.64, 0.5)
    loaded = Document.load(path).tables[0].cells[-1]
    assert (loaded.doubts, loaded.value, loaded.text_score) == ((reason,), Decimal("2774.64"), 0.97)
    total.checked = True
    assert workbook(document).active["B5"].comment is None
    assert not Document.load(*document.save(path)).tables[0].cells[-1].doubtful


def test_sheets_take_captions_only_with_a_new_option(read):
    for locale, names in (
        (None, ["Table 1, page 1", "Table 2, page 2"]),
        ("auto", ["Rain, page 1", "Table 2, page 2"]),
    ):
        document = read([["a"]], [["b"]], locale=locale)
        document.tables[0].caption = "Rain"
        assert workbook(document).sheetnames == names


def test_any_caption_gives_a_legal_sheet_name_of_its_own(read, typed_table):
    captions = ["'Q1/Q2: [net]?'", "history", "🙂" * 20, "x" * 40, "X" * 40, "\x01*", "_x0041_"]
    document = read([["a"]])
    document.pages[0].tables += [typed_table([["a"]]) for _ in captions[1:]]
    for table, caption in zip(document.tables, captions, strict=True):
        table.caption = caption
    names = ["Q1 Q2 net", "history (2)", "🙂" * 15, "x" * 31, "X" * 27 + " (2)", "Table", "x0041_"]
    assert workbook(document).sheetnames == names


def test_captions_and_reasons_stay_text(read, tmp_path):
    text = '=1+1 <script>"a" & *b* [c](d) _x0041_ #'
    document = read([["a"], ["b"]])
    document.tables[0].caption, document.tables[0].cells[1].doubts = text, (text,)
    page = html.parse(*document.save(tmp_path / "a.html"))
    assert page.xpath("//h2/text() | //p[@class='reason']/text()") == [text, text]
    assert html.fromstring(document.to_html()).xpath("//caption/text()") == [text]
    assert html.fromstring(MarkdownIt().render(document.to_markdown())).xpath("//h2/text()") == [text]
    assert html.fromstring(document._repr_html_()).xpath("//td/@title") == [text]
    assert unescape(workbook(document).active["A2"].comment.text) == text


def test_a_table_gives_itself_as_text(read):
    (table,) = read([["a", "<"], ["=1", "x|y"]]).tables
    assert table.to_csv() == "a,\r\n'=1,x|y\r\n"
    assert table.to_markdown() == "| a |  |\n| --- | --- |\n| =1 | x\\|y |\n"
    assert html.fromstring(table.to_html()).xpath("//th[@colspan=2]/text() | //td/text()") == ["a", "=1", "x|y"]


@pytest.mark.parametrize("kind", [kind for kind in FORMATS if kind != "xlsx"])
def test_a_file_object_gets_what_a_path_does(read, kind, tmp_path):
    document, file = read(ROWS), io.BytesIO()
    assert document.save(file, format=kind) == []
    with (tmp_path / f"named.{kind}").open("wb") as named:
        document.save(named)
    assert file.getvalue() == document.save(tmp_path / f"a.{kind}")[0].read_bytes()
    assert file.getvalue() == (tmp_path / f"named.{kind}").read_bytes()


def test_a_text_file_takes_the_formats_that_are_text(read):
    document, file = read(ROWS), io.StringIO(newline="")
    document.save(file, "csv")
    assert file.getvalue() == document.to_csv()


@pytest.mark.parametrize(
    ("file", "kind", "cause"),
    [
        (io.BytesIO, None, "give format"),
        (io.BytesIO, "xls", "format is 'xls'"),
        (io.StringIO, "xlsx", "binary file"),
        (io.BytesIO, "csv", "holds one table"),
    ],
)
def test_a_file_object_that_cannot_take_the_result_is_left_empty(read, file, kind, cause):
    file = file()
    with pytest.raises(InputError, match=cause):
        read(ROWS, ROWS).save(file, kind)
    assert not file.getvalue()


def test_a_page_is_drawn_only_for_the_formats_that_show_it(typed_table, tmp_path):
    drawn = []

    def draw():
        drawn.append(kind)
        return np.zeros((200, 320, 3), np.uint8)

    document = Document("a.pdf", [Page(320, 200, [typed_table([["a", "b"]])], reload=draw)])
    for kind in FORMATS:
        document.save(tmp_path / f"a.{kind}")
    assert drawn == ["html", "png"]
    assert document.tables[0].flatten().max() == 0 and "<img" in document._repr_html_()


def test_records_name_every_column_and_count_a_spanning_amount_once(read):
    rows = [["Town", "Rain", "<", ""], ["^", "May", "May", ""], ["Oslo", "53", "1", "x"], ["^", "^", "2", "y"]]
    (table,) = read(rows, header_rows=2).tables
    assert column_names(table) == ["Town", "Rain May", "Rain May (2)", "Column 4"]
    records = [(page, [field.value or field.text for field in fields]) for page, fields in body_rows(table)]
    assert records == [(1, ["Oslo", 53, 1, "x"]), (1, ["Oslo", "", 2, "y"])]
    keys = [header_key(read([[name]]).tables[0]) for name in ("Unit price ($)", "UNIT\nPRICE $", "Unit price €")]
    assert keys[0] == keys[1] != keys[2]
