"""Runs a training checkpoint for `oghf extract --model best.pt`."""

from pathlib import Path

import numpy as np
import torch

from oghf.arrays import Image
from oghf.cells.masks import Outputs
from oghf.cells.network import Network
from oghf.cores import usable_cores
from oghf.runtime.device import CPU, Device, PerDevice, gpu_index, warn_of_unused_gpu
from oghf.yolo.checkpoints import load_model
from oghf.yolo.model import CellModel


def load_checkpoint_network(path: Path) -> Network:
    def load(device: Device) -> CellModel:
        torch.set_num_threads(min(torch.get_num_threads(), usable_cores()))  # torch knows of no CPU quota
        return load_model(path).fuse(verbose=False).to(torch_device(device), memory_format=torch.channels_last)

    models = PerDevice(load)

    @torch.inference_mode()
    def run(image: Image) -> Outputs:
        model = models.get()
        device = next(model.parameters()).device
        outputs, _ = model(torch.tensor(image, device=device)[None].permute(0, 3, 1, 2) / 255)
        return Outputs(*(output[0].float().contiguous().cpu().numpy() for output in outputs))

    return Network(run, models.get().options.decode, int(np.max(models.get().args["imgsz"])))


def torch_device(device: Device) -> torch.device:
    if device == CPU:
        return torch.device(CPU)
    count = torch.cuda.device_count() if torch.cuda.is_available() else 0
    if gpu_index(device) < count:
        return torch.device(device or "cuda")
    if device:
        warn_of_unused_gpu(device, f"torch {torch.__version__} finds {count} GPUs")
    return torch.device(CPU)
