import json

import numpy as np
import pytest
import torch
from pycocotools.coco import COCO
from pycocotools.cocoeval import COCOeval
from ultralytics import YOLO

import oghf
from oghf.data.formats import LabelError
from oghf.data.generate import Examples, Recipe
from oghf.data.warps import Wave
from oghf.geometry.polygons import polygon_iou
from tests.drawing import bend, draw_table, paper, write_set


def crowded(rows, columns):
    image = paper(640, 640)
    xs, ys = (np.linspace(20, 620, count + 1).astype(int).tolist() for count in (columns, rows))
    return bend(image, draw_table(image, xs, ys, text=lambda row, col: str(row), size=0.35), Wave(8, 500))


@pytest.mark.parametrize(("rows", "columns"), [(13, 10), (20, 15), (30, 20)])
def test_every_one_of_many_cells_is_trained_on_and_validated(rows, columns, tmp_path):
    model, seen = YOLO(oghf.WEIGHTS), []

    def note_batch(trainer):
        (batch,) = trainer.train_loader
        seen.append((len(batch["cls"]), len(batch["masks"].unique()) - 1))

    model.add_callback("on_train_start", note_batch)
    still = {"scale": 0, "degrees": 0, "translate": 0, "lr0": 1e-5}
    data = write_set(tmp_path / "set", [crowded(rows, columns)])
    metrics = model.train(cfg="cfg/oghf.yaml", data=data, epochs=1, plots=False, project=tmp_path, **still)
    assert seen == [(rows * columns, rows * columns)]
    assert metrics.nt_per_class.tolist() == [rows * columns]
    assert metrics.seg.map50 > 0.99


def test_mask_ap_agrees_with_pycocotools(tmp_path):
    examples = [crowded(30, 20), *(Examples(Recipe()).make("val", index) for index in range(6))]
    data = write_set(tmp_path / "set", examples)
    metrics = YOLO(oghf.WEIGHTS).val(data=data, save_json=True, project=tmp_path, name="val")

    def record(image_id, polygon, **more):  # enlarged, or pycocotools' pixels would blur the figure
        ring = (np.ravel(polygon) * 8).tolist()
        return {"image_id": image_id, "category_id": 1, "segmentation": [ring], "area": 1, "iscrowd": 0, **more}

    def coco(records):
        result = COCO()
        images = [
            {"id": n, "height": len(image) * 8, "width": image.shape[1] * 8} for n, (image, _) in enumerate(examples)
        ]
        annotations = [each | {"id": number} for number, each in enumerate(records, 1)]
        result.dataset = {"images": images, "categories": [{"id": 1}], "annotations": annotations}
        result.createIndex()
        return result

    truth = coco([record(n, label.polygon) for n, (_, labels) in enumerate(examples) for label in labels])
    found = json.loads((tmp_path / "val/predictions.json").read_text())
    evaluation = COCOeval(truth, coco([record(f["image_id"], f["segmentation"], score=f["score"]) for f in found]))
    evaluation.params.maxDets, evaluation.params.areaRng = [10_000], [[0, 2]]
    evaluation.evaluate()
    evaluation.accumulate()
    assert metrics.seg.map == pytest.approx(evaluation.eval["precision"].mean(), abs=0.01)
    assert 0.5 < metrics.seg.map < 1


def test_faulty_labels_are_all_named_before_training(tmp_path):
    data = write_set(tmp_path / "set", [crowded(2, 2)] * 2)
    (tmp_path / "set/labels/0.txt").write_text("0 0.1 0.1 0.5 0.1 0.5 0.5\n0 0.1 oops 0.5 0.1 0.5 0.5\n")
    (tmp_path / "set/labels/1.txt").write_text("7 0.1 0.1 0.5 0.1 0.5 0.5\n")
    with pytest.raises(LabelError, match=r"(?s)0\.txt\D+2.*1\.txt\D+1"):
        YOLO(oghf.WEIGHTS).train(data=data, project=tmp_path)


@pytest.mark.parametrize("retina_masks", [False, True])
def test_results_hold_every_cell_in_the_pictures_own_pixels(retina_masks):
    image = paper(1300, 900)
    labels = draw_table(image, range(50, 1251, 60), range(50, 851, 40), thickness=2)
    (result,) = YOLO(oghf.WEIGHTS)(image, retina_masks=retina_masks)
    assert len(result.boxes) == len(labels) == 400
    assert polygon_iou([label.polygon for label in labels], result.masks.xy).max(axis=1).min() > 0.85
    traced = type(result.masks)(result.masks.data, result.orig_shape).xy
    assert np.diag(polygon_iou(traced, result.masks.xy)).min() > 0.8


def test_an_explicit_cap_holds_and_a_blank_picture_has_no_masks():
    model = YOLO(oghf.WEIGHTS)
    assert len(model(crowded(5, 5)[0], max_det=7)[0]) == 7
    assert model(torch.ones(1, 3, 96, 96))[0].masks is None


@pytest.mark.parametrize("dynamic", [False, True])
def test_an_exported_model_finds_the_checkpoints_cells(dynamic, tmp_path):
    (tmp_path / "model.pt").write_bytes(oghf.WEIGHTS.read_bytes())
    model, (image, labels) = YOLO(tmp_path / "model.pt"), crowded(6, 4)
    exported = model.export(format="onnx", dynamic=dynamic)
    polygons = model(image)[0].masks.xy
    assert polygon_iou(polygons, YOLO(exported)(image)[0].masks.xy).max(axis=1).min() > 0.98
    for path in (exported, oghf.WEIGHTS):
        (table,) = oghf.extract(image, model=path, ocr=False).tables
        assert len(table.cells) == len(polygons) == len(labels)
