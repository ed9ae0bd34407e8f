import cv2
import numpy as np
import pytest

from oghf.data.deform import similarity, warp_image, warp_labels
from oghf.data.labels import Label
from oghf.data.warps import KINDS, Chain, random_warp
from oghf.document import Cell, Document, Page, Table
from oghf.grid.flatten import flatten_cell, flatten_table
from oghf.grid.tables import build_tables

XS, YS = [20, 140, 200, 290, 400], [20, 50, 110, 140, 170, 200]
SPANS = [(0, 1, 1, 2), (2, 0, 3, 1)]


@pytest.fixture
def noise():
    return np.random.default_rng(0).integers(0, 256, (220, 420, 3), np.uint8)


def test_a_flat_table_stays_flat(ruled, noise):
    (table,) = build_tables(ruled(XS, YS, SPANS))
    np.testing.assert_array_equal(flatten_table(table, noise), noise[20:200, 20:400])
    np.testing.assert_array_equal(flatten_cell(table, table.cells[1], noise), noise[20:50, 140:290])


def test_a_saved_table_flattens_alike(ruled, noise, tmp_path):
    (table,) = build_tables([Cell(cell.polygon) for cell in ruled(XS, YS, SPANS)])
    Document("a.png", [Page(420, 220, [table])]).save(tmp_path / "a.json")
    loaded = Document.load(tmp_path / "a.json").tables[0]
    np.testing.assert_array_equal(flatten_table(loaded, noise), noise[20:200, 20:400])


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_the_slots_say_which_way_is_up(ruled, noise, turns):
    (table,) = build_tables(ruled(XS, YS, SPANS))
    turned, table.turns = noise, turns
    for _ in range(turns):
        for cell in table.cells:
            cell.polygon = np.column_stack([len(turned) - cell.polygon[:, 1], cell.polygon[:, 0]])
        turned = np.rot90(turned, -1).copy()
    np.testing.assert_array_equal(flatten_table(table, turned), noise[20:200, 20:400])
    np.testing.assert_array_equal(flatten_cell(table, table.cells[0], turned), noise[20:50, 20:140])


@pytest.mark.parametrize("kind", KINDS)
def test_a_line_drawn_through_a_bent_row_comes_out_level(ruled, kind):
    page = np.full((220, 420, 3), 255, np.uint8)
    page[79:81] = 0  # half way down the second row
    warp = Chain(
        [random_warp(np.random.default_rng(1), 420, 220, [kind]), similarity(1.5, 0.3, (210, 110), (450, 450))]
    )
    photo = warp_image(page, warp, np.full((900, 900, 3), 255, np.uint8))
    labels = warp_labels([Label(cell.polygon) for cell in ruled(XS, YS, SPANS)], warp, 900, 900)
    (table,) = build_tables([Cell(label.polygon) for label in labels])
    rows = cv2.cvtColor(flatten_table(table, photo), cv2.COLOR_RGB2GRAY).argmin(axis=0)
    assert np.ptp(rows) <= 9  # a tenth of the row: an outline does not show how the paper stretches along it


def test_an_open_corner_is_white(ruled):
    (table,) = build_tables(ruled(XS, YS)[1:])
    flat = flatten_table(table, np.zeros((220, 420, 3), np.uint8))
    assert flat[:30, :120].min() == 255
    assert flat[30:].max() == 0


def test_a_table_without_cells_is_its_box(noise):
    np.testing.assert_array_equal(flatten_table(Table([], (10, 20, 110, 70)), noise), noise[20:70, 10:110])


def test_a_cell_without_area_gives_a_few_pixels(noise):
    table = Table([Cell(np.full((4, 2), 50.0))], (50, 50, 50, 50))
    assert flatten_cell(table, table.cells[0], noise).shape == (2, 2, 3)
