"""`yolo predict`, as notebooks use it."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
import torch
from ultralytics import YOLO
from ultralytics.engine import results as stock

import oghf
from oghf.cells.framing import frame
from oghf.cells.options import METADATA_KEY, DecodeOptions, options_to_metadata
from oghf.geometry.polygons import polygon_iou
from oghf.weights import ONNX_WEIGHTS
from oghf.yolo.closer_look import _network
from oghf.yolo.results import Results, outlined_masks
from tests.drawing import draw_table, paper


@pytest.fixture(scope="module")
def photo():
    """Its table of 80 cells is too small to show when the whole is shrunk to 640 px."""
    image = paper(2400, 1800)
    draw_table(image, range(900, 1301, 50), range(700, 921, 22), size=0.4)
    return image


@pytest.mark.parametrize("weights", [oghf.WEIGHTS, ONNX_WEIGHTS], ids=["checkpoint", "onnx"])
def test_a_large_photo_gives_the_cells_of_extract(weights, photo):
    (table,) = oghf.extract(photo, mode="ruled", ocr=False).tables
    (result,) = YOLO(weights)(photo, stream=True)
    assert len(result) == len(table.cells) == 80
    assert polygon_iou([cell.polygon for cell in table.cells], result.masks.xy).max(axis=1).min() > 0.98
    assert result.boxes.conf.tolist() == sorted(result.boxes.conf.tolist(), reverse=True)


def test_a_given_imgsz_means_one_look_even_if_it_is_the_checkpoints_own(photo):
    model, shapes = YOLO(oghf.WEIGHTS), []
    model(paper(64, 64), imgsz=64)
    model.predictor.model.register_forward_pre_hook(lambda module, inputs: shapes.append(inputs[0].shape[2:]))
    model(photo, imgsz=model.overrides["imgsz"])
    assert shapes == [(480, 640)]
    assert len(model(photo, max_det=7)[0]) == 7
    assert len(shapes) > 2
    model.overrides["imgsz"] = 128
    shapes.clear()
    model(photo)
    assert shapes == [(96, 128)]


@pytest.mark.parametrize(("most", "fixed_size"), [((1280, 1280), None), ((320, 384), (384, 320))])
def test_the_closer_look_keeps_within_an_engines_profile(most, fixed_size):
    engine = SimpleNamespace(get_tensor_profile_shape=lambda name, index: [(1, 3, 32, 32), None, (1, 3, *most)])
    metadata = {METADATA_KEY: options_to_metadata(DecodeOptions())}
    backend = SimpleNamespace(format="engine", dynamic=True, imgsz=[320, 320], model=engine, metadata=metadata)
    assert _network(backend).fixed_size == fixed_size


def grid_result(rows, columns, width, height):
    xs, ys = np.linspace(0, width, columns + 1), np.linspace(0, height, rows + 1)
    boxes = [(xs[c] + 2, ys[r] + 2, xs[c + 1] - 2, ys[r + 1] - 2) for r in range(rows) for c in range(columns)]
    outlines = [np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]) for x0, y0, x1, y1 in boxes]
    table = torch.tensor([[*box, 0.9, index % 2] for index, box in enumerate(boxes)]).float()
    result = Results(paper(width, height, 200), "a.jpg", {0: "cell", 1: "other"}, boxes=table)
    kind = torch.empty((0, 0, 0), dtype=torch.uint8)
    result.masks = outlined_masks(outlines, (height, width), frame(width, height, 1, (width, height)), kind)
    return result


@pytest.mark.parametrize("options", [{}, {"color_mode": "instance", "boxes": False}, {"masks": False}], ids=str)
def test_the_plot_is_the_stock_one(options):
    result = grid_result(3, 4, 320, 240)
    theirs = stock.Results(result.orig_img, "a.jpg", result.names, boxes=result.boxes.data, masks=result.masks.data)
    assert np.abs(result.plot(**options).astype(int) - theirs.plot(**options)).max() <= 1
    assert (result.orig_img == 200).all()


def test_two_thousand_cells_are_plotted_indexed_and_listed_without_a_mask_each(monkeypatch):
    monkeypatch.delattr("oghf.yolo.results.dense_masks")  # tracemalloc would not see torch enlarge them
    result = grid_result(50, 40, 2000, 1500)
    tracemalloc.start()
    try:
        picture = result.cpu()[result.boxes.conf > 0.5].plot(boxes=False)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 5 * picture.nbytes
    assert (picture[15::30, 25::50] != 200).any(axis=2).all()
    assert (result.masks.shape, len(result[:5].summary())) == ((2000, 1500, 2000), 5)


def test_masks_keep_their_outlines_when_indexed_or_converted_and_follow_new_data():
    masks = grid_result(2, 2, 101, 61).masks
    assert masks[3].xy[0].tolist() == masks.numpy()[[3]].xy[0].tolist() == masks.xy[3].tolist()
    assert torch.equal(masks[1:].data, masks.data[1:])
    assert (masks.numpy().data.dtype, masks.to(torch.float32).data.dtype) == (np.uint8, torch.float32)
    masks.data = masks.data[:1] * 0
    assert (len(masks), masks.cpu().data.sum(), masks[0].shape) == (1, 0, (1, 61, 101))
