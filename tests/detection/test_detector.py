import numpy as np
import pytest

from oghf.detection.detector import BoxDetector, Inference


@pytest.mark.parametrize(("votes", "count"), [(1, 2), (2, 1)])
def test_the_network_runs_at_each_scale(votes, count):
    def run(image):
        return np.array([[0, 0, 0.4, 0.4], [0.5, 0.5, 1, 1]]), np.array([[0.9], [0.9 * (len(image) == 256)]])

    detector = BoxDetector(run, ["table"], Inference(size=128, scales=(0.5, 1, 2), votes=votes))
    assert len(detector.find(np.zeros((50, 50, 3), np.uint8)).scores) == count


@pytest.mark.parametrize(("side", "seen"), [(64, 128), (192, 192), (900, 256)])
def test_a_single_scale_enlarges_a_picture_only_as_far_as_it_has_pixels(side, seen):
    sides = []

    def run(image):
        sides.append(len(image))
        return np.zeros((0, 4)), np.zeros((0, 1))

    BoxDetector(run, ["table"], Inference(size=128, scales=(2,))).find(np.zeros((side, side, 3), np.uint8))
    assert sides == [seen]
