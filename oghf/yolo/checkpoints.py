"""Opens checkpoints without running code from them: only tensors, plain values and known layers are unpickled."""

import pickle
from pathlib import Path
from typing import Any

import torch
from ultralytics.nn.tasks import _SafeLoad
from ultralytics.utils import DEFAULT_CFG_DICT

from oghf.errors import InputError
from oghf.weights import WEIGHTS
from oghf.yolo.model import STORED_CLASSES, CellModel


def load_model(path: Path) -> CellModel:
    """Return a checkpoint's model as `YOLO(path).model` would: on the CPU, in FP32 and in evaluation mode."""
    stored = read_checkpoint(path)
    model = (stored.get("ema") or stored["model"]).float().eval()
    model.args = DEFAULT_CFG_DICT | stored.get("train_args", {})
    model.pt_path, model.task = str(path), "segment"
    return model


def read_checkpoint(path: Path) -> dict[str, Any]:
    """Return all that a checkpoint holds. Its "ema", or else its "model", is one of our models."""
    if not _SafeLoad.SUPPORTED:
        if path.resolve() == WEIGHTS.resolve():  # as much ours as this code is
            return torch.load(path, map_location="cpu", weights_only=False)
        raise InputError(
            f"{path}: refused, since torch {torch.__version__} could run code from it, which 2.6 prevents; "
            "if you trust it, use the file that `yolo export format=onnx dynamic=True` makes of it"
        )
    allow_our_classes()
    try:
        # Ultralytics' public loader would also rewrite the name, and try to download a file that is missing.
        with _SafeLoad.loading(path):
            stored = torch.load(path, map_location="cpu", weights_only=True)
    except OSError as error:
        raise InputError(f"{path}: not a readable checkpoint ({error.strerror or error})") from None
    except Exception as error:  # a wrong file can raise anything
        if isinstance(error, pickle.UnpicklingError) and (foreign := _foreign_names(path)):
            raise InputError(f"{path}: refused, since opening it would run {', '.join(foreign)}") from None
        raise InputError(f"{path}: not a readable checkpoint ({type(error).__name__})") from None
    if not isinstance(stored, dict) or not isinstance(stored.get("ema") or stored.get("model"), CellModel):
        raise InputError(f"{path}: not a checkpoint of an oghf model")
    return stored


def allow_our_classes() -> None:
    """Add our layers to what a restricted load accepts, as under ULTRALYTICS_SAFE_LOAD."""
    torch.serialization.add_safe_globals(list(STORED_CLASSES))


def _foreign_names(path: Path) -> list[str]:
    try:
        return sorted(torch.serialization.get_unsafe_globals_in_checkpoint(path))
    except (ValueError, RuntimeError, pickle.UnpicklingError):  # not a file that torch wrote
        return []
