import numpy as np
import pytest
from lxml import html
from PIL import Image

from oghf import Document
from oghf.io.results.slots import text_rows
from oghf.values import interpret, tables_by_page

HEAD = ["No.", "Item", "Cost"]
FIRST = [HEAD, ["1", "Saw", "3,187.27"], ["2", "Brush", "806.53"], ["3", "Stool with", "376.36"]]
REST = [["4", "Rope", "272.38"], ["5", "Tray", "1,461.92"]]


@pytest.fixture
def joined(typed_document):
    def make(*tables, captions=(), header_rows=None):
        document = typed_document(*tables)
        for table, caption in zip(document.tables, captions, strict=False):
            table.caption = caption
        for table in document.tables:
            table.header_rows = header_rows
        interpret(document, join=True)
        return document

    return make


@pytest.mark.parametrize("header_rows", [None, 1])
@pytest.mark.parametrize("repeated", [[], [HEAD], [["No", "ITEM (continued)", "Cost"]]])
def test_a_table_goes_on_with_or_without_its_header(joined, repeated, header_rows):
    more = [["6", "Jar", "9.10"]]
    document = joined(FIRST, repeated + REST + REST, repeated + more, header_rows=header_rows)
    interpret(document, join=True)
    (table,) = document.tables
    assert text_rows(table) == FIRST + REST + REST + more
    assert [cell.page for cell in table.cells if cell.col == 0] == [1] * 4 + [2] * 4 + [3]


def test_a_header_of_two_rows_is_dropped_whole(joined):
    head = [["No.", "Goods", "<"], ["^", "Item", "Cost"]]
    (table,) = joined(head + FIRST[1:], head + REST).tables
    assert (table.shape, table.header_rows) == ((7, 3), 2)
    assert table.to_pandas().columns[-1] == ("Goods", "Cost")


@pytest.mark.parametrize(
    ("upper", "lower"),
    [(["3", "Stool with", "376.36"], ["", "three legs", ""]), (["3", "Stool with", ""], ["", "three legs", "376.36"])],
)
def test_a_row_broken_by_the_page_is_mended_and_can_be_seen_as_printed(joined, upper, lower):
    pages = [*FIRST[:3], upper], [HEAD, lower, *REST]
    document = joined(*pages)
    assert text_rows(document.tables[0]) == [*FIRST[:3], ["3", "Stool with\nthree legs", "376.36"], *REST]
    assert [text_rows(table) for (table,) in tables_by_page(document).values()] == list(pages)


def test_a_section_heading_is_no_half_of_a_row(joined):
    first = [["Item", "Cost"], ["Saw", "1.50"], ["Rope", "2.25"]]
    assert joined(first, [first[0], ["Paint", ""], ["Tray", "4.10"]]).tables[0].shape == (5, 2)


@pytest.mark.parametrize(
    ("first", "second", "captions"),
    [
        (FIRST, [["Rank", "Town", "Rain"], *REST], ()),
        (FIRST, [["Oslo", "1.5", "2025-01-01"], ["Rome", "2.5", "2025-01-02"]], ()),
        (FIRST, [HEAD, *REST], ("Table 1: Tools", "Table 2: Tools")),
        (FIRST, FIRST, ()),
        ([*FIRST, ["", "Total", "4,370.16"]], [HEAD, *REST], ()),
        (*([["", year], ["a", "15"], ["b", "17"], ["c", "3"]] for year in ("2023", "2024")), ()),
        ([["Name", "Role"], *[["Ann", "Cook"]] * 3], [["Town", "Land"], ["Oslo", "Norway"]], ()),
    ],
)
def test_different_tables_with_as_many_columns_stay_apart(joined, first, second, captions):
    assert [text_rows(table) for table in joined(first, second, captions=captions).tables] == [first, second]


def test_a_caption_may_say_that_the_table_goes_on(joined):
    assert len(joined(FIRST, [HEAD, *REST], captions=("Table 1: Tools", "Table 1 (cont.)")).tables) == 1


def test_nothing_is_joined_over_a_page_that_was_left_out(typed_document):
    document = typed_document(FIRST, [HEAD, *REST])
    document.pages[1].number = 3
    interpret(document, join=True)
    assert len(document.tables) == 2


def test_a_joined_table_is_stored_and_drawn_page_by_page(joined, tmp_path):
    document = joined(FIRST, [HEAD, *REST])
    (path,) = document.save(tmp_path / "a.json")
    loaded = Document.load(path)
    assert loaded.save(tmp_path / "b.json")[0].read_bytes() == path.read_bytes()
    assert [text_rows(table) for (table,) in tables_by_page(loaded).values()] == [FIRST, [HEAD, *REST]]
    page = html.parse(*document.save(tmp_path / "a.html"))
    assert [len(section.xpath(".//polygon")) for section in page.xpath("//section")] == [12, 9]
    assert page.xpath("//h2/text()") == ["Table 1, pages 1-2", "Table 1, continued on page 2"]
    first, second = (np.array(Image.open(own))[115, 40].min() for own in document.save(tmp_path / "a.png"))
    assert first < 255 == second


def test_a_cell_is_flattened_from_its_own_page(joined):
    (table,) = joined(FIRST, [HEAD, *REST]).tables
    table.continuations[0].image = np.zeros((200, 320, 3), np.uint8)
    assert [table.flatten(cell).mean() > 127 for cell in (table.cells[0], table.cells[-1])] == [True, False]
    assert table.flatten().mean() == pytest.approx(255 * 4 / 7, abs=8)
