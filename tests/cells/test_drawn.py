import numpy as np
import pytest

from oghf.cells.drawn import drawn_cells
from oghf.grid.tables import build_tables

XS, YS = (100, 300, 450, 700), (100, 160, 220, 280)


def grid(xs=XS, ys=YS, across=None, down=None):
    (left, right), (top, bottom) = across or (xs[0], xs[-1]), down or (ys[0], ys[-1])
    return [(left, y, right, y) for y in ys] + [(x, top, x, bottom) for x in xs]


def boxes_of(rules):
    cells = drawn_cells(np.array(rules, float))
    return np.array(sorted((*cell.polygon.min(axis=0), *cell.polygon.max(axis=0)) for cell in cells))


CELLS = np.array([(XS[col], YS[row], XS[col + 1], YS[row + 1]) for col in range(3) for row in range(3)])


@pytest.mark.parametrize(
    "rules",
    [
        grid(),
        grid(across=(106, 694), down=(106, 274)),
        grid(across=(85, 715), down=(85, 295)),
        [*grid(), (100, 166, 700, 166), (306, 100, 306, 280)],
        [line for x0, y0, x1, y1 in CELLS for line in grid((x0 + 3, x1 - 3), (y0 + 3, y1 - 3))],
        grid(xs=XS[1:-1], across=(100, 700)),
        grid(XS[1:-1], YS[1:-1], (100, 700), (100, 280)),
        [*grid(), (120, 140, 200, 140), (100, 190, 180, 190)],
        [*grid(), *grid((480, 600), (175, 205))],
        [*grid(), *grid((20, 800), (20, 60, 400))],
        [*grid(), (20, 100, 800, 100)],
    ],
    ids=[
        *("plain", "gaps", "overshoots", "double rules", "a box for each cell", "open sides", "open all round"),
        *("underlines", "a field in a cell", "a frame with a title", "a longer top rule"),
    ],
)
def test_a_grid_gives_its_cells(rules):
    assert boxes_of(rules) == pytest.approx(CELLS, abs=3.1)


def test_a_missing_rule_makes_a_span():
    rules = [*grid(xs=(100, 450, 700)), (300, 160, 300, 280)]
    (table,) = build_tables(drawn_cells(np.array(rules)))
    assert table.shape == (3, 3)
    assert [cell.colspan for cell in table.cells] == [2, 1, 1, 1, 1, 1, 1, 1]


@pytest.mark.parametrize(
    "rules",
    [[], grid()[:4], grid()[4:], grid((100, 700), (100, 280)), grid()[:5], grid(range(99, 300, 5), range(99, 300, 5))],
    ids=["nothing", "level rules", "upright rules", "a box", "a chart's axis and grid lines", "hatching"],
)
def test_lines_that_enclose_no_cells(rules):
    assert drawn_cells(np.array(rules)) == []


def test_many_tables_and_many_cells():
    small = [line for n in range(50) for line in grid(ys=[y + 250 * n for y in YS])]
    assert len(drawn_cells(np.array(small))) == 450
    assert len(drawn_cells(np.array(grid(range(0, 2001, 50), range(0, 4001, 20))))) == 8000
