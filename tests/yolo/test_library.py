"""Where Ultralytics would do the wrong thing for our models, with stand-ins for what needs a GPU or a network."""

import subprocess
from importlib import metadata
from types import SimpleNamespace

import pytest
import torch
import ultralytics
from ultralytics import YOLO
from ultralytics.nn.autobackend import AutoBackend
from ultralytics.utils import checks

import oghf
from oghf.weights import ONNX_WEIGHTS
from oghf.yolo.checkpoints import load_model
from oghf.yolo.model import CellModel
from oghf.yolo.offline import _mixed_precision_works, without_pip
from tests.drawing import draw_table, paper, write_set

BAD_GPUS = ["NVIDIA GeForce GTX 1660 Ti", "GeForce GTX 1650", "NVIDIA GeForce GTX 1630", "Tesla K40m", "Quadro T2000"]
BAD_GPUS += [f"NVIDIA T{number}" for number in (400, 550, 600, 1000, 1200)]


def small_table():
    image = paper(160, 128)
    return image, draw_table(image, [14, 56, 104, 146], [14, 40, 64, 90, 114], size=0.4)


@pytest.mark.parametrize("gpu", [*BAD_GPUS, "Tesla T4", "NVIDIA RTX A2000", "NVIDIA GeForce RTX 4090", "Orin"])
def test_amp_is_off_on_the_gpus_that_ultralytics_lists(gpu, monkeypatch):
    def offline(weights):
        raise ConnectionError

    monkeypatch.setattr(torch.cuda, "get_device_name", lambda device: gpu)
    monkeypatch.setattr(ultralytics, "YOLO", offline)
    model = SimpleNamespace(parameters=lambda: iter([SimpleNamespace(device=torch.device("cuda"))]))
    assert _mixed_precision_works(model) == checks.check_amp(model) == (gpu not in BAD_GPUS)


def test_an_exported_model_is_validated_on_batches_that_lie_in_nchw_order(tmp_path, monkeypatch):
    def by_address(backend, batch, **options):
        """As TensorRT, which knows a tensor's address and shape, and not its strides."""
        return forward(backend, torch.as_strided(batch, batch.shape, torch.empty(batch.shape).stride()), **options)

    forward = AutoBackend.forward
    monkeypatch.setattr(AutoBackend, "forward", by_address)
    data = write_set(tmp_path / "set", [small_table()])
    assert YOLO(ONNX_WEIGHTS).val(data=data, imgsz=160, plots=False, project=tmp_path).seg.map50 > 0.9


@pytest.fixture
def installs(monkeypatch):
    """Record each attempt to install, on a machine that is online and has no package named onnx."""

    def version(name):
        if name == "onnx":
            raise metadata.PackageNotFoundError(name)
        return metadata.version(name)

    attempts = []
    stand_ins = {
        "AUTOINSTALL": True,
        "ONLINE": True,
        "check_uv": lambda: False,
        "metadata": SimpleNamespace(version=version, PackageNotFoundError=metadata.PackageNotFoundError),
        "subprocess": SimpleNamespace(check_output=lambda call, **_: attempts.append(call), STDOUT=subprocess.STDOUT),
    }
    for name, value in stand_ins.items():
        monkeypatch.setattr(checks, name, value)
    return attempts


def test_pip_is_not_run_for_our_models_and_still_is_for_others(installs):
    model = YOLO(ONNX_WEIGHTS)
    model.add_callback("on_predict_batch_end", lambda predictor: checks.check_requirements("onnx"))
    (result,) = model(small_table()[0], imgsz=160, stream=True)
    assert (len(result), installs) == (12, [])
    checks.check_requirements("onnx")
    assert len(installs) == 1


def test_pip_stays_off_until_the_last_of_two_streams_ends(installs):
    first, second = without_pip(), without_pip()
    first.__enter__(), second.__enter__()
    first.__exit__(None, None, None)
    between = checks.AUTOINSTALL
    second.__exit__(None, None, None)
    assert (between, checks.AUTOINSTALL) == (False, True)


def test_with_more_classes_fine_tuning_keeps_the_boxes_and_the_masks():
    shipped = load_model(oghf.WEIGHTS)
    model = CellModel(shipped.yaml, nc=3, verbose=False)
    model.load(shipped)
    picture = torch.tensor(small_table()[0])[None].permute(0, 3, 1, 2) / 255
    with torch.no_grad():
        old, new = (each.eval()(picture)[1].levels for each in (shipped, model))
    for before, after in zip(old, new, strict=True):
        torch.testing.assert_close(after[..., :5], before[..., :5], atol=1e-3, rtol=0)
        torch.testing.assert_close(after[..., 8:], before[..., 6:], atol=1e-3, rtol=0)
