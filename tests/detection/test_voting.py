import numpy as np
import pytest

from oghf.detection.voting import vote
from oghf.geometry.boxes import Boxes


def ballot(*boxes, score=0.9, number=0):
    return Boxes(np.array(boxes, float).reshape(-1, 4), np.full(len(boxes), score), np.full(len(boxes), number))


A, NEAR_A, B = (0, 0, 100, 100), (0, 0, 100, 120), (200, 0, 300, 100)


@pytest.mark.parametrize(
    ("ballots", "wanted"),
    [
        ([ballot(), ballot()], []),
        ([ballot(A, B), ballot(NEAR_A, score=0.3), ballot()], [(0, 0, 100, 105)]),
        ([ballot(A, NEAR_A), ballot()], []),
        ([ballot(A), ballot(A, number=1)], []),
    ],
)
def test_a_box_needs_the_votes_of_two_ballots(ballots, wanted):
    np.testing.assert_allclose(vote(ballots, 2).corners, np.reshape(wanted, (-1, 4)))
