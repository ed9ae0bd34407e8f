import numpy as np
import pytest

from oghf.geometry.centre_lines import POINTS, fit_lines, lengths_of, mean_angle, points_along, rotation, straight_lines


def test_lines_fitted_together_are_those_that_numpy_fits_one_by_one():
    rng, angles, degrees = np.random.default_rng(0), np.array([0, 0.5, -1.2, 0.1]), np.array([0, 1, 3, 5])
    along = rng.uniform(-40, 160, (4, 300))
    across = 30 + 9 * np.sin(along / 45) + rng.normal(0, 1, along.shape)
    points = np.concatenate(
        [np.column_stack([u, v]) @ rotation(a).T for u, v, a in zip(along, across, angles, strict=True)]
    )
    order = rng.permutation(len(points))
    lines = fit_lines(points[order], np.arange(4).repeat(300)[order], angles, degrees)
    for line, u, v, angle, degree in zip(lines, along, across, angles, degrees, strict=True):
        expected = np.polynomial.Polynomial.fit(u, v, degree).linspace(POINTS)
        np.testing.assert_allclose(line @ rotation(angle), np.transpose(expected), atol=0.05)


def test_a_single_point_gives_a_line_that_lies_on_it_and_no_point_none():
    (line,) = fit_lines(np.array([[5.0, 8]]), np.zeros(1, int), np.zeros(1), np.array([3]))
    np.testing.assert_allclose(line, [[5, 8]] * POINTS, atol=0.01)
    assert fit_lines(np.zeros((0, 2)), np.zeros(0, int), np.zeros(0), np.zeros(0, int)).shape == (0, POINTS, 2)


def test_distances_follow_a_line_round_its_corner_and_go_on_past_its_ends():
    corner = np.array([[0.0, 0], [4, 0], [4, 3]])
    np.testing.assert_allclose(points_along(corner, np.array([-1, 2, 5, 9])), [[-1, 0], [2, 0], [4, 1], [4, 5]])
    assert lengths_of(straight_lines(corner[:1], corner[2:])) == pytest.approx([5])


def test_the_mean_direction_has_no_head_or_tail():
    assert mean_angle(np.array([0.1, np.pi + 0.3]), np.ones(2)) == pytest.approx(0.2)
