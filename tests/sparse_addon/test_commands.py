"""`sparse-addon val`, `predict` and `export`, on a small run that has learnt its data."""

import json
import shutil
from pathlib import Path

import numpy as np
import onnx
import pytest
import torch

import oghf
from oghf.cli import main as oghf_main
from oghf.deploy.graph import precision_of, read_graph, update_metadata
from oghf.deploy.tensorrt_support import unsupported
from oghf.detection.model_file import METADATA_KEY
from oghf.geometry.boxes import iou
from oghf.io.sources.pages import read_image
from oghf.weights import ONNX_WEIGHTS
from sparse_addon.checkpoints import Checkpoint, read_checkpoint, write_checkpoint
from sparse_addon.cli import main
from sparse_addon.config import read_config
from sparse_addon.inference import load_detector


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def exported(trained, tmp_path_factory):
    path = tmp_path_factory.mktemp("exported") / "renamed.bin"
    assert addon("export", trained / "best.pt", "--out", path) == 0
    return path


def addon(*arguments):
    return main(list(map(str, arguments)))


def true_box(blocks):
    x, y, width, height = json.loads((blocks / "coco.json").read_text())["annotations"][0]["bbox"]
    return np.array([[x, y, x + width, y + height]])


def assert_same_outputs(first, second, size, tolerance=2e-4):
    picture = np.random.default_rng(0).integers(0, 256, (size[1], size[0], 3), np.uint8)
    picture[20:70, 30:80] = 40
    for wanted, found in zip(load_detector(first).run(picture), load_detector(second).run(picture), strict=True):
        np.testing.assert_allclose(found, wanted, atol=tolerance)


def test_val_scores_the_runs_own_data_and_an_exported_file_alike(trained, exported, blocks, capsys):
    assert addon("val", trained / "best.pt") == 0
    assert addon("val", exported, "--data", blocks) == 0
    first, second = (json.loads(Path(f"runs/detect/{name}/figures.json").read_text()) for name in ("val", "val-2"))
    assert first["sets"]["all"]["iou"] == second["sets"]["all"]["iou"]
    assert first["sets"]["all"]["iou"]["f1"][0] > 90
    assert Path("runs/detect/val/worst.png").is_file()
    assert "12 pictures" in capsys.readouterr().out


def test_val_of_an_exported_file_needs_data(exported, capsys):
    assert addon("val", exported) == 1
    assert "names nothing to validate on; give --data" in capsys.readouterr().err


def test_predict_and_detect_box_the_block(trained, exported, blocks):
    picture = blocks / "images/0.png"
    assert addon("predict", trained / "best.pt", picture, "--out", "torch") == 0
    assert oghf_main(["detect", str(picture), "--model", str(exported), "--out", "onnx"]) == 0
    (first,), (second,) = (oghf.Document.load(f"{folder}/0.json").tables for folder in ("torch", "onnx"))
    assert iou(np.array([first.box]), true_box(blocks))[0, 0] > 0.7
    assert first.box == pytest.approx(second.box, abs=0.1)


def test_a_configuration_means_its_latest_run_and_its_own_threshold(tiny, trained, blocks, capsys):
    picture = blocks / "images/0.png"
    assert addon("predict", tiny, picture) == 1
    assert "has no run" in capsys.readouterr().err
    shutil.copytree(trained, "runs/detect/tiny")
    Path("tiny.yaml").write_text(f"base: {tiny}\ninference: {{min_score: 1}}")
    counts = []
    for changes in ([], ["inference.min_score=0.3"]):
        assert addon("predict", "tiny.yaml", picture, *changes) == 0
        counts.append(len(oghf.Document.load("results/0.json").tables))
    assert counts == [0, 1]


