import numpy as np
import pytest

from oghf.geometry.polygons import polygon_iou

SQUARE = np.array([[0.0, 0], [10, 0], [10, 10], [0, 10]])


def test_no_polygons():
    assert polygon_iou([], [SQUARE]).shape == (0, 1)
    assert polygon_iou([SQUARE], []).shape == (1, 0)


@pytest.mark.parametrize(
    ("polygon", "iou"),
    [
        (SQUARE[::-1], 1),
        (SQUARE + np.array([5, 0]), 1 / 3),
        (SQUARE + np.array([10, 0]), 0),
        (SQUARE[:3], 0.5),
        (SQUARE[[0, 2, 1, 3]], 0.5),  # a bow tie keeps both lobes
        (SQUARE[:2], 0),
        (SQUARE * [1, 0], 0),
        (SQUARE * np.nan, 0),
    ],
)
def test_iou_with_a_square(polygon, iou):
    np.testing.assert_allclose(polygon_iou([SQUARE], [SQUARE + 50, polygon]), [[0, iou]])
