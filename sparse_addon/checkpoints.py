"""Weights on disk: our checkpoints, which hold only tensors and plain values, and exported ONNX files."""

import json
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import onnx
import torch
from torch import Tensor

from oghf.errors import InputError
from oghf.io.atomic import atomic_write
from sparse_addon.config import Config, parse_config
from sparse_addon.detector import Detector

FORMAT, VERSION = "oghf detector", 1
CONFIG_KEY = "oghf_detector_config"  # in an ONNX file's metadata


class Checkpoint(NamedTuple):
    config: Config
    weights: dict[str, Tensor]
    progress: dict[str, Any] | None = None  # the trainer's, to resume from


def write_checkpoint(checkpoint: Checkpoint, path: Path) -> None:
    contents = checkpoint._asdict() | {"config": checkpoint.config.plain(), "format": FORMAT, "version": VERSION}
    with atomic_write(path) as file:
        torch.save(contents, file)


def read_checkpoint(path: Path) -> Checkpoint:
    """Read a checkpoint or an ONNX file, whatever its name. No code in it is run."""
    if not path.is_file():
        raise InputError(f"{path}: no such model file")
    if not zipfile.is_zipfile(path):
        return _read_onnx(path)
    if not _is_plain_archive(path):
        raise InputError(f"{path}: not a checkpoint of sparse-addon")
    try:
        contents = torch.load(path, map_location="cpu", weights_only=True)
    except Exception:  # torch raises many kinds, and advises unpickling
        raise InputError(f"{path}: not a checkpoint of sparse-addon, or a damaged one") from None
    if not isinstance(contents, dict) or contents.get("format") != FORMAT:
        raise InputError(f"{path}: not a checkpoint of sparse-addon")
    if contents.get("version") != VERSION:
        raise InputError(f"{path}: version {contents.get('version')!r} is not one that this oghf reads; upgrade it")
    return Checkpoint(parse_config(contents["config"], str(path)), contents["weights"], contents["progress"])


def _is_plain_archive(path: Path) -> bool:
    """Before 2.6, torch runs code despite `weights_only` from TorchScript, and from a file that starts as no zip."""
    try:
        with path.open("rb") as file, zipfile.ZipFile(path) as archive:
            return file.read(4) == b"PK\x03\x04" and not any("constants.pkl" in name for name in archive.namelist())
    except zipfile.BadZipFile:
        return False


def load_weights(model: Detector, weights: dict[str, Tensor]) -> list[str]:
    """Load those that fit, and return the names of the model's tensors that none did."""
    own = model.state_dict()
    fitting = {name: weights[name] for name in own if name in weights and weights[name].shape == own[name].shape}
    model.load_state_dict(fitting, strict=False)
    return [name for name in own if name not in fitting and not name.endswith("num_batches_tracked")]


def restored_model(checkpoint: Checkpoint, path: Path) -> Detector:
    """Return the whole model, in evaluation mode. `path` names the file in errors."""
    model = checkpoint.config.build_model(pretrained=False)
    if missing := load_weights(model, checkpoint.weights):
        raise InputError(f"{path}: has no weights that fit {missing[0]}, nor {len(missing) - 1} more of the model's")
    return model.eval()


def _read_onnx(path: Path) -> Checkpoint:
    try:
        model = onnx.load_model_from_string(path.read_bytes())
        values = json.loads({entry.key: entry.value for entry in model.metadata_props}[CONFIG_KEY])
    except Exception:  # protobuf's errors differ with its build
        raise InputError(f"{path}: neither a checkpoint nor an ONNX file of sparse-addon, or a damaged one") from None
    weights = {each.name: torch.tensor(onnx.numpy_helper.to_array(each)) for each in model.graph.initializer}
    return Checkpoint(parse_config(values, str(path)), weights)
