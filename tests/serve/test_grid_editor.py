"""Edits of the grid, and the outlines that follow them."""

import contextlib

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from oghf.errors import InputError
from oghf.io.results.slots import lay_out, text_rows
from oghf.serve.borders import COLUMNS, ROWS
from oghf.serve.grid_editor import GridEditor

PAGE = 1000, 1000
NINE = [["a", "b", "c"], ["d", "e", "f"], ["g", "h", "i"]]


def block(top, left, bottom=None, right=None):
    return range(top, (top if bottom is None else bottom) + 1), range(left, (left if right is None else right) + 1)


def box_of(table, row, col):
    return shapely.Polygon(lay_out(table)[row][col].polygon).bounds


def waved(points):
    return points + np.column_stack([5 * np.sin(points[:, 1] / 40), 25 * np.sin(points[:, 0] / 60)])


def bend(table):
    for cell in table.cells:
        cell.polygon = waved(shapely.get_coordinates(shapely.Polygon(cell.polygon).segmentize(4))[:-1])
    return table


@pytest.fixture
def table(typed_table):
    table = typed_table(NINE, left=100, top=100)
    table.header_rows = 1
    return table


def test_merging_joins_texts_and_outlines(table):
    untouched = table.cells[-1].polygon
    GridEditor(table, PAGE).merge(block(0, 0, 1, 1))
    assert text_rows(table) == [["a b\nd e", "", "c"], ["", "", "f"], ["g", "h", "i"]]
    assert table.cells[0].polygon.tolist() == [[100, 100], [220, 100], [220, 160], [100, 160]]
    assert table.cells[-1].polygon is untouched


def test_a_merge_takes_in_the_whole_of_each_spanning_cell(typed_table):
    table = typed_table([["a", "<", "b"], ["c", "d", "e"], ["f", "g", "h"]])
    GridEditor(table, PAGE).merge(block(0, 1, 1, 1))
    assert text_rows(table)[:2] == [["a\nc d", "", "b"], ["", "", "e"]]


def test_joining_rows_leaves_one(table):
    GridEditor(table, PAGE).join(ROWS, range(1, 3))
    assert text_rows(table) == [["a", "b", "c"], ["d\ng", "e\nh", "f\ni"]]
    assert (box_of(table, 1, 0), table.header_rows) == ((100, 130, 160, 190), 1)


def test_unmerging_cuts_at_the_lines_of_the_neighbours(typed_table):
    table = typed_table([["x y", "<"], ["a", "b"]])
    table.cells[1].polygon[1:3, 0] = table.cells[2].polygon[[0, 3], 0] = 30
    GridEditor(table, PAGE).unmerge(block(0, 0))
    assert text_rows(table)[0] == ["x", "y"]
    assert box_of(table, 0, 0) == pytest.approx((10, 10, 30, 40))


def test_splitting_one_cell_makes_its_neighbours_span(table):
    table.cells[4].text = "three short words"
    GridEditor(table, PAGE).split(COLUMNS, block(1, 1))
    assert text_rows(table) == [["a", "b", "", "c"], ["d", "three short words", "", "f"], ["g", "h", "", "i"]]
    assert [lay_out(table)[row][1].colspan for row in range(3)] == [2, 1, 2]
    assert box_of(table, 1, 2) == (190, 130, 220, 160)


def test_splitting_a_header_row_gives_two(table):
    GridEditor(table, PAGE).split(ROWS, block(0, 0, 0, 2))
    assert (table.shape, table.header_rows, len(table.cells)) == ((4, 3), 2, 12)


@pytest.mark.parametrize(
    ("index", "after", "new_box"),
    [(0, False, (100, 70, 160, 100)), (2, True, (100, 190, 160, 220)), (1, True, (100, 145, 160, 160))],
)
def test_a_new_row_lies_outside_or_takes_half_of_its_neighbour(table, index, after, new_box):
    GridEditor(table, PAGE).insert(ROWS, index, after)
    assert text_rows(table) == [*NINE[: index + after], ["", "", ""], *NINE[index + after :]]
    assert box_of(table, index + after, 0) == new_box
    assert table.box[1::2] == (min(new_box[1], 100), max(new_box[3], 190))


def test_a_new_column_at_the_edge_of_the_page_stays_on_it(typed_table):
    table = typed_table(NINE, left=0)
    GridEditor(table, PAGE).insert(COLUMNS, 0, after=False)
    assert [box_of(table, 0, col)[::2] for col in (0, 1)] == [(0, 30), (30, 60)]


def test_a_deleted_row_leaves_no_gap(table):
    GridEditor(table, PAGE).delete(ROWS, range(1, 2))
    assert text_rows(table) == [NINE[0], NINE[2]]
    assert box_of(table, 0, 0) == (100, 100, 160, 160)


