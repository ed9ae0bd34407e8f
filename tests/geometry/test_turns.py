import numpy as np
import pytest

from oghf.geometry.turns import boxes_to_upright, from_upright, to_upright, upright_image

SIZE = (7, 4)
PICTURE = np.arange(28).reshape(4, 7)
CENTRES = np.stack(np.meshgrid(np.arange(7), np.arange(4)), axis=-1) + 0.5


@pytest.mark.parametrize("turns", range(4))
def test_a_point_stays_on_its_pixel_and_comes_back(turns):
    moved = to_upright(CENTRES, turns, SIZE)
    x, y = np.moveaxis(moved.astype(int), -1, 0)
    assert (moved > 0).all() and np.array_equal(upright_image(PICTURE, turns)[y, x], PICTURE)
    assert np.array_equal(from_upright(moved, turns, SIZE), CENTRES)


@pytest.mark.parametrize("turns", range(4))
def test_a_box_keeps_its_pixels(turns):
    ((left, top, right, bottom),) = boxes_to_upright(np.array([[1, 0, 6, 2]]), turns, SIZE)
    assert set(upright_image(PICTURE, turns)[top:bottom, left:right].flat) == set(PICTURE[0:2, 1:6].flat)


def test_text_that_reads_downwards_has_one_turn():
    start, end = to_upright(np.array([[2, 0], [2, 3]]), 1, SIZE)
    assert (end - start).tolist() == [3, 0]
