"""Each kind of text reads the same from ruled cells and from pieces."""

import cv2
import numpy as np
import pytest

from oghf.document import SURE_TEXT
from oghf.text.engine import Reading


class Listed:
    """An engine that gives these readings in its first call, and reads nothing after that."""

    def __init__(self, *readings):
        self.readings, self.calls = [Reading(*each) for each in readings], 0

    def read(self, lines, alphabet=""):
        self.calls += 1
        return [Reading("", 0.0)] * len(lines) if self.calls > 1 else self.readings[: len(lines)]


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        pytest.param(
            ["12^3", "850^1", "40 m^2", "m^3^/h", "7^12"], ["12³", "850¹", "40 m²", "m³/h", "7¹²"], id="raised"
        ),
        pytest.param(["50%", "5°C", "Bob's type", "2-3"], None, id="high but not raised"),
        pytest.param(["☐", "☑", "☑ Yes  ☐ No", "0", "Do"], ["☐", "☑", "☑ Yes ☐ No", "0", "Do"], id="tick boxes"),
        pytest.param(["/", "1", "-", "—", "1/2", "7"], None, id="lone marks"),
        pytest.param(["Rent . . . . . . . .", "........ 12.50", "........"], ["Rent", "12.50", ""], id="leaders"),
    ],
)
def test_a_cell_says_what_is_printed(table, ruled, printed, expected):
    assert table([["Heading", *printed]]).texts(ruled) == [["Heading", *(expected or printed)]]


def test_pale_print_in_deep_shadow_keeps_its_points(table, ruled):
    rows = [["7.80", "10.40", "3"], ["1,377.71", "0.72", "1"]]
    photo = table(rows)
    light = np.linspace(0.2, 0.9, photo.image.shape[1])[:, None]
    grain = np.random.default_rng(0).normal(0, 1, photo.image.shape)
    photo.image = (cv2.GaussianBlur(140 + 0.45 * photo.image, (0, 0), 1.0) * light + grain).astype(np.uint8)
    assert photo.texts(ruled) == rows


def test_pieces_that_a_point_parts_are_read_as_one(table):
    printed = table([["1|.|79"]])
    del printed.contents[0][1]
    assert printed.texts(ruled=False) == [["1.79"]]


@pytest.mark.parametrize(("start", "stop"), [((150, 48), (166, 48)), ((158, 20), (158, 58))], ids=["level", "upright"])
@pytest.mark.parametrize("text", ["8.75", ""])
def test_a_stray_stub_of_a_rule_is_no_text(table, start, stop, text):
    printed = table([[text, "Total"]])
    cv2.line(printed.image, start, stop, (0, 0, 0))
    printed.add_piece(0, start[0] - 1, stop[0] + 1, (start[1] + stop[1]) / 2)
    lone_dash = not text and start[1] == stop[1]
    assert printed.texts(ruled=False) == [["—" if lone_dash else text, "Total"]]


def test_a_pen_across_empty_cells_is_no_text(table):
    rows = [["12.5", "Tea"], ["8.0", "Rye"], ["3.1", "Oats"], ["", ""], ["", ""]]
    printed = table(rows)
    cv2.line(printed.image, (120, 215), (290, 140), (30, 40, 70), 11, cv2.LINE_AA)
    assert printed.texts(ruled=True) == rows


def test_a_ruled_cell_that_reads_badly_is_read_by_its_pieces(table):
    class BadAtFirst(Listed):
        def read(self, lines, alphabet=""):
            return [self.readings.pop(0) for _ in lines]

    engine = BadAtFirst(("W—", 0.3), ("Woodland Bag", 0.98))
    assert table([["Woodland Bag"]]).read(True, engine).readings == [("Woodland Bag", 0.98)]


@pytest.mark.parametrize(
    ("column", "last", "expected"),
    [
        (["1.20", "3.75", "12.00"], ("22 27", 1.0), ("22.27", True)),
        (["1,20", "3,75", "12,00"], ("9.418.36", 0.92), ("9.418,36", True)),
        (["1.20", "3.75", "12.00"], ("Total", 0.95), ("Total", False)),
        (["120", "375", "12.00"], ("780", 0.95), ("780", False)),
        (["3", "7", "4"], ("l", 0.95), ("1", True)),
        (["3", "7", "4"], ("12", 0.95), ("12", False)),
        (["A", "C", "B"], ("0", 0.95), ("O", True)),
        (["Tea", "Rye", "Oats"], ("Ri口ce", 0.6), ("Rice", True)),
        (["绿茶", "面包", "燕麦"], ("米", 0.85), ("米", False)),
    ],
)
def test_a_column_settles_its_own_kind_of_value(table, ruled, column, last, expected):
    engine = Listed(*((text, 0.99) for text in column), last)
    text, score = table([["11"], ["22"], ["33"], ["44"]]).read(ruled, engine).readings[-1]
    assert (text, score < SURE_TEXT) == expected


@pytest.mark.parametrize("printed", ["7.80", "780"])
def test_a_lost_point_is_put_back_only_where_the_page_shows_it(table, ruled, printed):
    engine = Listed(("1.20", 0.99), ("3.75", 0.99), ("12.00", 0.99), ("780", 0.95))
    text, score = table([["1.20"], ["3.75"], ["12.00"], [printed]]).read(ruled, engine).readings[-1]
    assert text == printed
    assert score < SURE_TEXT


def test_counts_between_percentages_stay_whole(table, ruled):
    column = ["4.3%", "125", "8.6%", "40", "4.1%"]
    readings = (
        table([[f"{row}.5"] for row in range(5)]).read(ruled, Listed(*((text, 0.95) for text in column))).readings
    )
    assert readings == [(text, 0.95) for text in column]


def test_another_engine_keeps_its_scores_and_gets_the_lines_together(table, ruled):
    engine = Listed(("one", 0.93), ("two", 0.55))
    assert table([["Alpha", "Beta"]]).read(ruled, engine).readings == [("one", 0.93), ("two", 0.55)]
    assert engine.calls == 1 + ruled  # an unsure ruled cell is tried by its pieces too


def test_blurred_values_are_marked_and_sharp_ones_are_not(table, ruled):
    printed = table([["3,846.53", "Balance", "3,846.58"]])
    printed.image[24:54, 405:580] = cv2.GaussianBlur(printed.image[24:54, 405:580], (0, 0), 3.4)
    assert [score < SURE_TEXT for _, score in printed.read(ruled).readings] == [False, False, True]


def test_another_script_is_marked_and_its_numbers_are_not(table, ruled):
    rows = [["Наименование", "1,250.40"], ["Шланг садовый", "75.10"], ["Цена за штуку", "308.00"], ["Щётка", "19.99"]]
    texts = table(rows).read(ruled)
    assert texts.foreign
    assert [score < SURE_TEXT for _, score in texts.readings] == [True, False] * 4
