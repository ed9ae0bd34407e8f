"""The scripts in export/."""

import numpy as np
import onnx
import pytest
from onnx import numpy_helper

from export import audit, check
from oghf.cli import main
from oghf.weights import ONNX_WEIGHTS
from tests.deploy.graphs import graph

BOXES = np.array([[[0.1, 0.1, 0.4, 0.5], [0.5, 0.5, 0.9, 0.9]]], np.float32)
SCORES = np.array([[[0.9, 0.0], [0.0, 0.8]]], np.float32)


@pytest.fixture
def run_check(photo, capsys):
    def run(*arguments):
        status = check.main([*map(str, arguments), "--pictures", str(photo), "--runs", "1"])
        return status, "".join(capsys.readouterr())

    return run


def detector(path, boxes=BOXES, scores=SCORES):
    outputs = "float[1, N, 4] boxes, float[1, N, C] scores"
    onnx.save(graph("boxes = Identity(b) scores = Identity(s)", outputs=outputs, b=boxes, s=scores), path)
    return path


def test_an_engine_passes_and_is_timed(nvidia, run_check, tmp_path):
    assert main(["export", "--out", str(tmp_path / "m.engine"), "--size", "320x256"]) == 0
    status, report = run_check(tmp_path / "m.engine")
    assert status == 0
    assert all(part in report for part in ("320 x 256", "m.engine: median", "PASSED: of the two models' 48 sure"))


def test_a_spoilt_cell_model_fails(run_check, tmp_path):
    assert main(["export", "--out", str(tmp_path / "m.onnx"), "--size", "320x256"]) == 0
    model = onnx.load(tmp_path / "m.onnx")
    first = next(tensor for tensor in model.graph.initializer if tensor.name == "model.0.conv.weight")
    first.CopyFrom(numpy_helper.from_array(numpy_helper.to_array(first) * 0, first.name))
    onnx.save(model, tmp_path / "m.onnx")
    status, report = run_check(tmp_path / "m.onnx")
    assert status == 1
    assert "FAILED: of the two models' 24 sure" in report


@pytest.mark.parametrize(
    ("boxes", "scores", "status", "verdict"),
    [
        (BOXES[:, ::-1], SCORES[:, ::-1], 0, "PASSED"),
        (BOXES, SCORES * 0.6, 0, "PASSED"),
        (BOXES + 0.05, SCORES, 1, "FAILED: of"),
        (BOXES, SCORES[..., ::-1], 1, "FAILED: of"),
        (BOXES, SCORES * np.nan, 1, "FAILED: an output is infinite"),
        (BOXES[:, :1], SCORES[:, :1], 1, "its outputs are not those of"),
    ],
    ids=["another order", "less sure", "moved", "other classes", "NaN", "another model"],
)
def test_a_detector_is_compared_by_its_boxes(boxes, scores, status, verdict, run_check, tmp_path):
    found, report = run_check(detector(tmp_path / "a", boxes, scores), "--against", detector(tmp_path / "b"))
    assert found == status
    assert verdict in report


def test_finding_nothing_is_no_pass(run_check, tmp_path):
    blind = detector(tmp_path / "blind.onnx", scores=SCORES * 0)
    status, report = run_check(blind, "--against", blind)
    assert status == 1
    assert "neither model finds anything" in report


@pytest.mark.parametrize(
    ("body", "status", "line"),
    [
        ("y = Relu(x)", 0, "TensorRT 11: nothing unsupported"),
        ("n = NonZero(x) y = Relu(x)", 1, "depends on the data"),
        ("h = Cast <to = 10> (x) g = Mul(h, gain) s = Mul(g, g) y = Cast <to = 1> (s)", 1, "s has 160,000"),
    ],
)
def test_the_audit_reports_operators_and_overflows(body, status, line, photo, tmp_path, capsys):
    onnx.save(graph(body, gain=np.float16(400)), tmp_path / "m.onnx")
    assert audit.main([str(tmp_path / "m.onnx"), "--pictures", str(photo)]) == status
    assert line in capsys.readouterr().out


def test_the_audit_replaces_no_file(tmp_path):
    (tmp_path / "mine").write_text("mine")
    assert audit.main([str(ONNX_WEIGHTS), "--rounded", str(tmp_path / "mine")]) == 1
    assert (tmp_path / "mine").read_text() == "mine"
