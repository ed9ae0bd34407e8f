from dataclasses import replace

import cv2
import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from oghf.data.deform import similarity, warp_labels
from oghf.data.labels import Label
from oghf.data.warps import KINDS, Chain, Wave, random_warp
from oghf.document import Cell
from oghf.grid.tables import build_tables

XS, YS = np.array([20, 140, 200, 290, 400, 470]), np.arange(20, 231, 30)
PUZZLE = np.arange(10) * 40 + 20


def slot(cell):
    return cell.row, cell.col, cell.rowspan, cell.colspan


def assert_exact(cells):
    (table,) = build_tables(cells)
    assert [slot(cell) for cell in table.cells] == [cell.text for cell in table.cells]
    assert len(table.cells) == len(cells)
    assert not any(cell.doubtful for cell in table.cells)


def assert_plain(table, rows, columns):
    assert [slot(cell) for cell in table.cells] == [(row, col, 1, 1) for row, col in np.ndindex(rows, columns)]


def warped(cells, *steps, frame=None):
    warp = Chain([*steps] if frame else [*steps, similarity(1, 0, (0, 0), (2000, 2000))])
    labels = warp_labels([Label(cell.polygon, text=cell.text) for cell in cells], warp, *(frame or (9000, 9000)))
    return [Cell(label.polygon, 0.9, text=label.text) for label in labels]


def as_found(cells, rng):
    """Round the corners and shake the outlines, as a model does."""
    shapes = [shapely.Polygon(cell.polygon).buffer(-2.8).buffer(2.5, quad_segs=2).segmentize(10) for cell in cells]
    outlines = [shapely.get_coordinates(shape)[:-1] for shape in shapes]
    shaken = [points + rng.normal(0, 0.2, points.shape) + rng.normal(0, 0.3, 2) for points in outlines]
    return [replace(cell, polygon=points) for cell, points in zip(cells, shaken, strict=True)]


def without(cells, *places):
    return [cell for cell in cells if cell.text[:2] not in places]


def box(left, top, right, bottom, score=0.9):
    return Cell(np.array([[left, top], [right, top], [right, bottom], [left, bottom]], float), score)


def iou(a, b):
    a, b = shapely.Polygon(a.polygon), shapely.Polygon(b.polygon)
    return (a & b).area / (a | b).area


@settings(max_examples=40)
@given(seed=st.integers(0, 2**32), rough=st.booleans())
@pytest.mark.parametrize("kind", KINDS)
def test_any_grid_comes_back_under_any_warp(ruled, kind, seed, rough):
    rng = np.random.default_rng(seed)
    xs, ys = np.cumsum(rng.uniform(50, 130, rng.integers(3, 9))), np.cumsum(rng.uniform(24, 60, rng.integers(3, 12)))
    cells = ruled(xs, ys, rng.integers([0, 0, 1, 1], [len(ys), len(xs), 4, 4], (rng.integers(6), 4)).tolist())
    rows, columns = ({cell.text[axis] for cell in cells} for axis in range(2))
    assume((len(rows), len(columns)) == (len(ys) - 1, len(xs) - 1))  # or a line is hidden, and cannot be counted
    cells = warped(cells, random_warp(rng, 900, 700, [kind]))
    cells = as_found(cells, rng) if rough else cells
    assert_exact([cells[index] for index in rng.permutation(len(cells))])


@pytest.mark.parametrize(
    ("xs", "ys", "spans"),
    [
        pytest.param([0, 80, 200], [0, 30], [], id="two cells"),
        pytest.param([0, 80], YS, [], id="one column"),
        pytest.param(XS, [0, 20, 170, 320, 470], [], id="thin header over tall rows"),
        pytest.param(np.arange(13) * 100, YS, [(0, 0, 1, 12)], id="wide title"),
        pytest.param(XS, YS, [(1, 0, 6, 1)], id="six rows in one cell"),
        pytest.param(XS, YS, [(3, 0, 1, 5), (1, 2, 2, 2)], id="lines go on beyond a span"),
        pytest.param(XS[:4], YS[:4], [(0, 0, 1, 2), (0, 2, 2, 1), (2, 1, 1, 2), (1, 0, 2, 1)], id="pinwheel"),
        pytest.param(XS, YS[:3], [(0, 0, 1, 2), (0, 2, 1, 2), (1, 1, 1, 2), (1, 3, 1, 2)], id="brickwork"),
        pytest.param(np.arange(41) * 50, np.arange(51) * 18, [], id="2000 cells"),
    ],
)
def test_layouts(ruled, xs, ys, spans):
    assert_exact(ruled(xs, ys, spans))


@pytest.mark.parametrize("degrees", [-30, 30])
def test_thin_rows_at_a_slant(ruled, degrees):
    assert_exact(warped(ruled(XS * 2, np.arange(12) * 9), similarity(1, np.radians(degrees), (0, 0), (0, 0))))


