import numpy as np
import pytest

from oghf.geometry.centre_lines import rotation, straight_lines
from oghf.geometry.straightening import NO_TIES, Straightening, Ties

UNIT = 12
YS, XS = np.arange(0.0, 301, 25), np.arange(0.0, 601, 100)
ROWS = straight_lines(np.column_stack([0 * YS, YS]), np.column_stack([0 * YS + 600, YS]))
COLUMNS = straight_lines(np.column_stack([XS, 0 * XS]), np.column_stack([XS, 0 * XS + 300]))


def bent(points, angle):
    x, y = np.moveaxis(points, -1, 0)
    return np.stack([x + 8 * np.sin(y / 120), y + 20 * np.sin(x / 110) * (1 + y / 900)], -1) @ rotation(angle).T + 50


def ties(lines):
    return Ties.along(lines, np.ones(len(lines)))


@pytest.fixture(params=[0, 0.3, -1.0])
def sheet(request):
    rows, columns = bent(ROWS, request.param), bent(COLUMNS, request.param)
    return Straightening(rows, request.param, UNIT, ties(rows), ties(columns)), rows, columns


def test_bent_rows_come_out_level_and_columns_upright_at_their_own_spacing(sheet):
    straightening, rows, columns = sheet
    assert np.ptp(straightening.turned(rows)[..., 1], axis=1).min() > 3
    down, across = straightening.flat(rows)[..., 1], straightening.flat(columns)[..., 0]
    assert np.ptp(down, axis=1).max() < 0.3 and np.ptp(across, axis=1).max() < 0.3
    np.testing.assert_allclose(np.diff(down.mean(axis=1)), 25 / UNIT, rtol=0.1)
    np.testing.assert_allclose(np.diff(across.mean(axis=1)), 100 / UNIT, rtol=0.1)


def test_points_find_their_way_back_also_from_beyond_the_sheet(sheet):
    straightening, rows, _ = sheet
    points = rows + np.random.default_rng(0).uniform(-30, 30, rows.shape)
    np.testing.assert_allclose(straightening.on_page(straightening.flat(points)), points, atol=0.05)


def test_without_ties_it_only_turns_and_scales():
    turned = ROWS @ rotation(0.4).T
    np.testing.assert_allclose(Straightening(turned, 0.4, UNIT, NO_TIES).flat(turned), ROWS / UNIT, atol=1e-9)


def test_one_wrong_tie_bends_nothing():
    wrong = Ties(np.array([[200.0, 100]]), np.array([[260.0, 150]]), np.ones(1))
    down = Straightening(ROWS, 0, UNIT, Ties.joined(ties(ROWS), wrong)).flat(ROWS)[..., 1]
    assert np.ptp(down, axis=1).max() < 0.2