def test_deleting_an_outer_row_trims_the_cells_that_span_it(typed_table):
    table = typed_table([["a", "b"], ["^", "c"]])
    table.header_rows = 1
    GridEditor(table, PAGE).delete(ROWS, range(1))
    assert (text_rows(table), table.header_rows, table.box) == ([["a", "c"]], 0, (10, 40, 130, 70))


def test_a_border_moves_across_itself_and_stops_before_the_next(table):
    GridEditor(table, PAGE).move_border(COLUMNS, 1, (12, 40), None)
    assert (box_of(table, 2, 0), box_of(table, 2, 1)) == ((100, 160, 172, 190), (172, 160, 220, 190))
    GridEditor(table, PAGE).move_border(COLUMNS, 1, (500, 0), None)
    assert box_of(table, 0, 1) == (217, 100, 220, 130)


def test_a_piece_of_a_border_moves_alone(table):
    GridEditor(table, PAGE).move_border(ROWS, 3, (0, 10), range(1))
    assert [box_of(table, 2, col)[3] for col in range(3)] == [200, 200, 190]


def test_a_missing_corner_cell_is_put_where_it_belongs(table):
    del table.cells[0]
    GridEditor(table, PAGE).fill(block(0, 0))
    assert box_of(table, 0, 0) == pytest.approx((100, 100, 160, 130), abs=0.01)


def test_a_new_line_follows_the_bend_of_the_paper(typed_table):
    table = bend(typed_table([["wide", "<", "<", "<"], ["a", "b", "c", "d"]], left=100, top=100))
    GridEditor(table, PAGE).split(ROWS, block(0, 0))
    truth = waved(shapely.get_coordinates(shapely.box(100, 100, 340, 115).segmentize(2)))
    assert shapely.Polygon(table.cells[0].polygon).hausdorff_distance(shapely.Polygon(truth)) < 1.5


@pytest.mark.parametrize("rows", [NINE, [["a"]]])
def test_rows_follow_the_text_of_a_turned_table(typed_table, rows):
    table = typed_table(rows, left=100, top=100)
    table.turns = 1
    for cell in table.cells:
        cell.polygon = (cell.polygon[:, ::-1] * (-1, 1) + (500, 0))[::-1]
    GridEditor(table, PAGE).insert(ROWS, 0, after=False)
    assert box_of(table, 0, 0) == (400, 100, 430, 160)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda editor: editor.merge(block(0, 0)), "two or more cells"),
        (lambda editor: editor.unmerge(block(0, 0)), "a merged cell"),
        (lambda editor: editor.delete(COLUMNS, range(3)), "at least one column"),
    ],
)
def test_an_impossible_edit_says_why(table, edit, cause):
    with pytest.raises(InputError, match=cause):
        edit(GridEditor(table, PAGE))


STEP = st.tuples(st.integers(0, 6), st.sampled_from([ROWS, COLUMNS]), *[st.integers(0, 11)] * 4)


@settings(max_examples=60)
@given(steps=st.lists(STEP, min_size=1, max_size=5))
def test_any_edits_leave_a_full_grid_of_outlines_that_tile_the_table(typed_table, steps):
    table = bend(typed_table([["a", "<", "b"], ["c", "d", "^"], ["e", "f", "g"]], left=300, top=300))
    for kind, axis, *numbers in steps:
        (top, bottom), (left, right) = (sorted(n % table.shape[a] for n in numbers[a::2]) for a in (ROWS, COLUMNS))
        chosen, editor = block(top, left, bottom, right), GridEditor(table, PAGE)
        with contextlib.suppress(InputError):
            match kind:
                case 0:
                    editor.merge(chosen)
                case 1:
                    editor.unmerge(chosen)
                case 2:
                    editor.split(axis, chosen)
                case 3:
                    editor.join(axis, chosen[axis])
                case 4:
                    editor.insert(axis, chosen[axis][0], after=bool(numbers[0] % 2))
                case 5:
                    editor.delete(axis, chosen[axis])
                case 6:
                    editor.move_border(axis, chosen[axis][0], (numbers[0] - 5, numbers[1] - 5), None)
    assert all(all(row) for row in lay_out(table))
    shapes = shapely.make_valid([shapely.Polygon(cell.polygon) for cell in table.cells])
    whole = shapely.union_all(shapes)
    assert shapely.area(shapes).min() > 1
    assert shapely.area(shapes).sum() == pytest.approx(whole.area, rel=0.03)
    assert whole.buffer(1).geom_type == "Polygon" and not whole.buffer(1).interiors
