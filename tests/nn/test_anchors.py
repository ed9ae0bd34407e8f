import pytest
import torch

from oghf.nn.anchors import assign, fit_anchors, size_ratios
from oghf.nn.heads import MAX_LOG_SIZE, STRIDES, decode_boxes

COCO = torch.tensor([10, 13, 16, 30, 33, 23, 30, 61, 62, 45, 59, 119, 116, 90, 156, 198, 373, 326.0]).view(3, 3, 2)
GRIDS = [(640 // stride, 640 // stride) for stride in STRIDES]


def grid_boxes(rows, columns, width, height):
    return torch.tensor(
        [[(c + 0.5) * width, (r + 0.5) * height, width, height] for r in range(rows) for c in range(columns)]
    )


def test_fitted_anchors_find_the_sizes_and_put_thin_ones_on_the_fine_level():
    kinds = torch.tensor([[300.0, 10], [40, 30], [120, 90]])
    anchors = fit_anchors(kinds.repeat(50, 1), 2)
    assert (size_ratios(kinds, anchors).amin(dim=1) < 1.05).all()
    assert anchors.amin(dim=2).flatten().diff().min() >= 0


@pytest.mark.parametrize(
    "boxes",
    [
        torch.zeros(0, 4),
        torch.tensor([[320.0, 8, 640, 16]]),  # a 40:1 title row, which no COCO anchor fits
        grid_boxes(30, 20, 32, 21),
        grid_boxes(100, 1, 640, 6),  # several rows to a position, all with the same best anchor
        torch.tensor([[100.0, 100, 50, 20]]).repeat(5, 1),
        torch.tensor([[0.0, 0, 1, 1], [640, 640, 1, 1]]),
    ],
)
def test_every_cell_gets_an_anchor_of_its_own_that_can_reach_it(boxes):
    positives = assign(boxes, torch.zeros(len(boxes), dtype=torch.long), COCO, GRIDS, 4.0)
    assert set(positives.cell.tolist()) == set(range(len(boxes)))
    assert len(positives.slot.unique()) == len(positives.slot)
    strides = torch.tensor(STRIDES)[positives.anchor // 3, None]
    assert ((boxes[positives.cell, :2] / strides - positives.position - 0.5).abs() <= 1).all()


def test_assignment_is_yolov5s_where_nothing_is_contested():
    boxes, images = torch.tensor([[101.0, 203, 40, 30], [333, 77, 150, 60]]), torch.tensor([0, 1])
    expected = set()
    for cell, (x, y, width, height) in enumerate(boxes.tolist()):
        first = cell * sum(3 * rows * columns for rows, columns in GRIDS)
        for anchors, stride, (rows, columns) in zip(COCO.tolist(), STRIDES, GRIDS, strict=True):
            column, row = int(x / stride), int(y / stride)
            across, down = (1 if value / stride % 1 >= 0.5 else -1 for value in (x, y))
            for index, (w, h) in enumerate(anchors):
                if max(width / w, w / width, height / h, h / height) < 4:
                    places = [(column, row), (column + across, row), (column, row + down)]
                    expected |= {(cell, first + (r * columns + c) * 3 + index) for c, r in places}
            first += 3 * rows * columns
    positives = assign(boxes, images, COCO, GRIDS, 4.0)
    assert set(zip(positives.cell.tolist(), positives.slot.tolist(), strict=True)) == expected


def test_a_box_starts_as_its_anchor_and_can_grow_to_a_title_row():
    position, anchor = torch.tensor([3.0, 1]), torch.tensor([33.0, 23])
    assert decode_boxes(torch.zeros(4), position, anchor, 8).tolist() == [28, 12, 33, 23]
    assert decode_boxes(torch.full((4,), 10 * MAX_LOG_SIZE), position, anchor, 8)[2] > 640
