"""`oghf export` and `yolo export`, from checkpoints to files that find cells."""

import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import torch
from ultralytics import YOLO
from ultralytics.nn.backends.base import BaseBackend

import oghf
from oghf.cells.decode import decode
from oghf.cells.model_file import load_network
from oghf.cli import main
from oghf.deploy.graph import precision_of, read_graph
from oghf.deploy.tensorrt_support import unsupported
from oghf.geometry.polygons import polygon_iou
from oghf.weights import ONNX_WEIGHTS
from oghf.yolo.predictor import CellPredictor
from tests.deploy.graphs import bent_table, noise
from tests.drawing import write_set
from tests.marks import needs_safe_loading


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def export(*arguments):
    return main(["export", *map(str, arguments)])


def cell_count(photo, model):
    (table,) = oghf.extract(photo, model=model, ocr=False).tables
    return len(table.cells)


@cache
def cells(path, size):
    image, network = bent_table(20, 17, *size), load_network(path)
    return decode(network.run(image), image, network.options, 0.3)


def assert_same_cells(path, size):
    wanted, found = cells(oghf.WEIGHTS, size), cells(path.absolute(), size)
    assert len(found) == len(wanted) == 340
    overlaps = polygon_iou([cell.polygon for cell in wanted], [cell.polygon for cell in found])
    assert overlaps.max(axis=1).min() > 0.99
    scores = [found[index].score for index in overlaps.argmax(axis=1)]
    np.testing.assert_allclose(scores, [cell.score for cell in wanted], atol=0.005)


def test_a_dynamic_file_finds_torchs_cells_at_any_size_and_under_any_name(photo, capfd):
    assert export(oghf.WEIGHTS) == 0
    assert capfd.readouterr().out == "oghf-n.onnx\n"
    assert [path.name for path in Path().iterdir()] == ["oghf-n.onnx"]
    assert unsupported(read_graph(Path("oghf-n.onnx")), 10) == []
    for size in ((640, 640), (768, 512)):
        assert_same_cells(Path("oghf-n.onnx"), size)
    assert len(YOLO(shutil.copy("oghf-n.onnx", "detect-pose.onnx"))(photo, imgsz=320)[0]) == 24
    assert cell_count(photo, shutil.copy("oghf-n.onnx", "renamed.pt")) == 24


def test_a_fixed_file_finds_torchs_cells():
    path = Path(YOLO(shutil.copy(oghf.WEIGHTS, "model.pt")).export(format="onnx", imgsz=(512, 768), simplify=False))
    assert load_network(path).fixed_size == (768, 512)
    assert_same_cells(path, (768, 512))


@pytest.mark.parametrize(
    ("name", "dynamic"),
    [
        ("oghf-yolov5n-seg.yaml", True),
        ("baseline-yolov5n-seg.yaml", True),
        ("oghf-yolo11n-seg.yaml", True),
        ("oghf-anchor-free-yolov5n-seg.yaml", True),
        ("oghf-anchor-free-yolov5n-seg.yaml", False),  # the stock head alone takes another path when fixed
    ],
)
def test_every_other_config_exports_torchs_outputs_in_tensorrts_operators(name, dynamic):
    torch.manual_seed(0)
    yolo, picture = YOLO(name), noise(96, 64) if dynamic else noise(64, 32)
    for module in yolo.model.modules():  # untrained norms would let the picture fade to nothing
        module.momentum = 1.0
    yolo.model.train()(torch.rand(4, 3, 64, 64))
    path = Path(yolo.export(format="onnx", imgsz=(32, 64), dynamic=dynamic, simplify=False))
    with torch.no_grad():
        wanted = yolo.model.eval()(torch.tensor(picture)[None].permute(0, 3, 1, 2) / 255)[0]
    for ours, theirs in zip(load_network(path).run(picture), wanted, strict=False):
        np.testing.assert_allclose(ours, theirs[0], rtol=0.01, atol=0.01)
    assert unsupported(read_graph(path), 10) == []


@pytest.mark.parametrize("precision", ["fp16", "int8", "int8-cpu"])
def test_a_lower_precision_finds_the_cells(precision, photo):
    assert export("--precision", precision, "--size", "320x256", "--calibration", photo.parent) == 0
    path = Path(f"oghf-n-320x256-{precision}.onnx")
    model = read_graph(path)
    assert precision_of(model) == precision.removesuffix("-cpu")
    assert bool(unsupported(model, 10)) == (precision == "int8-cpu")
    assert cell_count(photo, path) == len(YOLO(path)(photo)[0]) == 24


