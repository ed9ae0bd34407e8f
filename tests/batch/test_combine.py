import csv
import gc
import tracemalloc
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from oghf import InputWarning
from oghf.batch.combine import Combiner, writers
from oghf.batch.combine.headers import Headers
from oghf.values import interpret
from tests.batch.counting import DOUBTFUL, FAILS, reads, run, scan

pytestmark = pytest.mark.usefixtures("here")
HEADER = ["Date", "Item", "Amount"]


def sheets(path="all.xlsx"):
    return {sheet.title: [list(row) for row in sheet.values] for sheet in openpyxl.load_workbook(path)}


def lines(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.fixture
def combined(typed_document):
    def combine(name):
        documents = [
            typed_document(
                [["Code", "Page"], ["007", "é"]], [HEADER, ["31.01.2025", "=1+1", "1.234,50"]], source="a.pdf"
            ),
            typed_document([["amount:", "DATE", "Item"], ["(7,25)", "01.02.2025", "Tea"], ["lots", "", "Jam"]]),
            typed_document(source="=bare.jpg"),
        ]
        documents[1].tables[0].cells[3].text_score = 0.1
        with Combiner(Path(name)) as combiner:
            for document in documents:
                interpret(document, locale="de_DE")
                combiner.add(document)
            combiner.add_failure("cut.jpg", "cut.jpg: is cut short")
            return [path.name for path in combiner.write()]

    return combine


def test_a_workbook_stacks_like_tables_with_their_values_and_reports_the_rest(combined):
    assert combined("all.xlsx") == ["all.xlsx"]
    assert sheets() == {
        "Table 1": [
            ["Source file", "Page", *HEADER],
            ["a.pdf", 2, datetime(2025, 1, 31), "=1+1", 1234.5],
            ["photo.jpg", 1, datetime(2025, 2, 1), "Tea", -7.25],
            ["photo.jpg", 1, None, "Jam", "lots"],
        ],
        "Table 2": [["Source file", "Page", "Code", "Page (2)"], ["a.pdf", 1, "007", "é"]],
        "Report": [
            ["Source file", "Page", "Problem", "Detail"],
            ["photo.jpg", 1, "1 doubtful cell", "row 2, column 1: “(7,25)”"],
            ["=bare.jpg", None, "no table", None],
            ["cut.jpg", None, "failed", "cut.jpg: is cut short"],
        ],
    }
    book = openpyxl.load_workbook("all.xlsx")
    assert book["Table 1"]["D2"].data_type == book["Report"]["A3"].data_type == "s"
    assert book["Table 1"]["E3"].fill != book["Table 1"]["E2"].fill


def test_csv_has_a_file_a_table(combined):
    assert combined("all.csv") == ["all.csv", "all.table2.csv", "all.report.csv"]
    assert lines("all.csv")[1] == ["a.pdf", "2", "2025-01-31", "'=1+1", "1234.50"]
    assert lines("all.table2.csv")[1] == ["a.pdf", "1", "007", "é"]
    assert lines("all.report.csv")[2] == ["'=bare.jpg", "", "no table", ""]


def test_parquet_has_typed_columns_and_drops_no_text(combined):
    parquet = pytest.importorskip("pyarrow.parquet")
    combined("all.parquet")
    assert parquet.read_table("all.parquet").to_pydict() == {
        "Source file": ["a.pdf", "photo.jpg", "photo.jpg"],
        "Page": [2, 1, 1],
        "Date": [date(2025, 1, 31), date(2025, 2, 1), None],
        "Item": ["=1+1", "Tea", "Jam"],
        "Amount": [Decimal("1234.50"), Decimal("-7.25"), None],
        "Amount (text)": [None, None, "lots"],
    }
    assert parquet.read_table("all.report.parquet")["Page"].to_pylist() == [1, None, None]


def test_rows_past_a_sheet_s_limit_go_on_in_another(combined, monkeypatch):
    monkeypatch.setattr(writers, "SHEET_ROWS", 2)
    combined("all.xlsx")
    assert [row[3] for name in ("Table 1", "Table 1, part 2") for row in sheets()[name]] == [
        *("Item", "=1+1", "Tea"),
        *("Item", "Jam"),
    ]


def test_a_column_whose_sum_would_mislead_gets_a_warning(typed_document):
    with Combiner(Path("all.xlsx")) as combiner:
        for amount in ("12.50", "1,234.50"):
            combiner.add(typed_document([["Amount"], [amount]]))
        with pytest.warns(InputWarning, match="all.xlsx: .* 'Amount' .* --locale"):
            combiner.write()


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("Unit price|Qty", "UNIT-PRICE|Qty.", True),
        ("Description|Qty", "Descripticn|Qty", True),
        ("Date|Qty", "Rate|Qty", False),
        ("Price A|Qty", "Price B|Qty", False),
        ("Price $|Qty", "Price €|Qty", False),
        ("FY2023|Qty", "FY2024|Qty", False),
        ("Item|Qty", "Item|Qty|Price", False),
        ("Batch|Model", "Match|Modal", False),
    ],
)
def test_which_headers_are_alike(first, second, alike):
    headers = Headers()
    headers.place(first.split("|"))
    assert (headers.place(second.split("|"))[0] == 0) == alike


