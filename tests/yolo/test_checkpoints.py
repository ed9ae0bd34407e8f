import pickle
from contextlib import suppress
from pathlib import Path

import pytest
import torch
from ultralytics import YOLO

import oghf
from oghf.cli import main
from oghf.yolo.checkpoints import load_model, read_checkpoint
from oghf.yolo.model import CellModel
from oghf.yolo.ship import ship
from tests.marks import needs_safe_loading

ROOT = Path(__file__).parents[2]
PHOTO = ROOT / "docs/example/bent.jpg"


class MakesAFile:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.fixture(params=["archive", "older format", "bare pickle"])
def trap(request, tmp_path):
    """A checkpoint that creates tmp_path/ran when it is unpickled."""
    path, content = tmp_path / "trap.pt", read_checkpoint(oghf.WEIGHTS) | {"note": MakesAFile(tmp_path / "ran")}
    if request.param == "bare pickle":
        path.write_bytes(pickle.dumps(content["note"], protocol=2))
    else:
        torch.save(content, path, _use_new_zipfile_serialization=request.param == "archive")
    return path


def test_nothing_of_ours_runs_a_checkpoints_code(trap, tmp_path, capsys):
    for opener in (
        load_model,
        lambda path: oghf.extract(PHOTO, model=path),
        lambda path: ship(path, tmp_path / "a.pt"),
    ):
        with pytest.raises(oghf.InputError, match=r"trap\.pt: (refused|not a readable)"):
            opener(trap)
    assert main(["extract", str(PHOTO), "--model", str(trap), "--out", str(tmp_path / "results")]) == 1
    assert "trap.pt: " in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [trap]

    with suppress(RuntimeError):  # torch rejects a bare pickle, after it has run
        torch.load(trap, weights_only=False)
    assert (tmp_path / "ran").exists()  # so the trap was armed


@needs_safe_loading
def test_a_refusal_names_what_the_file_asks_for(tmp_path):
    torch.save({"model": print}, tmp_path / "a.pt")
    with pytest.raises(oghf.InputError, match=r"a\.pt: refused, since opening it would run builtins\.print"):
        load_model(tmp_path / "a.pt")


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda path: None, "No such file"),
        (Path.touch, "not a readable checkpoint"),
        (lambda path: path.write_bytes(oghf.WEIGHTS.read_bytes()[:5000]), "not a readable checkpoint"),
        (lambda path: torch.save([1], path), "not a checkpoint of an oghf model"),
        (lambda path: torch.save({"model": torch.nn.ReLU()}, path), "not a checkpoint of an oghf model"),
    ],
)
@needs_safe_loading
def test_other_files_get_a_clear_error(tmp_path, write, cause):
    write(tmp_path / "a.pt")
    with pytest.raises(oghf.InputError, match=rf"a\.pt: .*{cause}"):
        load_model(tmp_path / "a.pt")


def test_the_model_is_the_one_that_ultralytics_loads():
    ours, stock = load_model(oghf.WEIGHTS), YOLO(oghf.WEIGHTS).model
    picture = torch.rand(1, 3, 64, 96)
    torch.testing.assert_close(ours(picture)[0], stock(picture)[0], rtol=0, atol=0)
    assert (ours.args["imgsz"], ours.task, ours.names) == (stock.args["imgsz"], stock.task, stock.names)


@pytest.mark.parametrize("name", ["oghf-anchor-free-yolov5n-seg.yaml", "oghf-yolo11n-seg.yaml"])
@needs_safe_loading
def test_models_with_stock_layers_load_under_any_name(tmp_path, name):
    model = CellModel(name, nc=1, verbose=False)
    torch.save({"model": None, "ema": model}, tmp_path / "o'neil-yolov5n.PT")
    torch.testing.assert_close(load_model(tmp_path / "o'neil-yolov5n.PT").state_dict(), model.state_dict())


def test_a_torch_that_cannot_load_safely_opens_the_shipped_checkpoint_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("oghf.yolo.checkpoints._SafeLoad.SUPPORTED", False)
    assert isinstance(load_model(oghf.WEIGHTS), CellModel)
    (tmp_path / "oghf-n.pt").write_bytes(oghf.WEIGHTS.read_bytes())
    with pytest.raises(oghf.InputError, match=r"oghf-n\.pt: refused, since torch .*`yolo export"):
        load_model(tmp_path / "oghf-n.pt")


@needs_safe_loading
def test_shipping_keeps_the_weights_and_drops_the_rest(tmp_path):
    stored = read_checkpoint(oghf.WEIGHTS)
    local = {"optimizer": {"state": {}}, "git": {}, "train_args": stored["train_args"] | {"project": "/home/me"}}
    torch.save(stored | local | {"model": None, "ema": stored["model"]}, tmp_path / "last.pt")
    ship(tmp_path / "last.pt", tmp_path / "shipped.pt")
    shipped = read_checkpoint(tmp_path / "shipped.pt")
    torch.testing.assert_close(shipped["model"].state_dict(), stored["model"].state_dict(), rtol=0, atol=0)
    assert shipped["optimizer"] is None and "git" not in shipped and "project" not in shipped["train_args"]
    assert oghf.extract(PHOTO, ocr=False, model=tmp_path / "shipped.onnx").tables
