import math

import numpy as np
import pytest
import torch

from oghf.detection.classes import COLUMN, HEADER, ROW, SECTION, SPAN, TABLE
from oghf.geometry.boxes import areas, intersections
from sparse_addon.pages.structured import TableComposer
from sparse_addon.structure.cost import class_weights
from sparse_addon.structure.strips import ACROSS, DOWN, StripHead

CLASSES = [TABLE, COLUMN, ROW, SPAN, HEADER, SECTION]


@pytest.mark.parametrize(
    ("size_share", "ease", "levels"), [(0, [], [0.75, 0.25]), (1, [], [0.9, 0.1]), (0.5, [0, 2], [0.825, 2.175])]
)
def test_the_weights_follow_the_paper_s_equations(size_share, ease, levels):
    weights = class_weights(torch.tensor([80.0, 90, 100, 10]), torch.tensor([0, 0, 0, 1]), 2, size_share, ease)
    powers = [math.exp(-level) for level in levels]
    assert weights.tolist() == pytest.approx([power / sum(powers) for power in powers])


@pytest.mark.parametrize(("direction", "first"), [(ACROSS, [-10, 8, 14, 24]), (DOWN, [16, -4, 48, 8])])
def test_strip_anchors_span_the_table(direction, first):
    strips = StripHead(8, 8, direction).eval()(torch.rand(1, 8, 4, 8))
    guesses = strips.guesses(torch.tensor([[0.25, 0.25, 0.75, 0.75]]))
    assert (guesses.anchors[0, 0] * torch.tensor([64, 32, 64, 32])).tolist() == pytest.approx(first)
    assert not guesses.offsets[..., 1 - direction :: 2].any()


@pytest.mark.parametrize("seed", range(8))
def test_a_rendered_table_s_rows_and_columns_each_tile_it_and_hold_text(seed, monkeypatch):
    monkeypatch.setattr("sparse_addon.pages.structured._rule", lambda *_: None)  # so that all ink is text
    image, boxes, classes = TableComposer(CLASSES).page(np.random.default_rng(seed))
    table, grey = boxes[classes == 0], image.mean(axis=2)
    for tracks in (boxes[classes == 1], boxes[classes == 2]):
        assert intersections(tracks, tracks).sum() == pytest.approx(areas(table)[0])
        assert intersections(tracks, table).sum() == pytest.approx(areas(table)[0])
        # Fills run the table's width, so contrast along a line of pixels is text.
        assert all(np.ptp(grey[y0:y1, x0:x1], axis=1).max() > 25 for x0, y0, x1, y1 in tracks.astype(int))
