"""The choice of looks. A stand-in for the network reads boxes off the picture, so each look and its cost is known."""

import cv2
import numpy as np
import pytest

from oghf.cells import finder
from oghf.cells.outlines import Detection
from oghf.cells.places import Place, bounds, find_places, without_repeats
from oghf.cells.zooms import MAX_PIXELS, closer_zoom

UNIT = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)
SURE, FAINT = 255, 128  # greys on the page


def grid(columns, rows, width, height, origin=(0, 0), score=0.9):
    return [Detection((UNIT + slot) * (width, height) + origin, score, 0) for slot in np.ndindex(columns, rows)]


def place_of(cells, zoom=1.0):
    return Place(bounds(cells), cells, zoom)


def page_of(cells, width, height):
    page = np.zeros((height, width, 3), np.uint8)
    for cell in cells:
        (left, top), (right, bottom) = cell.polygon[::2].astype(int)
        page[top + 1 : bottom - 1, left + 1 : right - 1] = SURE if cell.score > 0.5 else FAINT
    return page


@pytest.fixture
def looks(monkeypatch):
    """The pixels of each look. A faint cell is in doubt until it is enlarged."""
    pixels = []

    def detect(network, image, zoom, min_score):
        pixels.append(image[..., 0].size * zoom**2)
        stats = cv2.connectedComponentsWithStats(np.ascontiguousarray(image[..., 0]))[2][1:]
        return [
            Detection(UNIT * (w, h) + (x, y), 0.9 if image[y, x, 0] == SURE or zoom > 1 else 0.4, 0)
            for x, y, w, h, _ in stats
        ]

    monkeypatch.setattr(finder, "detect", detect)
    return pixels


@pytest.mark.parametrize(("gap", "zoom", "count"), [(10, 1.0, 1), (14, 1.0, 2), (14, 0.5, 1)])
def test_cells_are_grouped_by_their_distance_in_the_network_s_pixels(gap, zoom, count):
    assert len(find_places(grid(2, 2, 50, 20) + grid(2, 2, 50, 20, (100 + gap, 0)), zoom)) == count


@pytest.mark.parametrize(
    ("height", "score", "zoom"), [(22, 0.6, None), (20, 0.6, 1.3), (14, 0.9, None), (10, 0.9, 2.6), (4, 0.9, 3)]
)
def test_small_cells_earn_a_look_and_doubtful_ones_sooner(height, score, zoom):
    assert closer_zoom(place_of(grid(3, 3, 90, height, score=score))) == (zoom and pytest.approx(zoom, rel=0.01))


def test_a_table_too_large_for_a_tile_is_enlarged_less():
    assert closer_zoom(place_of(grid(30, 100, 90, 10))) == pytest.approx(1.8, rel=0.01)


def test_a_look_is_bounded_in_pixels():
    place = place_of(grid(2, 2, 90, 8) + grid(1, 1, 90, 8, (3910, 3992)), zoom=0.2)
    assert (4000 * closer_zoom(place)) ** 2 == pytest.approx(MAX_PIXELS)


def test_overlapping_places_give_each_cell_once():
    cells = grid(4, 3, 50, 20)
    assert len(without_repeats([place_of(cells[:9]), place_of(cells[6:])])) == 12


def test_large_sure_cells_take_one_look(looks):
    assert len(finder.CellFinder().find(page_of(grid(4, 6, 120, 50, (40, 40)), 624, 400))) == 24
    assert len(looks) == 1


def test_a_doubtful_cell_earns_a_closer_look(looks):
    cells = grid(5, 11, 110, 20, (30, 30))
    cells[27] = cells[27]._replace(score=0.4)
    found = finder.CellFinder().find(page_of(cells, 624, 624))
    assert [cell.score for cell in found] == [0.9] * 55
    assert len(looks) == 2


@pytest.mark.parametrize(("score_from_afar", "count"), [(0.8, 24), (0.55, 0)])
def test_a_table_with_no_sure_cell_is_kept_if_it_is_clear_from_further_off(monkeypatch, score_from_afar, count):
    def detect(network, image, zoom, min_score):
        return grid(4, 6, 120, 50, (40, 40), 0.4 if zoom > 0.75 else score_from_afar)

    monkeypatch.setattr(finder, "detect", detect)
    assert len(finder.CellFinder().find(np.zeros((400, 624, 3), np.uint8))) == count


@pytest.mark.parametrize(("columns", "count"), [(10, 1), (6, 2)])
def test_a_large_page_is_searched_unless_a_table_fills_it(looks, columns, count):
    page = page_of(grid(columns, 10, 300, 200, (20, 20)), 3040, 2040)
    assert len(finder.CellFinder().find(page)) == columns * 10
    assert len(looks) == count


def test_ten_times_the_cells_cost_under_twelve_times_the_pixels(looks):
    costs = []
    for columns, rows in ((10, 20), (25, 80)):
        looks.clear()
        page = page_of(grid(columns, rows, 60, 20, (40, 40)), 60 * columns + 80, 20 * rows + 80)
        assert len(finder.CellFinder().find(page)) == columns * rows
        costs.append(sum(looks))
    assert costs[1] < 12 * costs[0]
