import cv2
import numpy as np
import pytest

from oghf.data.deform import warp_image, warp_labels
from oghf.data.labels import Label
from oghf.data.warps import Wave
from oghf.document import Cell
from oghf.grid.tables import build_tables
from oghf.io.sources.words import Word
from oghf.text.engine import Reading
from oghf.text.reader import read_tables

ROWS = [["Item name", "Unit price", "Share"], ["Green tea", "1,204.50", "12%"], ["Rye bread", "-0.75", ""]]


class Scripted:
    """An engine that gives the same reading of every line, and counts them."""

    def __init__(self, reading):
        self.reading, self.lines = reading, 0

    def read(self, lines, alphabet=""):
        self.lines += len(lines)
        return [self.reading] * len(lines)


def read(image, cells, **options):
    (table,) = build_tables(cells)
    read_tables([table], image, **options)
    return table


def texts(table):
    return [[cell.text for cell in table.cells if cell.row == row] for row in range(table.shape[0])]


def turned(image, cells, turns):
    for _ in range(turns):
        cells = [Cell(np.column_stack([len(image) - cell.polygon[:, 1], cell.polygon[:, 0]])) for cell in cells]
        image = np.rot90(image, -1).copy()
    return image, cells


@pytest.mark.parametrize(
    ("rows", "style"),
    [
        pytest.param([["", ""], ["", ""]], {}, id="no text"),
        pytest.param(ROWS, {}, id="words and numbers"),
        pytest.param([["Net sales\nper year", "Total"], ["one\ntwo\nthree", "42"]], {"height": 66}, id="lines"),
        pytest.param([["Count", "1", "-"], ["Rest", ".", "7"]], {}, id="lone marks"),
        pytest.param([["Height", "68.2"], ["-1.19", "6"]], {"indent": 1, "height": 17}, id="touching the rules"),
        pytest.param(ROWS, {"fills": {0: 50}}, id="light heading"),
        pytest.param(ROWS, {"fills": {0: 220, 1: 60, 2: 60}}, id="light body"),
        pytest.param([["Mass", "6.0", "1.09"], ["Rate", "45.6", "0.22"]], {"size": 8, "height": 12}, id="small points"),
        pytest.param([["名称", "数量"], ["血液温度", "36.5"]], {"chinese": True, "size": 20}, id="chinese"),
    ],
)
def test_printed_tables(printed, rows, style):
    table = read(*printed(rows, **style))
    assert texts(table) == rows
    assert table.turns == 0
    assert all(0.5 < cell.text_score <= 1 for cell in table.cells)


def test_a_strong_light_heading_does_not_decide_for_a_pale_body(printed):
    image, cells = printed(ROWS, fills={0: 0})
    image[52:] = 140 + 0.45 * image[52:]
    assert texts(read(image, cells)) == ROWS


def test_a_wide_gap_is_one_space(printed):
    table = read(*printed([["電話" + " " * 16 + "12358", "名称"]], width=240, chinese=True))
    assert table.cells[0].text == "電話 12358"


def test_a_bent_table_under_a_hard_shadow(printed):
    image, cells = printed(ROWS)
    warp = Wave(9, 260)
    image = warp_image(image, warp, np.full_like(image, 255))
    shade = cv2.fillPoly(np.ones(image.shape[:2], np.float32), [np.array([[150, 0], [430, 0], [430, 130]])], 0.5)
    image = (image * cv2.GaussianBlur(shade, (0, 0), 3)[..., None]).astype(np.uint8)
    labels = warp_labels([Label(cell.polygon) for cell in cells], warp, 430, 130)
    assert texts(read(image, [Cell(label.polygon) for label in labels])) == ROWS


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_rows_follow_turned_text(printed, turns):
    table = read(*turned(*printed(ROWS), turns))
    assert (texts(table), table.turns) == (ROWS, turns)


def test_one_heading_that_reads_upwards(printed):
    image, cells = printed([["Country", "Population"], ["Norway", "Sweden"]], width=120, height=120)
    image[25:135, 145:255] = np.rot90(image[25:135, 145:255]).copy()
    table = read(image, cells)
    assert (texts(table), table.turns) == ([["Country", "Population"], ["Norway", "Sweden"]], 0)


