from collections import Counter

import pytest

from benchmarks.checking.tables import KINDS
from benchmarks.checks import measure
from oghf.values import check

INVOICE = [
    ["Item", "Qty", "Price", "Amount"],
    ["Brush", "2", "125.13", "250.26"],
    ["Screw", "14", "59.26", "829.64"],
    ["Stop", "17", "110.84", "1,884.28"],
    ["", "", "Subtotal", "2,964.18"],
    ["", "", "Discount", "148.21"],
    ["", "", "Tax 8%", "225.28"],
    ["", "", "Total", "3,041.25"],
]
STATEMENT = [
    ["Text", "Soll", "Haben", "Saldo"],
    ["Übertrag", "", "", "1.200,00"],
    ["Miete", "850,35", "", "349,65"],
    ["Lohn", "", "2.417,18", "2.766,83"],
    ["Strom", "91,47", "", "2.675,36"],
    ["Markt", "63,12", "", "2.612,24"],
]
CROSS = [
    ["", "May", "June", "July", "Total"],
    ["North", "412", "387", "455", "1,254"],
    ["South", "298", "341", "276", "915"],
    ["West", "733", "690", "718", "2,141"],
    ["Total", "1,443", "1,418", "1,449", "4,310"],
]


def changed(rows, row, col, text):
    return [[text if (r, c) == (row, col) else own for c, own in enumerate(line)] for r, line in enumerate(rows)]


def doubts(document):
    return {(cell.row, cell.col): cell.doubts for cell in document.tables[0].cells if cell.doubtful}


@pytest.mark.parametrize(
    "rows",
    [
        INVOICE,
        STATEMENT,
        CROSS,
        [["", "Share"], ["a", "33.3%"], ["b", "33.3%"], ["c", "33.3%"], ["Total", "100.0%"]],
        [*INVOICE[:4], ["Pin", "3", "33.33", "100.00"], ["", "", "Total", "3,064.18"]],
        [["", "Sold", "Mean"], ["a", "1,204", "31.5"], ["b", "877", "40.0"], ["Total", "2,081", "35.1"]],
    ],
)
def test_right_and_rounded_tables_get_no_mark(read, rows):
    assert doubts(read(rows, locale=None)) == {}


@pytest.mark.parametrize(
    ("rows", "row", "col", "text", "marked"),
    [
        (INVOICE, 2, 3, "829.84", {(2, 3)}),
        (INVOICE, 2, 2, "58.26", {(2, 2)}),
        (INVOICE, 4, 3, "2,984.18", {(4, 3)}),
        (INVOICE, 2, 3, "82964", {(2, 3)}),
        (STATEMENT, 3, 3, "2.786,83", {(3, 3)}),
        (STATEMENT, 4, 1, "97,47", {(4, 1)}),
        (CROSS, 2, 2, "841", {(2, 2)}),
    ],
)
def test_a_wrong_figure_is_marked_and_left_as_it_is(read, rows, row, col, text, marked):
    document = read(changed(rows, row, col, text), locale=None)
    assert set(doubts(document)) == marked
    assert [cell.text for cell in document.tables[0].cells if cell.doubts] == [text]
    assert {cell.value for cell in document.tables[0].cells} == {None}


def test_the_reason_is_given_once_and_goes_with_a_correction(read):
    document = read(changed(INVOICE, 2, 2, "58.26"))
    check(document)
    assert doubts(document) == {(2, 2): ("829.64 does not agree with 14 × 58.26, which gives 815.64.",)}
    document.tables[0].cells[10].text = "59.26"
    check(document)
    assert doubts(document) == {}


def test_generated_tables_are_told_right_from_wrong():
    counts = sum((measure(kind, 8, seed=2) for kind in KINDS), Counter())
    assert counts["marked"] == 0 and counts["located"] >= 0.85 * counts["wrong"]
