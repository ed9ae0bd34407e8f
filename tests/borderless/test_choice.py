"""Which of a table's two readings is kept."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from oghf.borderless import choice
from oghf.borderless.evidence import bend_of, crowding, straddling
from oghf.borderless.reader import Reading
from oghf.document import Cell, Table

PAGE = np.full((400, 800, 3), 255, np.uint8)
BOX, SMALL = (100, 100, 700, 340), (100, 100, 300, 200)


def grid(rows, columns, score=0.85, box=BOX, warp=lambda points: points, **fields):
    xs, ys = np.linspace(box[0], box[2], columns + 1), np.linspace(box[1], box[3], rows + 1)
    cells = []
    for row, col in np.ndindex(rows, columns):
        top = np.column_stack([np.linspace(xs[col], xs[col + 1], 6), np.full(6, ys[row])])
        cells.append(Cell(warp(np.vstack([top, top[::-1] + np.array([0, ys[1] - ys[0]])])), score, row, col))
    return Table(cells, box, score, **fields)


def reading_of(table):
    return Reading(table, np.ones(len(table.cells), bool), np.array([c.polygon.mean(axis=0) + 1 for c in table.cells]))


def sagging(points):
    return points + np.column_stack([np.zeros(len(points)), 40 * np.sin(points[:, 0] / 250)])


@pytest.fixture
def chosen(monkeypatch):
    def choose(ruled, layout, detected=(BOX,), hints=(), page=PAGE, box_score=0.9, long_lines=0.0, flattened=None):
        """`layout` is what any box reads as, or a function of the box."""

        def read(table):
            return table and reading_of(table)._replace(long_lines=long_lines)

        monkeypatch.setattr(
            choice, "read_borderless", lambda _, box, __: read(layout(box) if callable(layout) else layout)
        )
        monkeypatch.setattr(choice, "read_flattened", lambda *_: read(flattened))
        places = ([Table([], box, box_score) for box in boxes] for boxes in (detected, hints))
        return choice.with_borderless(ruled, *places, None, page)

    return choose


def test_crowding_tells_texts_side_by_side_from_texts_above_one_another():
    layout = reading_of(grid(6, 4))
    assert [crowding(layout, [grid(*shape)]) for shape in ((6, 4), (2, 4), (6, 1))] == [(1, 1), (3, 1), (4, 4)]


def test_only_a_curve_is_a_bend_and_not_a_turn_or_a_missing_corner():
    turned = grid(6, 4, warp=lambda points: points @ np.array([[0.8, 0.6], [-0.6, 0.8]]))
    stepped = replace(grid(6, 4), cells=[cell for cell in grid(6, 4).cells if cell.col <= cell.row])
    assert bend_of(turned) == pytest.approx(0, abs=1e-6) == bend_of(stepped)
    assert bend_of(grid(6, 4, warp=sagging)) > choice.BENT


@pytest.mark.parametrize("ruled", [[], [grid(2, 4)], [grid(6, 1)], [grid(2, 2, box=(400, 280, 700, 340))]])
def test_the_layout_takes_the_place_of_rules_that_hold_little_apart(chosen, ruled):
    layout = grid(6, 4)
    assert chosen(ruled, layout) == [layout]


def test_a_ruled_table_stays_and_gains_the_header(chosen):
    ruled = grid(6, 4)
    assert chosen([ruled], grid(6, 4, header_rows=2)) == [ruled] and ruled.header_rows == 2


def test_sure_rules_are_not_given_up_for_wrapped_lines_taken_as_rows(chosen):
    layout, sure, doubtful = grid(6, 4, 0.65), grid(3, 4, 0.95), grid(3, 4, 0.6)
    assert chosen([sure], layout) == [sure] and chosen([doubtful], layout) == [layout]


def test_straddling_counts_the_cells_that_a_rule_runs_through():
    layout = reading_of(grid(6, 4))
    elsewhere = grid(2, 2, box=(0, 0, 50, 50))
    assert [straddling(layout, [ruled]) for ruled in (grid(2, 2), grid(3, 3), elsewhere)] == [0, 0.5, 0]


def test_a_layout_that_lies_across_the_rules_must_be_far_surer_than_they(chosen):
    form, layout, sure = grid(3, 3, 0.55), grid(12, 4, 0.6), grid(12, 4, 0.95)
    assert chosen([form], layout) == [form] and chosen([form], sure) == [sure]


def test_a_mere_stack_of_cells_is_no_form(chosen):
    layout = grid(4, 4, 0.8)
    assert chosen([grid(3, 1, 0.8)], layout) == [layout]


def test_a_bent_table_is_never_read_by_straight_boxes(chosen):
    ruled = grid(6, 1, warp=sagging)
    assert chosen([ruled], grid(6, 4, 0.99)) == [ruled]


def test_a_bent_stack_gives_way_to_a_sure_layout_of_it_flattened_and_a_bent_grid_does_not(chosen):
    stack, columns = grid(6, 1, warp=sagging), grid(6, 2, warp=sagging)
    sure, doubtful = grid(6, 4, warp=sagging), grid(6, 4, 0.4, warp=sagging)
    assert chosen([stack], None, flattened=sure) == [sure]
    assert chosen([stack], None, flattened=doubtful) == [stack]
    assert chosen([columns], None, flattened=sure) == [columns]


@pytest.mark.parametrize(("ruled_score", "layout_score", "tables"), [(0.55, 0.8, 2), (0.9, 0.95, 1), (0.65, 0.55, 1)])
def test_doubtful_cells_do_not_join_two_detected_tables(chosen, ruled_score, layout_score, tables):
    halves = ((100, 100, 390, 340), (410, 100, 700, 340))
    found = chosen([grid(6, 4, ruled_score)], lambda box: grid(6, 2, layout_score, tuple(box)), detected=halves)
    assert [table.box for table in found] == (list(halves) if tables == 2 else [BOX])


def test_a_layout_of_a_part_does_not_replace_the_whole(chosen):
    ruled = grid(2, 2)
    assert chosen([ruled], grid(6, 4, box=SMALL)) == [ruled]


@pytest.mark.parametrize("layout", [None, grid(6, 1)])
def test_a_detected_table_that_neither_way_reads_is_listed_without_cells(chosen, layout):
    assert [(table.box, table.cells) for table in chosen([], layout)] == [(BOX, [])]


def test_a_doubtful_box_counts_only_with_print_in_it(chosen):
    printed = PAGE.copy()
    for y in range(130, 340, 40):
        cv2.putText(printed, "North 128 4310", (120, y), cv2.FONT_HERSHEY_SIMPLEX, 0.6, (0, 0, 0))
    assert [len(chosen([], None, page=page, box_score=0.6)) for page in (PAGE, printed)] == [0, 1]


def test_an_undetected_table_must_be_sure_and_fill_the_picture(chosen):
    layouts = [grid(6, 4), grid(6, 4, 0.4), grid(6, 4, box=SMALL)]
    assert [len(chosen([], layout, detected=())) for layout in layouts] == [1, 0, 0]


def test_a_hint_becomes_a_table_only_if_it_reads_well(chosen):
    layouts = [grid(6, 4, box=SMALL), grid(6, 4, 0.55, box=SMALL), None]
    assert [len(chosen([], layout, detected=(), hints=[SMALL])) for layout in layouts] == [1, 0, 0]


def test_a_hint_leaves_a_table_that_was_read_alone(chosen):
    ruled = grid(6, 4)
    assert chosen([ruled], grid(6, 4), hints=[SMALL]) == [ruled]


@pytest.mark.parametrize(("score", "cells"), [(0.4, 0), (0.8, 12)])
def test_a_doubtful_layout_whose_phrases_cross_its_columns_is_prose(chosen, score, cells):
    layout = grid(6, 4, score)
    layout.cells = [replace(cell, colspan=2) for cell in layout.cells if cell.col % 2 == 0]
    assert [len(table.cells) for table in chosen([], layout)] == [cells]


@pytest.mark.parametrize(("score", "cells"), [(0.4, 0), (0.8, 12)])
def test_a_doubtful_layout_of_long_full_lines_is_prose(chosen, score, cells):
    assert [len(table.cells) for table in chosen([], grid(6, 2, score), long_lines=0.7)] == [cells]


def test_doubtful_cells_on_a_clean_page_that_nothing_else_backs_are_a_figure(chosen):
    assert chosen([grid(3, 3, 0.6, box=SMALL)], None, detected=()) == []


@pytest.mark.parametrize(
    ("ruled", "changes"),
    [
        (grid(3, 3, 0.9, box=SMALL), {}),
        (grid(3, 3, 0.6), {}),
        (grid(1, 3, 0.6, box=SMALL), {}),
        (grid(3, 3, 0.72, box=SMALL, warp=lambda points: sagging(points * (8, 1)) / (8, 1)), {}),
        (grid(3, 3, 0.6, box=SMALL), {"page": PAGE - 40}),
        (grid(3, 3, 0.6, box=SMALL), {"hints": [SMALL]}),
        (grid(3, 3, 0.6, box=SMALL), {"layout": grid(3, 3, 0.8, box=SMALL)}),
    ],
    ids=["sure", "large", "one row", "bent", "photographed", "hinted", "has a layout"],
)
def test_any_one_thing_in_its_favour_keeps_an_undetected_table(chosen, ruled, changes):
    assert chosen([ruled], **{"layout": None, "detected": (), **changes}) == [ruled]
