import json

import openpyxl
import pytest

import oghf
from oghf.transcription.turns import turn_table

ROWS = [["Town", "Rain", "<"], ["^", "May", "June"], ["Oslo", "53", "65"]]


@pytest.fixture
def headed(typed_document):
    def make(count):
        document = typed_document(ROWS)
        document.tables[0].header_rows = count
        return document

    return make


@pytest.mark.parametrize(
    ("count", "last_column", "markdown"),
    [
        (None, "Rain", "| Town | Rain |  |"),
        (0, 2, "|  |  |  |"),
        (2, ("Rain", "June"), "| Town | Rain<br>May | Rain<br>June |"),
    ],
)
def test_every_format_follows_the_header(headed, count, last_column, markdown, tmp_path):
    document = headed(count)
    for suffix in ("json", "md", "xlsx", "html"):
        document.save(tmp_path / f"a.{suffix}")
    assert oghf.Document.load(tmp_path / "a.json").tables[0].header_rows == count
    assert document.tables[0].to_pandas().columns[-1] == last_column
    assert len(document.tables[0].to_pandas(header_rows=1)) == 2
    lines = (tmp_path / "a.md").read_text().splitlines()
    assert (lines[2], lines[-1]) == (markdown, "| Oslo | 53 | 65 |")
    assert (tmp_path / "a.html").read_text().count("</th>") == (4 if count else 0)
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    assert (sheet.freeze_panes, sheet["C2"].font.b, sheet["C3"].font.b) == ("A3" if count else None, bool(count), False)


@pytest.mark.parametrize("count", [-1, 4, "two"])
def test_a_stored_header_must_fit_its_table(headed, count, tmp_path):
    (path,) = headed(1).save(tmp_path / "a.json")
    path.write_text(path.read_text().replace('"header_rows": 1', f'"header_rows": {json.dumps(count)}'))
    with pytest.raises(oghf.InputError, match=r"a\.json.*header_rows"):
        oghf.Document.load(path)


def test_a_table_that_is_turned_forgets_its_header(headed):
    (table,) = headed(2).tables
    turn_table(table, 2)
    assert table.header_rows is None