def test_yolo_export_builds_an_engine_that_ultralytics_reads_and_touches_no_other_file(nvidia, photo):
    data = write_set(Path("set").absolute(), [(bent_table(3, 2, 128, 96), [])])
    Path("model.onnx").write_text("mine")
    yolo = YOLO(shutil.copy(oghf.WEIGHTS, "model.pt"))
    engine = yolo.export(format="engine", quantize=16, imgsz=320, dynamic=True, data=data, simplify=False)
    assert (engine, Path("model.onnx").read_text()) == ("model.engine", "mine")
    assert nvidia.tensorrt.builds[0].profile == {"images": [[1, 3, side, side] for side in (32, 320, 1280)]}
    assert load_network(Path(engine)).fixed_size is None
    assert cell_count(photo, engine) == 24
    backend = type("Backend", (BaseBackend,), {"load_model": print, "forward": print})("", "cpu")
    offset, metadata = BaseBackend.engine_header(engine)
    backend.apply_metadata(metadata)
    assert (backend.dynamic, backend.imgsz, backend.names) == (True, [320, 320], {0: "cell"})
    assert backend.args["quantize"] == 16
    assert Path(engine).read_bytes()[offset:].startswith(b"ftrt")
    assert metadata["oghf_engine"]["outputs"] == ["output0", "output1", "output2"]  # it sorts them by name
    assert YOLO(engine)._smart_load("predictor") is CellPredictor


def test_an_engine_of_a_narrow_profile_is_run_at_its_largest_size(nvidia, photo):
    assert export("--out", "narrow.engine", "--profile", 128, 256, "384x320") == 0
    assert load_network(Path("narrow.engine")).fixed_size == (384, 320)
    assert cell_count(photo, "narrow.engine") == 24


def test_without_tensorrt_both_commands_say_so_at_once(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "tensorrt", None)
    assert export("--format", "engine") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("oghf: oghf-n.engine: an engine needs an NVIDIA GPU")
    with pytest.raises(oghf.InputError, match="an engine needs an NVIDIA GPU"):
        YOLO(oghf.WEIGHTS).export(format="engine")


def test_running_an_onnx_file_loads_no_torch_and_converting_one_needs_none(photo):
    script = f"""
import sys, oghf.cli
oghf.extract({str(photo)!r}, mode="ruled", ocr=False)
print(sorted({{"torch", "ultralytics"}} & set(sys.modules)))
sys.modules.update(torch=None, ultralytics=None)  # some releases of ONNX Runtime's tools import torch if they find it
assert oghf.cli.main(["export", "--precision", "fp16", "--size", "128", "--pictures", "1", "--out", "m.onnx"]) == 0
oghf.extract({str(photo)!r}, model="m.onnx", ocr=False)"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "[]\nm.onnx\n"


def test_no_file_is_replaced_unasked(capsys):
    Path("out.onnx").write_text("mine")
    assert export("--out", "out.onnx") == 1
    assert export("absent.pt", "--out", "out.onnx", "--overwrite") == 1
    assert Path("out.onnx").read_text() == "mine"
    assert export("--out", "out.onnx", "--overwrite", "--size", 64) == 0
    assert export("out.onnx", "--overwrite") == 1
    assert export("out.onnx", "--size", 96) == 1
    causes = ["exists; add --overwrite", "no such model file", "is the model itself", "takes 64 x 64 alone"]
    assert all(cause in line for cause, line in zip(causes, capsys.readouterr().err.splitlines(), strict=True))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("m.onnx", b"", "not a readable ONNX model"),
        ("m.onnx", ONNX_WEIGHTS.read_bytes()[:5000], "not a readable ONNX model"),
        pytest.param("m.pt", b"text", "not a readable checkpoint", marks=needs_safe_loading),
        ("m.yaml", b"nc: 1", "not the YAML of an oghf model"),
        ("m.yaml", b"[nc", "not the YAML of an oghf model"),
    ],
    ids=["empty", "cut", "checkpoint", "other YAML", "broken YAML"],
)
def test_a_wrong_model_is_named(name, content, cause, capsys):
    Path(name).write_bytes(content)
    assert export(name, "--out", "out.onnx") == 1
    assert capsys.readouterr().err.startswith(f"oghf: {name}: {cause}")


@pytest.mark.parametrize(
    "arguments",
    [
        "--size 100",
        "--size 0x64",
        "--pictures 0 --precision int8",
        "--calibration photos",
        "--workspace 1",
        "--format engine --workspace nan",
        "--format engine --profile 640 320 1280",
        "--format engine --profile 32 64 96 --size 64",
        "--format engine --out m.onnx",
    ],
)
def test_a_wrong_call_shows_the_usage(arguments):
    with pytest.raises(SystemExit, match="2"):
        export(*arguments.split())