def test_waves_in_a_large_cell_are_not_its_corners(ruled):
    assert_exact(warped(ruled([0, 200, 400, 600], [0, 40, 80, 330, 370]), Wave(17, 200)))


def test_double_rules_everywhere_under_a_title(ruled):
    assert_exact(ruled(XS, YS, [(0, 0, 1, 5), (4, 0, 1, 5)], inset=4))


@pytest.mark.parametrize("height", [12, 30, 120])
def test_a_double_rule_under_the_header(ruled, height):
    cells = ruled(XS * height / 30, np.arange(5) * height)
    for cell in cells[:5]:
        cell.polygon[:, 1] -= 0.4 * height
    assert_exact(cells)


@pytest.mark.parametrize("height", [30, 60, 200])
def test_two_tables_20_px_apart(ruled, height):
    xs, ys = XS * height / 30, np.arange(4) * height
    tables = build_tables(ruled(xs, ys + ys[-1] + 20) + ruled(xs, ys))
    assert [(table.shape, table.box[1]) for table in tables] == [((3, 5), 0), ((3, 5), ys[-1] + 20)]


def test_close_tables_whose_lines_differ_are_read_from_the_left(ruled):
    tables = build_tables(ruled(XS + 460, np.arange(6) * 44 + 5) + ruled(XS, YS))
    assert [table.shape for table in tables] == [(7, 5), (5, 5)]


def test_a_table_cut_by_the_frame(ruled):
    assert_exact(warped(ruled(XS, YS), similarity(1, 0.04, (60, 32), (0, 0)), frame=(370, 190)))


def test_an_open_corner_stays_open(ruled):
    assert_exact(without(ruled(XS, YS), (0, 0)))


@pytest.mark.parametrize("is_open", [False, True])
def test_the_picture_tells_a_missed_corner_from_an_open_one(ruled, is_open):
    cells = warped(ruled(XS, YS), Wave(8, 500), frame=(500, 260))
    image = np.full((260, 500, 3), 255, np.uint8)
    cv2.polylines(image, [cell.polygon.astype(np.int32) for cell in cells[is_open:]], True, (0, 0, 0))
    (table,) = build_tables(cells[1:], image)
    assert [slot(cell) for cell in table.cells] == [cell.text for cell in cells[is_open:]]


def test_the_cells_given_are_left_alone(ruled):
    cells = ruled(XS, YS)
    build_tables(cells)
    assert {slot(cell) for cell in cells} == {(0, 0, 1, 1)}


@pytest.mark.parametrize(
    ("places", "doubtful"),
    [
        ([(3, 2)], False),
        ([(0, 2), (6, 1), (3, 0), (2, 4)], False),
        ([(3, 1), (3, 2)], True),
        ([(2, 1), (2, 2), (3, 1), (3, 2)], True),
    ],
)
def test_missed_cells_are_drawn_along_their_neighbours(ruled, places, doubtful):
    cells = warped(ruled(XS, YS), Wave(12, 400))
    (table,) = build_tables(without(cells, *places))
    assert_plain(table, 7, 5)
    for cell, true in zip(table.cells, cells, strict=True):
        if cell.text is None:
            assert iou(cell, true) > 0.8
            assert cell.score < true.score
            assert cell.doubtful == doubtful


def test_a_missed_span_at_the_edge_is_one_doubtful_cell(ruled):
    (table,) = build_tables(without(ruled(XS, YS, [(1, 0, 3, 1)]), (1, 0)))
    assert [slot(cell) for cell in table.cells if cell.doubtful] == [(1, 0, 3, 1)]


@pytest.mark.parametrize(
    "extra",
    [
        pytest.param(box(141, 81, 201, 111, 0.6), id="doubled"),
        pytest.param(box(140, 80, 290, 110, 0.8), id="two cells again as one"),
        pytest.param(box(140, 80, 170, 110), id="half a cell again"),
        pytest.param(box(150, 88, 164, 102, 0.99), id="tick box"),
        pytest.param(box(20, 20, 470, 230, 0.99), id="the table's own frame"),
        pytest.param(box(0, 0, 900, 700), id="the page's frame"),
        pytest.param(box(600, 20, 700, 60), id="far away"),
        pytest.param(box(160, 230, 250, 270), id="against the edge"),
        pytest.param(box(140, 230, 200, 260, 0.3), id="weak, in line with a column"),
    ],
)
def test_an_extra_outline_is_dropped(ruled, extra):
    (table,) = build_tables([extra, *ruled(XS, YS)])
    assert [cell.text for cell in table.cells] == [(row, col, 1, 1) for row, col in np.ndindex(7, 5)]
    assert_plain(table, 7, 5)


L_SHAPE = Cell(np.array([[140, 80], [290, 80], [290, 110], [200, 110], [200, 140], [140, 140]], float), 0.9)


