import numpy as np
import pandas as pd
import pytest

from oghf import Cell, InputError, Table


@pytest.mark.parametrize(
    ("score", "text_score", "doubtful"), [(0.5, None, False), (0.49, 1, True), (1, 0.8, False), (1, 0.79, True)]
)
def test_doubt(score, text_score, doubtful):
    assert Cell(np.zeros((3, 2)), score, text_score=text_score).doubtful is doubtful


def test_an_empty_table_is_an_empty_frame():
    assert Table([], (0, 0, 1, 1)).to_pandas().shape == (0, 0)


def test_only_columns_of_plain_numbers_are_numeric(typed_table):
    table = typed_table([["Code", "Count", "Price", "Note"], ["007", "1", "2.50", "=1+1"], ["12", "−2", "", "NA"]])
    expected = {"Code": ["007", "12"], "Count": [1, -2], "Price": [2.5, None], "Note": ["=1+1", "NA"]}
    pd.testing.assert_frame_equal(table.to_pandas(), pd.DataFrame(expected))


def test_a_span_fills_its_slots_and_header_rows_stack(typed_table):
    frame = typed_table([["Name", "Size", "<"], ["^", "w", "h"], ["A", "1", "2"], ["^", "3", "4"]]).to_pandas(2)
    assert frame.to_dict("list") == {("Name", "Name"): ["A", "A"], ("Size", "w"): [1, 3], ("Size", "h"): [2, 4]}


def test_columns_without_a_name_are_numbered_and_none_is_lost(typed_table):
    table = typed_table([["", "x", "x", None], ["a", "b", "c", "d"]])
    del table.cells[-1]
    assert table.to_pandas().columns.tolist() == [0, "x", "x", 3]
    assert table.to_pandas(header_rows=0).to_numpy().tolist() == [["", "x", "x", ""], ["a", "b", "c", ""]]
    with pytest.raises(InputError, match="header_rows is 3"):
        table.to_pandas(3)


def test_flatten_gives_the_table_or_a_cell_from_a_page_that_is_kept_or_reloaded(typed_table):
    table = typed_table([["a", "b"], ["c", "d"]])
    with pytest.raises(InputError, match="no picture"):
        table.flatten()
    page = np.full((100, 200, 3), 255, np.uint8)
    page[40:70, 70:130] = 0
    table.reload = lambda: page
    assert table.flatten().mean() == pytest.approx(255 * 3 / 4, abs=8)
    table.image, table.reload = page, None
    assert [round(table.flatten(cell).mean() / 255) for cell in table.cells] == [1, 1, 1, 0]


def test_a_long_document_shows_its_first_pages_and_prints_briefly(typed_document):
    document = typed_document(*[[["a", "<"]]] * 7)
    shown = document._repr_html_()
    assert shown.count("<img") == shown.count('colspan="2"') == 5
    assert "2 more pages" in shown
    assert repr(document.tables[0]) == "<Table of 1 x 2>"
