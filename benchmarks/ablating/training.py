"""Trains one variant, or goes on from its last epoch. All take the default run's recipe."""

import json
import time
from pathlib import Path
from typing import Any

import torch
from ultralytics import YOLO
from ultralytics.models.yolo.segment import SegmentationTrainer
from ultralytics.utils.torch_utils import unwrap_model

import oghf
from ablating.variants import Variant
from oghf.io.atomic import atomic_write
from oghf.nn.muon import Muon, muon_groups
from oghf.yolo.offline import without_downloads


class StockTrainer(SegmentationTrainer):
    """With our optimiser, so that the models alone differ."""

    def build_optimizer(self, model: Any, name: str, lr: float, momentum: float, decay: float, **_: Any) -> Muon:
        return Muon(muon_groups(unwrap_model(model), decay), lr)


def train(variant: Variant, folder: Path, scale: str, **arguments: Any) -> tuple[Path, float]:
    """Return the last checkpoint, and the fastest epoch's pictures a second. `arguments` are Ultralytics'."""
    oghf.register()
    folder.mkdir(parents=True, exist_ok=True)
    last, log = folder / "weights/last.pt", folder / "pace.json"
    paces: dict[str, float] = json.loads(log.read_text()) if log.exists() else {}  # by epoch
    started = 0.0

    def start_epoch(trainer: Any) -> None:
        nonlocal started
        started = time.monotonic()

    def end_epoch(trainer: Any) -> None:
        paces[str(trainer.epoch)] = len(trainer.train_loader.dataset) / (time.monotonic() - started)
        with atomic_write(log) as file:
            file.write(json.dumps(paces).encode())

    if not (last.exists() and _is_finished(last, arguments["epochs"])):
        model = YOLO(last if last.exists() else variant.model(scale, folder))
        model.add_callback("on_train_epoch_start", start_epoch)
        model.add_callback("on_train_epoch_end", end_epoch)
        recipe = {"cfg": "cfg/oghf.yaml", "mosaic": 0.0, "close_mosaic": 0, "seed": variant.seed, "val": False}
        recipe |= {"project": folder.parent.resolve(), "name": folder.name, "exist_ok": True, "plots": False}
        if variant.source is None:
            arguments["trainer"] = StockTrainer
        with without_downloads():
            model.train(model=model.model_name, resume=last.exists(), **recipe, **arguments)
    return last, max(paces.values())  # other work on the machine only ever slows an epoch


def _is_finished(checkpoint: Path, epochs: int) -> bool:
    return torch.load(checkpoint, "cpu", weights_only=False)["epoch"] in (-1, epochs - 1)  # our own run wrote it