@pytest.mark.parametrize("name", ["all.xlsx", "all.csv"])
def test_ten_times_the_rows_need_no_more_memory(typed_document, name):
    def peak(files):
        gc.collect()
        tracemalloc.start()
        with Combiner(Path(name)) as combiner:
            for number in range(files):
                combiner.add(typed_document([["Item"], *([f"{number} {row} {'x' * 9000}"] for row in range(4))]))
            combiner.write()
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)  # which imports what it needs
    assert peak(100) < peak(10) + 500_000  # the further text alone is over 3 MB


def test_the_command_combines_new_skipped_and_corrected_results(capsys):
    run(scan("in/a.tif", (1, 11), (1, 12, DOUBTFUL)), "--format", "md", "--combine", "all.xlsx")
    Path("results/a.json").write_text(Path("results/a.json").read_text().replace('"11"', '"17"'))
    scan("in/b.tif", (1, 21, FAILS)), scan("in/c.tif", (0, 0)), scan("in/d/a.tif", (1, 41))
    assert run("in", "*.gif", "--format", "md", "--combine", "all.xlsx", "--resume") == 1
    assert len(reads()) == 5
    assert sheets()["Table 1"][1:] == [["in/a.tif", 1, 17], ["in/a.tif", 2, 12], ["in/d/a.tif", 1, 41]]
    assert [row[::2] for row in sheets()["Report"][1:]] == [
        ["*.gif", "failed"],
        ["in/b.tif", "failed"],
        ["in/a.tif", "2 doubtful cells"],
        ["in/c.tif", "no table"],
    ]
    assert capsys.readouterr().err.endswith("1 done before, 2 failed; results are in results and all.xlsx\n")
    assert [path.name for path in Path().glob("*all*")] == ["all.xlsx"]


def test_a_combined_file_that_was_edited_or_holds_other_inputs_is_kept():
    run(scan("a.tif", (1, 11)), "--combine", "all.csv")
    run(scan("b.tif", (1, 22)), "--combine", "all.csv")
    Path("all.csv").write_text("edited")
    for _ in range(2):
        run("b.tif", "--combine", "all.csv")
    last_fields = {path.name: lines(path)[-1][-1] for path in Path().glob("all*")}
    assert last_fields == {"all.csv": "22", "all.kept.csv": "11", "all.kept2.csv": "edited", "all.report.csv": "Detail"}


def test_a_result_that_an_edit_broke_costs_only_its_rows(capsys):
    run(scan("a.tif", (1, 11)), scan("b.tif", (1, 22)))
    Path("results/a.json").write_text("{")
    assert run("a.tif", "b.tif", "--resume", "--combine", "all.xlsx") == 1
    assert "oghf: a.tif: left out of all.xlsx (" in capsys.readouterr().err
    assert sheets()["Table 1"][1:] == [["b.tif", 1, 22]]