def test_a_blurred_puzzle_with_print_showing_through(printed):
    rng = np.random.default_rng(0)
    rows = np.where(rng.random((9, 9)) < 0.35, rng.integers(1, 10, (9, 9)).astype(str), "").tolist()
    image, cells = printed(rows, size=26, width=38, height=38)
    back = printed([["the other side of the page"] * 2] * 18, width=171, height=19, size=12)[0][:, ::-1]
    light = np.linspace(0.4, 0.8, len(image))[:, None, None] * (0.92 + 0.08 * back / 255)
    photo = cv2.GaussianBlur((50 + 0.8 * image) * light, (0, 0), 1.7) + rng.normal(0, 2, image.shape)
    table = read(photo.astype(np.uint8), cells)
    assert (texts(table), table.turns) == (rows, 0)


def test_an_engine_sees_no_empty_cell_and_its_doubt_is_kept(printed):
    engine = Scripted(Reading("word", 0.9))
    table = read(*printed([["Alpha", ""], ["", "Beta"]]), engine=engine)
    assert [(cell.text, cell.text_score) for cell in table.cells] == [("word", 0.9), ("", 1), ("", 1), ("word", 0.9)]
    assert engine.lines == 2


def test_an_illegible_table_is_not_turned(printed):
    table = read(*turned(*printed(ROWS), 1), engine=Scripted(Reading("?", 0.3)))
    assert table.turns == 0
    assert all(cell.doubtful for cell in table.cells if cell.text)


class Misreading(Scripted):
    """An engine that reads well only when it is told the alphabet."""

    def read(self, lines, alphabet=""):
        return [Reading("$1", 0.4) if alphabet else self.reading] * len(lines)


@pytest.mark.parametrize(
    ("first", "above", "expected"),
    [
        (Reading("O", 0.99), "12", ("0", True)),
        (Reading("S1", 0.85), "12", ("$1", True)),
        (Reading("n/a", 0.99), "12", ("n/a", False)),
        (Reading("O", 0.99), "AB", ("O", False)),
    ],
)
def test_a_column_of_numbers_settles_look_alikes(printed, first, above, expected):
    words = [Word(above, (70, 26 + 30 * row, 90, 44 + 30 * row)) for row in range(4)]
    last = read(*printed([[""]] * 4 + [["$1"]]), engine=Misreading(first), words=words).cells[-1]
    assert (last.text, last.doubtful) == expected


def test_a_pdfs_words_come_first_and_pixels_fill_in(printed):
    words = [
        Word("line", (30, 52, 60, 64)),
        Word("2", (84, 24, 90, 32)),
        Word("m", (72, 26, 84, 42)),
        Word("Area", (30, 26, 66, 42)),
        Word("caption", (30, 0, 90, 12)),
    ]
    engine = Scripted(Reading("stamp", 0.9))
    table = read(*printed([["Area m2\nline", "Stamp", ""]], height=50), engine=engine, words=words)
    assert [(cell.text, cell.text_score) for cell in table.cells] == [("Area m2\nline", 1), ("stamp", 0.9), ("", 1)]
    assert engine.lines == 1


def test_a_pdfs_turned_words_turn_the_table(printed):
    words = [Word("b", (80, 38, 90, 46), 1), Word("a", (80, 22, 90, 30), 1), Word("first", (200, 22, 210, 46), 1)]
    table = read(*printed([["", ""]]), words=words)
    assert (texts(table), table.turns) == ([["first"], ["a b"]], 1)


def test_cells_beyond_the_picture_or_too_small_to_read_are_empty(printed):
    image, cells = printed([["", "", ""]])
    (table,) = build_tables(cells)
    table.cells[0].polygon = table.cells[0].polygon + 5000
    table.cells[1].polygon = np.full((4, 2), 30.0)
    read_tables([table], image, words=[Word("far", (900, 900, 920, 910))])
    assert texts(table) == [["", "", ""]]


def test_a_rule_that_is_thicker_for_a_stretch_is_no_digit(printed):
    rows = [["Count", "48"], ["Share", "9.7%"], ["Total", "237"]]
    image, cells = printed(rows, size=20, height=40, width=200)
    for top in (20, 60, 100):
        image[top : top + 40, 218:223] = image[top + 10 : top + 40, 223:225] = 0
    assert [cell.text for cell in read(image, cells).cells] == [text for row in rows for text in row]
