import numpy as np
import pytest
import torch
from torchvision.ops import batched_nms

from oghf.detection.detector import BoxDetector, Inference, input_size
from oghf.geometry.boxes import Boxes, suppress
from oghf.geometry.resizing import resized


def test_nothing_is_kept_of_nothing():
    assert suppress(Boxes(np.zeros((0, 4)), np.zeros(0), np.zeros(0, int)), 0.5, 0.5).corners.shape == (0, 4)


@pytest.mark.parametrize("threshold", [0.1, 0.5, 0.9])
def test_suppression_agrees_with_torchvision(threshold):
    rng = np.random.default_rng(0)
    corners = rng.uniform(0, 30, (80, 4)) + np.array([0, 0, 40, 40])
    boxes = Boxes(corners, rng.random(80), rng.integers(2, size=80))
    expected = batched_nms(*map(torch.tensor, boxes), threshold).numpy()
    np.testing.assert_array_equal(suppress(boxes, threshold, 1).corners, corners[expected])


def test_a_part_of_a_table_goes_only_if_asked():
    boxes = Boxes(np.array([[0.0, 0, 10, 3], [0, 0, 10, 10], [0, 9, 10, 20]]), np.array([0.8, 0.9, 0.7]), np.zeros(3))
    assert [suppress(boxes, 0.5, inside).scores.tolist() for inside in (1, 0.6)] == [[0.9, 0.8, 0.7], [0.9, 0.7]]


@pytest.mark.parametrize(("aspect", "size"), [(0.75, (384, 512)), (1, (448, 448)), (1000, (896, 224))])
def test_the_input_keeps_its_area(aspect, size):
    assert input_size(aspect, 448) == size


def test_a_hairline_survives_when_one_side_shrinks_and_the_other_grows():
    image = np.full((1000, 20, 3), 255, np.uint8)
    image[502] = 0
    assert resized(image, (64, 100)).min() == 230


@pytest.mark.parametrize(("size_range", "shape"), [(None, (64, 128)), (((96, 96), (96, 96)), (96, 96))])
def test_boxes_come_back_in_the_picture_s_pixels(size_range, shape):
    def run(image):
        assert image.shape[:2] == shape
        boxes = [[0.1, 0.2, 0.5, 1.2], [0.6, 0.1, 0.9, 0.3], [0.7, 0.7, 0.7, 0.9]]
        return np.array(boxes), np.array([[0.1, 0.9], [0.4, 0.2], [1, 1]])

    found = BoxDetector(run, ["figure", "table"], Inference(size=96), size_range).find(
        np.zeros((500, 1000, 3), np.uint8)
    )
    assert (found.corners.tolist(), found.scores.tolist(), found.classes.tolist()) == (
        [[100, 100, 500, 500]],
        [0.9],
        [1],
    )