def test_predict_names_every_class_and_detect_keeps_the_tables(tiny, blocks):
    config = read_config(tiny, ["classes=[figure, ruled table]", "inference.min_score=0"])
    torch.manual_seed(0)
    write_checkpoint(Checkpoint(config, config.build_model().state_dict()), Path("two.pt"))
    assert addon("predict", "two.pt", blocks / "images/0.png") == addon("export", "two.pt") == 0
    assert {table.category for table in oghf.Document.load("results/0.json").tables} == {"figure", "ruled table"}
    tables = oghf.detect(blocks / "images/0.png", model="two.onnx").tables
    assert {table.category for table in tables} == {"ruled table"}


def test_an_exported_file_gives_torchs_outputs_at_any_size_in_tensorrts_operators(trained, exported):
    for size in ((96, 96), (160, 128)):
        assert_same_outputs(trained / "best.pt", exported, size)
    assert [unsupported(read_graph(exported), version) for version in (10, 11)] == [[], []]


def test_a_fixed_file_gives_torchs_outputs_and_takes_any_picture(trained, blocks):
    assert addon("export", trained / "best.pt", "--size", "96x128") == 0
    assert_same_outputs(trained / "best.pt", Path("best-96x128.onnx"), (96, 128))
    assert len(oghf.detect(blocks / "images/0.png", model="best-96x128.onnx").tables) == 1


def test_a_compact_file_holds_every_weight_and_trains_on(trained, exported, blocks):
    assert addon("export", trained / "best.pt", "--compact") == 0
    assert Path("best.onnx").stat().st_size < 0.8 * exported.stat().st_size
    stored = read_checkpoint(Path("best.onnx")).weights
    for name, weight in read_checkpoint(trained / "best.pt").weights.items():
        if weight.is_floating_point():
            torch.testing.assert_close(stored[name].float(), weight, rtol=1e-3, atol=1e-4)
    assert str(blocks).encode() not in Path("best.onnx").read_bytes()
    assert addon("train", "best.onnx", "--data", blocks, "--out", "more", "train.steps=1", "train.lr=0") == 0
    assert len(load_detector(Path("more/last.pt")).find(read_image(blocks / "images/0.png")).scores) == 1


@pytest.mark.parametrize("precision", ["fp16", "int8", "int8-cpu"])
def test_a_lower_precision_finds_the_block(precision, exported, blocks):
    options = ["--precision", precision, "--calibration", blocks / "images", "--pictures", 4, "--out", "low.onnx"]
    assert addon("export", exported, *options) == 0
    model = read_graph(Path("low.onnx"))
    assert precision_of(model) == precision.removesuffix("-cpu")
    assert precision == "int8-cpu" or unsupported(model, 10) == []
    (table,) = oghf.detect(blocks / "images/0.png", model="low.onnx").tables
    assert iou(np.array([table.box]), true_box(blocks))[0, 0] > 0.7


def test_a_wrong_model_is_named_with_the_cause(trained, exported, blocks, capsys):
    later = read_graph(exported)
    update_metadata(later, {METADATA_KEY: '{"version": 2}'})
    onnx.save(later, "later.onnx")
    Path("cut.pt").write_bytes((trained / "best.pt").read_bytes()[:9000])
    picture = str(blocks / "images/0.png")
    for command, model, cause in [
        (["detect"], trained / "best.pt", "is a checkpoint; `sparse-addon export`"),
        (["detect"], ONNX_WEIGHTS, "not a detector"),
        (["detect"], "later.onnx", "has format version 2"),
        (["detect"], "absent.onnx", "no such model file"),
        (["extract", "--mode", "ruled"], exported, "is a table detector"),
    ]:
        assert oghf_main([*command, picture, "--model", str(model)]) == 1
        assert f"{model}: {cause}" in capsys.readouterr().err
    for model, cause in [(oghf.WEIGHTS, "not a checkpoint of sparse-addon"), ("cut.pt", "neither a checkpoint nor")]:
        assert addon("export", model) == 1
        assert f"{model}: {cause}" in capsys.readouterr().err
