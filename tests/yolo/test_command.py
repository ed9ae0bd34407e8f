"""The stock `yolo` command, in processes of its own."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest
import torch
import yaml
from ultralytics import YOLO

import oghf
from oghf.data.warps import Wave
from tests.drawing import bend, draw_table, paper, write_set

CFG = "cfg=cfg/oghf.yaml"  # found from any folder
STILL = ["scale=0", "degrees=0", "translate=0", "hsv_h=0", "hsv_s=0", "hsv_v=0"]


def run(folder, *command, **environment):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout + done.stderr


def yolo(folder, *arguments):
    return run(folder, Path(sys.executable).with_name("yolo"), "segment", *arguments, f"project={folder}")


def curves(run_folder):
    with (run_folder / "results.csv").open() as file:
        return list(csv.DictReader(file))


def small_tables():
    for number in range(4):
        image = paper(160, 128)
        labels = draw_table(image, [14, 50 + 6 * number, 104, 146], [14, 40, 62 + 3 * number, 90, 114], size=0.4)
        yield bend(image, labels, Wave(5, 170, number * 1.5))


def narrowed_model(folder):
    """The edge model, with at most 64 channels. At this size, most of a step goes to Muon's work on wider layers."""
    model = yaml.safe_load((Path(__file__).parents[2] / "cfg/models/oghf-edge-yolov5-seg.yaml").read_text())
    model["scales"]["n"][2] = 256
    (folder / "narrow-yolov5n-seg.yaml").write_text(yaml.safe_dump(model, sort_keys=False))
    return folder / "narrow-yolov5n-seg.yaml"


@pytest.fixture(scope="module")
def overfitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("overfit")
    data = write_set(folder / "set", small_tables())
    schedule = ["epochs=90", "batch=2", "nbs=2", "warmup_epochs=5", "val=False", "save=False"]
    model = narrowed_model(folder)
    yolo(folder, "train", CFG, f"model={model}", f"data={data}", "imgsz=160", "name=run", *schedule, *STILL)
    return folder


def test_a_few_pictures_are_learnt(overfitted):
    last = curves(overfitted / "run")[-1]
    assert float(last["metrics/mAP50(M)"]) > 0.95
    assert float(last["metrics/mAP50-95(M)"]) > 0.8
    assert (overfitted / "run/train_batch0.jpg").is_file()


def test_the_papers_masks_are_learnt_too(overfitted):
    model = YOLO(overfitted / "run/weights/best.pt")
    model.model.yaml["oghf"]["decode"]["edges"] = False
    assert model.val(data=overfitted / "set/data.yaml", plots=False, project=overfitted).seg.map50 > 0.9


@pytest.mark.parametrize("environment", [{}, {"ULTRALYTICS_SAFE_LOAD": "1"}, {"OGHF_NO_HOOK": "1"}], ids=str)
def test_a_checkpoint_opens_in_a_new_process(overfitted, environment):
    program = f"""
from ultralytics import YOLO
{"import oghf; oghf.register()" if "OGHF_NO_HOOK" in environment else ""}
(result,) = YOLO("run/weights/best.pt")("set/images/0.png", imgsz=160, verbose=False)
print(type(result).__name__, len(result.boxes), len(result.masks.xy), result.plot().shape)
"""
    assert "Results 12 12 (128, 160, 3)" in run(overfitted, sys.executable, "-c", program, **environment)


def test_the_hook_can_be_turned_off(tmp_path):
    program = "import sys, ultralytics; print('hooked', 'oghf.yolo.registration' in sys.modules)"
    assert "hooked False" in run(tmp_path, sys.executable, "-c", program, OGHF_NO_HOOK="1")


def test_predict_writes_outlines(overfitted):
    size = "imgsz=160"  # the only scale that this model has seen; without it, predict chooses its own
    yolo(overfitted, "predict", "model=run/weights/best.pt", "source=set/images", size, "save_txt=True", "name=found")
    assert [len(file.read_text().splitlines()) for file in (overfitted / "found/labels").iterdir()] == [12] * 4


def test_a_missing_set_is_generated_and_an_interrupted_run_resumes(tmp_path):
    recipe = "generate: {count: 6, val_count: 2, size: 128}\nwindow: [96, 64]\n"
    (tmp_path / "made.yaml").write_text(f"path: made\ntrain: images/train\nval: images/val\nnames: [cell]\n{recipe}")
    arguments = ["data=made.yaml", "imgsz=128", "epochs=3", "batch=3", "close_mosaic=1", "plots=False", "name=run"]
    arguments.append(f"model={narrowed_model(tmp_path)}")
    assert "Generating made" in yolo(tmp_path, "train", CFG, *arguments, "save_period=1")
    first = tmp_path / "run/weights/epoch0.pt"
    anchors = YOLO(first).model.model[-1].anchors
    yolo(tmp_path, "train", "resume=True", f"model={first}")
    assert [row["epoch"] for row in curves(tmp_path / "run")][-3:] == ["3", "2", "3"]
    assert torch.equal(YOLO(tmp_path / "run/weights/last.pt").model.model[-1].anchors, anchors)


def test_fine_tuning_starts_from_the_shipped_weights(tmp_path):
    data = write_set(tmp_path / "set", small_tables())
    arguments = [f"model={oghf.WEIGHTS}", f"data={data}", "imgsz=160", "epochs=1", "plots=False", "name=run"]
    yolo(tmp_path, "train", CFG, "lr0=0.0005", *arguments)
    assert float(curves(tmp_path / "run")[-1]["metrics/mAP50(M)"]) > 0.9
