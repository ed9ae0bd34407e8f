import fit_borders
import numpy as np
from scipy.special import expit

from oghf.cells.borders import WEIGHTS, Borders
from oghf.cells.model_file import load_network
from oghf.data.labels import Label
from oghf.weights import ONNX_WEIGHTS


def test_a_border_is_true_between_cells_and_unjudged_outside_them_or_beside_a_mixed_region():
    regions = np.repeat([1, 2, 3, 4, 5, 6], 8)[None].repeat(4, axis=0)
    cells = np.repeat([0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 3], 4)[None].repeat(4, axis=0)
    found = Borders(np.arange(1, 6), np.arange(2, 7), np.full(5, 4), np.arange(1, 6)[:, None])
    features, is_true = fit_borders.judge(regions, found, cells)
    assert features.ravel().tolist() == [2, 3, 4] and is_true.tolist() == [True, False, True]


def test_the_fit_recovers_the_weights_that_drew_the_labels():
    rng, weights = np.random.default_rng(0), np.array([-1.0, 2.5, 0.0])
    features = np.column_stack([np.ones(20_000), rng.normal(size=(20_000, 2))])
    judged = fit_borders.Judged(features, rng.random(20_000) < expit(features @ weights))
    np.testing.assert_allclose(fit_borders.fit(judged), weights, atol=0.11)


def test_the_decoder_s_own_terms_are_heard_for_every_border_of_a_drawn_grid():
    image, square = np.full((200, 260, 3), 255, np.uint8), np.array([[0, 0], [60, 0], [60, 40], [0, 40]], np.float32)
    image[40:161:40, 40:221] = image[40:161, 40:221:60] = 0
    labels = [Label(square + np.array([x, y])) for x in (40.5, 100.5, 160.5) for y in (40.5, 80.5, 120.5)]
    features, is_true = fit_borders.judged_borders(load_network(ONNX_WEIGHTS), image, labels, 320)
    assert features.shape[1] == len(fit_borders.TERMS) == len(WEIGHTS)
    assert is_true.sum() >= 12 + 8 and ((features @ WEIGHTS > 0) == is_true).mean() > 0.9
