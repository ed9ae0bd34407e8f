"""The hook beside an Ultralytics that we do not support: a stand-in, which has nothing but a `YOLO` class."""

import json
import os
import subprocess
import sys
import zipfile

import onnx
import pytest
from PIL import Image

import oghf
from oghf.runtime.engine_file import engine_bytes
from oghf.weights import ONNX_WEIGHTS
from oghf.yolo.versions import SUPPORTED

OTHER_RELEASE = """
__version__ = "8.3.0"

class YOLO:
    def __init__(self, model="yolo11n.pt", task=None):
        self.answer = f"opened {model} for {task}"
"""
PROGRAM = """
import json, sys
from ultralytics import YOLO
import oghf, oghf.cli

def attempt(call):
    try:
        return call().answer
    except oghf.InputError as error:
        return str(error)

answers = {name: attempt(lambda: YOLO(name, task="segment")) for name in sys.argv[1:]}
answers["default"] = attempt(YOLO)
answers["by keyword"] = attempt(lambda: YOLO(model=oghf.WEIGHTS))
answers["extract"] = attempt(lambda: oghf.extract("photo.png", model=oghf.WEIGHTS, mode="ruled"))
oghf.cli.main(["export", str(oghf.WEIGHTS)])
print(json.dumps(answers))
"""
STOCK = ["yolo11n-seg.pt", "yolo11n-seg.yaml", "stock.pt", "stock.onnx", "stock.engine", "stock.yaml", "damaged.pt"]
OURS = [str(ONNX_WEIGHTS), "oghf/weights/oghf-n.pt", "oghf-edge-yolov5s-seg.yaml", "blocks.yaml", "ours.engine"]
SENTENCE = f"oghf's models need Ultralytics {SUPPORTED}, not 8.3.0, so run `pip install ultralytics=={SUPPORTED}`"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("other")
    (folder / "ultralytics.py").write_text(OTHER_RELEASE)
    Image.new("RGB", (64, 64), "white").save(folder / "photo.png")
    with zipfile.ZipFile(folder / "stock.pt", "w") as archive:
        archive.writestr("best/data.pkl", "ultralytics.nn.tasks\nSegmentationModel\n/home/me/oghf/data.yaml")
    (folder / "damaged.pt").write_text("no archive")
    onnx.save(onnx.ModelProto(metadata_props=[{"key": "description", "value": "oghf"}]), folder / "stock.onnx")
    (folder / "stock.engine").write_bytes(engine_bytes({"description": "oghf"}, [], b"plan"))
    (folder / "ours.engine").write_bytes(engine_bytes({"oghf": "{}"}, [], b"plan"))
    (folder / "stock.yaml").write_text("backbone:\n  - [-1, 1, Conv, [64]]\n  # - [-1, 1, GOE, [64]]\n")
    (folder / "blocks.yaml").write_text("backbone:\n  - [-1, 1, GOE, [64]]\n")
    command, settings = [sys.executable, "-c", PROGRAM, *STOCK, *OURS], os.environ | {"OGHF_NO_HOOK": "0"}
    done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_stock_models_open_as_if_oghf_were_absent(run):
    answers, _ = run
    assert [answers[name] for name in STOCK] == [f"opened {name} for segment" for name in STOCK]
    assert answers["default"] == "opened yolo11n.pt for None"


def test_our_models_are_refused_in_one_sentence(run):
    answers, messages = run
    assert [answers[name] for name in OURS] == [f"{name}: {SENTENCE}" for name in OURS]
    assert answers["by keyword"] == answers["extract"] == f"{oghf.WEIGHTS}: {SENTENCE}"
    assert messages == f"oghf: {oghf.WEIGHTS}: {SENTENCE}\n"