@pytest.mark.parametrize(
    ("places", "wrong"),
    [
        pytest.param([(2, 1), (2, 2)], [box(140, 80, 290, 110, 0.4)], id="merged"),
        pytest.param([(2, 1), (2, 2), (3, 1)], [L_SHAPE], id="merged round a corner"),
        pytest.param([(2, 2)], [box(200, 80, 240, 110, 0.4), box(240, 80, 290, 110)], id="split"),
    ],
)
def test_suspects_are_redrawn_and_doubtful(ruled, places, wrong):
    (table,) = build_tables(without(ruled(XS, YS), *places) + wrong)
    assert_plain(table, 7, 5)
    assert [slot(cell)[:2] for cell in table.cells if cell.doubtful] == places


def test_a_weak_heading_keeps_its_span_and_outline(ruled):
    cells = ruled(XS, YS, [(0, 1, 1, 3)])
    cells[0].score = 0.4
    heading = build_tables(cells)[0].cells[1]
    assert slot(heading) == (0, 1, 1, 3)
    assert heading.polygon is cells[0].polygon


@pytest.mark.parametrize(
    ("places", "wrong"),
    [
        pytest.param([(0, 0), (8, 8)], [], id="corners missed"),
        pytest.param([(0, 1), (0, 2)], [box(60, 20, 140, 60)], id="merged"),
        pytest.param([(1, 1)], [box(60, 60, 80, 100), box(80, 60, 100, 100)], id="split by a 1"),
        pytest.param([], [box(60, 380, 100, 420)], id="stray"),
    ],
)
def test_a_square_puzzle_settles_even_sure_mistakes(ruled, places, wrong):
    (table,) = build_tables(without(ruled(PUZZLE, PUZZLE), *places) + wrong)
    assert_plain(table, 9, 9)


def wedge(start, stop):
    angles = np.radians(np.linspace(start, stop, 20))
    return Cell(np.vstack([[0, 0], 100 * np.column_stack([np.cos(angles), np.sin(angles)])]) + 200)


@pytest.mark.parametrize(
    "cells",
    [
        pytest.param([], id="nothing"),
        pytest.param([box(0, 0, 300, 200)], id="frame"),
        pytest.param([box(0, 0, 300, 200), box(6, 6, 294, 194)], id="double frame"),
        pytest.param([box(0, 0, 50, 20, 0.3), box(50, 0, 90, 20, 0.4)], id="two weak cells"),
        pytest.param([box(30 * n, top, 30 * n + 30, 200) for n, top in enumerate([150, 90, 20, 60, 120])], id="bars"),
        pytest.param([wedge(0, 70), wedge(70, 170), wedge(170, 230), wedge(230, 360)], id="pie"),
        pytest.param(
            [box(x, y, x + 30, y + 30) for x, y in np.argwhere(np.indices((6, 6)).sum(0) % 2) * 30], id="checks"
        ),
    ],
)
def test_not_a_table(cells):
    assert build_tables(cells) == []


def test_a_checked_cloth_is_not_a_table_but_blank_or_written_cells_are(ruled):
    cells, stripes = ruled(PUZZLE, PUZZLE), (np.arange(400) + 20) // 40 % 2
    cloth = (250 - (stripes[:, None] + stripes)[..., None] * np.array([20, 90, 90])).astype(np.uint8)
    assert build_tables(cells, cloth) == []
    assert len(build_tables(cells, np.full_like(cloth, 255))) == 1
    for cell in cells:
        cv2.putText(cloth, "8", (cell.polygon[3] + (10, -10)).astype(int).tolist(), 0, 1, (0, 0, 0), 2)
    assert len(build_tables(cells, cloth)) == 1


JUNK = arrays(float, st.tuples(st.integers(0, 7), st.just(2)), elements=st.floats(0, 500) | st.floats())


@settings(max_examples=150)
@given(junk=st.lists(JUNK, max_size=6), seed=st.integers(0, 2**32))
def test_whatever_comes_in_no_slot_has_two_owners(ruled, junk, seed):
    rng = np.random.default_rng(seed)
    cells = ruled(PUZZLE, PUZZLE) if seed % 2 else ruled(XS, YS, [(1, 1, 2, 2)])
    cells = [cell for cell in cells if rng.random() < 0.9] + [Cell(points) for points in junk]
    for cell in cells:
        cell.polygon = cell.polygon + rng.normal(0, rng.choice([0, 3, 15], p=[0.8, 0.15, 0.05]), cell.polygon.shape)
        cell.score = rng.choice([0.9, 0.9, 0.9, 0.3])
    for table in build_tables(cells, np.zeros((50, 50, 3), np.uint8)):
        owners = np.zeros(table.shape, int)
        for row, col, rowspan, colspan in map(slot, table.cells):
            assert min(row, col, rowspan - 1, colspan - 1) >= 0
            owners[row : row + rowspan, col : col + colspan] += 1
        assert owners.max() == 1
