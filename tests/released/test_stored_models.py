"""Checkpoints, exported files and YAML of the release. Its tiny models have learnt the stored picture by heart."""

import csv
import shutil
from pathlib import Path

import numpy as np
import onnxruntime
import pytest
import yaml
from ultralytics import YOLO
from ultralytics.utils import checks

import oghf
from oghf.runtime.engine_file import read_engine
from sparse_addon.config import read_config
from tests.marks import needs_safe_loading
from tests.released.user import BOX, PICTURE, assert_holds, assert_is_the_table, read_json, run

MODELS = Path("stored/models")


def open_onnx(path):
    return onnxruntime.InferenceSession(path, providers=["CPUExecutionProvider"])


@pytest.mark.parametrize("name", [pytest.param("cells.pt", marks=needs_safe_loading), "cells.onnx"])
def test_a_cell_model_finds_its_cells(name):
    (table,) = oghf.extract(PICTURE, model=MODELS / name, mode="ruled", ocr=False).tables
    assert_is_the_table(table)
    (result,) = YOLO(MODELS / name, task="segment")(PICTURE, verbose=False)
    assert len(result.masks.xy) == 11


@needs_safe_loading
def test_a_cell_checkpoint_exports_to_the_outputs_that_it_had():
    run(f"oghf export {MODELS}/cells.pt --out again.onnx")
    picture = np.random.default_rng(0).random((1, 3, 64, 96), np.float32)
    old, new = (open_onnx(path).run(None, {"images": picture}) for path in (MODELS / "cells.onnx", "again.onnx"))
    for wanted, found in zip(old, new, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=1e-3, atol=1e-3)


def test_an_interrupted_run_of_a_cell_model_resumes(tmp_path):
    model = YOLO(MODELS / "cells-interrupted.pt")
    metrics = model.train(resume=True, data=tmp_path / "stored/labels/yolo/data.yaml", save_dir=tmp_path / "run")
    assert [row["epoch"] for row in csv.DictReader(Path("run/results.csv").read_text().splitlines())] == ["2"]
    assert metrics.seg.map50 > 0.85


def test_an_engine_file_gives_its_metadata_and_plan():
    """Its plan is a stand-in, since a real one fits a single GPU."""
    engine, graph = read_engine(MODELS / "cells.engine"), open_onnx(MODELS / "cells.onnx")
    assert engine.metadata == graph.get_modelmeta().custom_metadata_map
    assert (engine.outputs, engine.plan) == ([output.name for output in graph.get_outputs()], b"ftrt")


@pytest.mark.parametrize("name", ["sparse.pt", "sparse.onnx", "structure.pt", "structure.onnx", "cdec.pt"])
def test_a_detector_gives_the_boxes_that_it_gave(name):
    run(f"sparse-addon predict {MODELS / name} {PICTURE} --format json")
    paths = "results/table.json", MODELS / f"{Path(name).stem}-predicted.json"
    new, old = (sorted(read_json(path)["pages"][0]["tables"], key=lambda box: sum(box["box"])) for path in paths)
    assert_holds(new, old, within=0.3)
    assert [box["score"] for box in new] == pytest.approx([box["score"] for box in old], abs=0.01)


def test_exported_detectors_read_a_table():
    (found,) = oghf.detect(PICTURE, model=MODELS / "sparse.onnx").tables
    assert found.box == pytest.approx(BOX, abs=2)
    models = {"detector": MODELS / "sparse.onnx", "structure": MODELS / "structure.onnx"}
    (table,) = oghf.extract(PICTURE, mode="borderless", ocr=False, **models).tables
    assert table.shape == (4, 3)


def test_a_run_of_a_detector_scores_as_it_did_and_resumes(capsys):
    run(f"sparse-addon val {MODELS}/sparse.pt --out scored")
    assert_holds(read_json("scored/figures.json"), read_json(MODELS / "sparse-figures.json"), within=0.01)
    Path("run").mkdir()
    shutil.copy(MODELS / "sparse.pt", "run/last.pt")
    run("sparse-addon train run/last.pt --resume train.steps=201")
    assert "201 steps" in capsys.readouterr().err
    run(f"sparse-addon predict run/last.pt {PICTURE}")
    assert oghf.Document.load("results/table.json").tables[0].box == pytest.approx(BOX, abs=4)


@pytest.mark.parametrize("name", ["sparse", "structure", "cdec"])
def test_every_setting_of_a_detector_is_still_taken(name):
    """A run's config.yaml spells out all of them."""
    assert_holds(read_config(MODELS / f"{name}.yaml").plain(), yaml.safe_load((MODELS / f"{name}.yaml").read_text()))


def test_copies_of_the_shipped_yaml_files_open_and_their_names_are_still_found():
    for path in Path("stored/cfg").rglob("*.yaml"):
        assert Path(checks.check_yaml(path.relative_to("stored").as_posix())).is_file()
    for path in Path("stored/cfg/detect").iterdir():
        assert read_config(path).kind == {"cdec": "cascade"}.get(kind := path.stem.partition("-")[0], kind)
    for path in [MODELS / "cells.yaml", *Path("stored/cfg/models").iterdir()]:
        model = YOLO(path)
        assert (model.task, model.model.yaml["oghf"]) == ("segment", yaml.safe_load(path.read_text())["oghf"])
