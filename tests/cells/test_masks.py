import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.timing.dense_nms import dense_mask_nms, pasted
from oghf.cells.decode import decode
from oghf.cells.masks import Outputs, mask_nms
from oghf.cells.options import DecodeOptions, options_from_metadata, options_to_metadata
from oghf.errors import InputError


@given(st.integers(0, 30), st.sampled_from([0.0, 0.15, 0.5]), st.integers(0, 999))
def test_mask_nms_equals_the_dense_one(count, threshold, seed):
    rng = np.random.default_rng(seed)
    low = rng.integers(0, 12, (count, 2))
    windows = np.hstack([low, low + rng.integers(1, 9, (count, 2))])
    crops = [rng.random((y1 - y0, x1 - x0)) < 0.7 for x0, y0, x1, y1 in windows]
    assert mask_nms(crops, windows, threshold) == dense_mask_nms(pasted(crops, windows, 20, 20), threshold)


@pytest.mark.parametrize(("use_masks", "scores"), [(True, [0.9, 0.7]), (False, [0.9])])
def test_slanted_neighbours_survive_mask_nms_alone(use_masks, scores):
    ys, xs = np.mgrid[:32, :32]
    bands = np.stack([(ys - xs >= 0) & (ys - xs < 3), (ys - xs < 0) & (ys - xs >= -3)])
    candidates = [[64, 64, 128, 128, 0.9, 1, 0], [64, 64, 126, 126, 0.8, 1, 0], [66, 62, 124, 124, 0.7, 0, 1]]
    outputs = Outputs(np.array(candidates, np.float32).T, bands.astype(np.float32) * 2 - 1)
    assert [cell.score for cell in decode(outputs, None, DecodeOptions(mask_nms=use_masks), 0.25)] == pytest.approx(
        scores
    )


@pytest.mark.parametrize("use_masks", [True, False])
def test_no_candidates_give_no_cells(use_masks):
    outputs = Outputs(np.zeros((7, 10), np.float32), np.zeros((2, 8, 8), np.float32))
    assert decode(outputs, None, DecodeOptions(mask_nms=use_masks), 0.25) == []


def test_options_travel_in_metadata():
    options = DecodeOptions(mask_iou=0.3, edges=False)
    assert options_from_metadata(options_to_metadata(options), "m.onnx") == options
    with pytest.raises(InputError, match=r"m\.onnx: model format 2 needs a newer oghf"):
        options_from_metadata('{"version": 2}', "m.onnx")
    with pytest.raises(InputError, match=r"m\.onnx: not a model"):
        options_from_metadata(None, "m.onnx")


def dense_cells(peaks):
    """Each peak is its row and column, its score, and the slope of its band. Each box is the whole picture."""
    candidates = np.zeros((11, 16, 16), np.float32)
    for row, column, score, slope in peaks:
        candidates[:, row, column] = 32, 32, 64, 64, score, 2, -2 * slope, 0, 2, 0, 0
    outputs = Outputs(candidates.reshape(11, -1), np.ones((1, 16, 16), np.float32))
    return decode(outputs, None, options_from_metadata(options_to_metadata(DecodeOptions(dense=True)), "model"), 0.25)


def test_a_dense_map_gives_one_instance_for_each_band():
    beside_a_better, in_a_better_band = (5, 8, 0.8, 0.5), (6, 12, 0.7, -0.5)
    cells = dense_cells([(4, 8, 0.9, 0.5), beside_a_better, in_a_better_band, (9, 8, 0.6, 0.5)])
    assert [cell.score for cell in cells] == pytest.approx([0.9, 0.6])
    x, y = cells[1].polygon.T
    assert np.ptp(x) > 60 and np.abs(y - 38 - 0.5 * (x - 34)).max() < 7
