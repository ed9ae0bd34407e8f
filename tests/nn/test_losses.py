import math

import pytest
import torch
from torch.nn import functional

from oghf.nn.losses import MIN_AREA_SHARE, edge_loss, eiou, mask_loss


def test_eiou_of_a_worked_example():
    # Each has an area of 8, and their hull is 5 x 4.5.
    fit, iou = eiou(torch.tensor([[2.0, 1, 4, 2]]), torch.tensor([[4.0, 2.5, 2, 4]]))
    shared = 1 * 1.5
    assert iou.item() == pytest.approx(shared / (16 - shared))
    assert fit.item() == pytest.approx(iou.item() - (2**2 + 1.5**2) / (5**2 + 4.5**2) - 2**2 / 5**2 - 2**2 / 4.5**2)


def test_eiou_of_equal_boxes_is_one():
    box = torch.tensor([[5.0, 5, 400, 10]])
    assert eiou(box, box)[0].item() == pytest.approx(1)


def slow_mask_loss(prototypes, owners, coefficients, cell, box, scale_aware):
    """On the whole map, cropped afterwards, as the paper writes it."""
    logits = torch.einsum("k,khw->hw", coefficients, prototypes[cell[0]])
    target = functional.avg_pool2d((owners[cell[0]] == cell[1]).float()[None], 4)[0]
    crop = torch.zeros_like(target)
    crop[math.floor(box[1] / 4) : math.ceil(box[3] / 4), math.floor(box[0] / 4) : math.ceil(box[2] / 4)] = 1
    area = crop.mean()
    bce = (functional.binary_cross_entropy_with_logits(logits, target, reduction="none") * crop).mean() / area
    predicted = logits.sigmoid() * crop
    dice = 1 - 2 * (predicted * target).sum() / (predicted.sum() + (target * crop).sum())
    return (1 + torch.log(1 / area)) * (bce + dice) if scale_aware else bce


@pytest.mark.parametrize("scale_aware", [True, False])
def test_mask_loss_on_crops_equals_that_on_whole_maps(scale_aware):
    torch.manual_seed(0)
    prototypes = torch.randn(2, 5, 8, 12, requires_grad=True)
    owners, coefficients = torch.randint(0, 3, (2, 32, 48), dtype=torch.int16), torch.randn(4, 5)
    cells = torch.tensor([[0, 1], [0, 2], [1, 2], [1, 1]])
    boxes = torch.tensor([[0, 0, 48, 32], [5.5, 3, 17, 9], [40, 20, 48, 32], [8, 8, 12, 12]])
    fast = mask_loss(prototypes, owners, coefficients, cells, boxes, scale_aware=scale_aware)
    each = zip(coefficients, cells, boxes, strict=True)
    slow = torch.stack([slow_mask_loss(prototypes, owners, *parts, scale_aware) for parts in each])
    torch.testing.assert_close(fast, slow)
    torch.testing.assert_close(*(torch.autograd.grad(loss.sum(), prototypes)[0] for loss in (fast, slow)))


def test_a_cell_of_no_area_has_a_bounded_loss():
    prototypes, owners = torch.zeros(1, 1, 320, 320), torch.zeros(1, 1280, 1280, dtype=torch.int16)
    box, cell = torch.tensor([[8.0, 8, 8, 8]]), torch.tensor([[0, 1]])
    loss = mask_loss(prototypes, owners, torch.ones(1, 1), cell, box, scale_aware=True)
    assert 0 < loss.item() <= (1 - math.log(MIN_AREA_SHARE)) * (math.log(2) + 1)


def test_edge_loss_is_least_at_the_soft_target():
    torch.manual_seed(0)
    targets = torch.rand(1, 2, 6, 6) * 0.9 + 0.05
    logits = targets.logit().requires_grad_()
    edge_loss(logits, targets[:, 0], targets[:, 1]).backward()
    assert logits.grad.abs().max() < 1e-6
    assert edge_loss(logits + 1, targets[:, 0], targets[:, 1]) > edge_loss(logits, targets[:, 0], targets[:, 1])


def test_edge_loss_and_its_slopes_equal_autograds():
    torch.manual_seed(0)
    logits, (rules, inside) = (8 * torch.randn(2, 2, 6, 8)).requires_grad_(), torch.rand(2, 2, 6, 8)
    ridge, bce = logits[:, 0].sigmoid(), functional.binary_cross_entropy_with_logits
    dice = (ridge - rules).square().sum() / (ridge.square().sum() + rules.square().sum() + 1)
    slow, fast = 2 * bce(logits[:, 0], rules) + dice + 0.5 * bce(logits[:, 1], inside), edge_loss(logits, rules, inside)
    torch.testing.assert_close(fast, slow)
    torch.testing.assert_close(*(torch.autograd.grad(3 * loss, logits) for loss in (fast, slow)))


def test_a_band_along_a_tilted_cell_lowers_its_mask_loss():
    ys, xs = torch.meshgrid(torch.arange(64), torch.arange(64), indexing="ij")
    owners = ((ys - 34 - 0.5 * (xs - 34)).abs() < 5).short()[None]

    def loss(slope):
        coefficients, box = torch.tensor([[2.0, -2 * slope, 0, 2, 0, 0]]), torch.tensor([[0.0, 12, 64, 54]])
        cell, position = torch.tensor([[0, 1]]), torch.tensor([[8.0, 8]])
        return mask_loss(
            torch.ones(1, 1, 16, 16), owners, coefficients, cell, box, scale_aware=False, positions=position
        )

    assert 4 * loss(0.5) < loss(0) < loss(-0.5)
