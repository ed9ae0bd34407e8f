"""Runs a torch model behind the same `BoxDetector` as an exported one."""

import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from oghf.arrays import Array, Image
from oghf.detection.detector import BoxDetector
from oghf.detection.model_file import open_detector
from oghf.errors import InputError
from oghf.runtime.device import on_device
from sparse_addon.checkpoints import read_checkpoint, restored_model
from sparse_addon.config import Config, parse_config
from sparse_addon.detector import Detector
from sparse_addon.training.machine import choose_device


def as_input(images: Tensor, device: torch.device) -> Tensor:
    """From (batch, height, width, 3) bytes to what a `Detector` takes, laid out channels last."""
    return images.to(device, non_blocking=True).permute(0, 3, 1, 2) / 255


def torch_detector(model: Detector, config: Config) -> BoxDetector:
    """The model must be in evaluation mode while the detector is used."""
    device = next(model.parameters()).device

    @torch.no_grad()
    def run(image: Image) -> list[Array]:
        outputs = model.detect(as_input(torch.from_numpy(np.array(image[None])), device))
        return [output[0].cpu().numpy() for output in outputs]

    return BoxDetector(run, config.classes, config.inference)


def load_detector(path: Path, changes: Sequence[str] = (), device: str | None = None) -> BoxDetector:
    """A checkpoint runs in torch, and an exported file in its own runtime."""
    if zipfile.is_zipfile(path):
        checkpoint = read_checkpoint(path)
        config = parse_config(checkpoint.config.plain(), str(path), changes)
        return torch_detector(
            restored_model(checkpoint._replace(config=config), path).to(choose_device(device)), config
        )
    if fixed := [change for change in changes if change.startswith(("model", "kind", "classes"))]:
        raise InputError(f"{path}: is exported, so {fixed[0]} cannot change it; export it again with that setting")
    with on_device(device):
        detector = open_detector(path)

    def run(image: Image) -> Sequence[Array]:
        with on_device(device):
            return detector.run(image)

    settings = Config(inference=detector.inference).plain()
    return replace(detector, run=run, inference=parse_config(settings, str(path), changes).inference)
