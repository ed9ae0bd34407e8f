import cv2
import pytest

from oghf.document import Cell
from oghf.grid.tables import build_tables
from tests.drawing import draw_table, paper


@pytest.mark.parametrize(("pitch", "tables"), [(8, 1), (40, 0)])
def test_marks_that_reach_the_rules_are_a_plot_s_curve_only_where_writing_would_have_room(pitch, tables):
    image = paper(400, 400)
    labels = draw_table(image, range(20, 381, 60), range(20, 21 + 8 * pitch, pitch), text=None)
    for col in range(6):
        top = 20 + col * pitch
        cv2.line(image, (20 + 60 * col, top + pitch // 2), (80 + 60 * col, top + pitch // 2), (0, 0, 0))
    assert len(build_tables([Cell(label.polygon, 0.8) for label in labels], image)) == tables


def test_small_numbers_beside_the_rules_of_large_cells_are_no_curve():
    image, lines = paper(640, 640), range(20, 621, 120)
    labels = draw_table(image, lines, lines, text=lambda row, col: "8" * (row < 2), size=0.45)
    assert len(build_tables([Cell(label.polygon, 0.8) for label in labels], image)) == 1
