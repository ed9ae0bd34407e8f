"""Makes a checkpoint the shipped model: python -m oghf.yolo.ship runs/segment/train/weights/last.pt"""

import argparse
from pathlib import Path

import torch
from ultralytics import YOLO
from ultralytics.utils.torch_utils import strip_optimizer

from oghf.weights import WEIGHTS

LOCAL_ARGUMENTS = ("model", "data", "cfg", "project", "name", "save_dir")  # paths of the machine that trained it


def ship(checkpoint: Path, target: Path = WEIGHTS) -> None:
    """Write the checkpoint without its optimiser and local paths, and the ONNX file beside it."""
    stored = strip_optimizer(checkpoint, str(target))
    stored.pop("git", None)
    arguments = {key: value for key, value in stored["train_args"].items() if key not in LOCAL_ARGUMENTS}
    model = stored["model"]
    model.args = stored["train_args"] = arguments | {"data": "cfg/data/generated.yaml", "resume": False}
    model.yaml["yaml_file"] = Path(model.yaml["yaml_file"]).name
    vars(model).pop("pt_path", None)
    torch.save(stored, target)
    YOLO(target).export(format="onnx", dynamic=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkpoint", type=Path)
    ship(parser.parse_args().checkpoint)
