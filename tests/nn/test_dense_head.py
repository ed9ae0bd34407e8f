import numpy as np
import pytest
import torch

from oghf.data.targets import owner_map
from oghf.nn.criterion import LossOptions, Targets
from oghf.nn.dense_criterion import dense_losses, owned_positions
from oghf.nn.dense_head import MAX_LOG_REACH, USUAL_REACH, DenseSegment, decode_sides
from oghf.nn.heads import RawOutput


def raw_sides(distances):
    return ((distances / USUAL_REACH).log() / MAX_LOG_REACH).atanh() * MAX_LOG_REACH


def test_a_box_is_its_positions_distance_from_each_side():
    box = decode_sides(raw_sides(torch.tensor([[4.0, 2, 600, 6]])), torch.tensor([[2.0, 5]]))  # at (10, 22)
    assert box[0].tolist() == pytest.approx([308, 24, 604, 8], rel=1e-4)


def test_rows_closer_than_the_anchors_stride_each_get_a_peak_of_their_own():
    owners = (torch.arange(60) // 6 + 1)[None, :, None].expand(2, 60, 200).short()
    owned = owned_positions(owners, torch.tensor([0] * 10 + [1] * 10))
    peaks = owned.centrality > 0.999
    assert set(owned.cell[peaks].tolist()) == set(range(20))
    assert set(owned.position[peaks, 0].tolist()) == {24, 25}
    assert torch.equal(owners[:, 2::4, 2::4].flatten()[owned.slot], owned.cell.short() % 10 + 1)


def test_centrality_follows_a_tilted_cell():
    outline = np.array([[0, 0], [160, 120], [160, 140], [0, 20]], np.float32)
    owned = owned_positions(torch.from_numpy(owner_map([outline], 160, 160))[None], torch.tensor([0]))
    at = dict(zip(map(tuple, owned.position.tolist()), owned.centrality.tolist(), strict=True))
    assert at[23, 20] > 0.8 > 0.4 > at[19, 19]  # further along its middle line; nearer, but at its side


def test_the_loss_of_boxes_vanishes_where_each_position_gives_its_own_cell():
    owners = torch.zeros(1, 32, 64, dtype=torch.int16)
    owners[0, :16], owners[0, 16:] = 1, 2
    ys, xs = torch.meshgrid(torch.arange(8) * 4 + 2.0, torch.arange(16) * 4 + 2.0, indexing="ij")
    level = torch.zeros(1, 8, 16, 1, 13)
    level[0, :, :, 0, :4] = raw_sides(torch.stack([xs, ys % 16, 64 - xs, 16 - ys % 16], dim=2))
    raw = RawOutput([level], torch.zeros(1, 2, 8, 16), torch.zeros(1, 2, 32, 64))
    boxes, zeros = torch.tensor([[32.0, 8, 64, 16], [32, 24, 64, 16]]), torch.zeros(2, dtype=torch.long)
    right, swapped = (
        dense_losses(raw, Targets(zeros, zeros, each, owners, torch.zeros(1, 32, 64)), LossOptions(box=1))["box_loss"]
        for each in (boxes, boxes.flip(0))
    )
    assert right < 1e-4 and swapped > 1


def test_candidates_come_row_by_row_with_a_score_for_each_class():
    head = DenseSegment([8, 8, 8], classes=3, prototypes=4, width=8).eval()
    for parameter in head.predictors.parameters():
        parameter.data.zero_()
    (candidates, prototypes, edges), _ = head([torch.rand(1, 8, 32 // step, 64 // step) for step in (2, 4, 8)])
    assert (candidates.shape, prototypes.shape, edges.shape) == ((1, 16, 128), (1, 4, 8, 16), (1, 2, 32, 64))
    assert candidates[0, :7, 2 * 16 + 5].tolist() == [22, 10, 32, 32, 0.25, 0.25, 0.25]
