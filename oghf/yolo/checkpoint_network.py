"""Runs a training checkpoint for `oghf extract --model best.pt`."""

from pathlib import Path

import numpy as np
import torch
from ultralytics.nn.tasks import load_checkpoint

from oghf.arrays import Image
from oghf.cells.masks import Outputs
from oghf.errors import InputError
from oghf.runtime.network import Network
from oghf.yolo.model import CellModel


def load_checkpoint_network(path: Path) -> Network:
    device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
    try:
        model, _ = load_checkpoint(path, device)
    except Exception as error:  # unpickling a wrong file can raise anything
        raise InputError(f"{path}: not a readable checkpoint ({type(error).__name__})") from None
    if not isinstance(model, CellModel):
        raise InputError(f"{path}: not a checkpoint of an oghf model")
    model.fuse(verbose=False).to(memory_format=torch.channels_last)

    @torch.inference_mode()
    def run(image: Image) -> Outputs:
        outputs, _ = model(torch.tensor(image, device=device)[None].permute(0, 3, 1, 2) / 255)
        return Outputs(*(output[0].float().contiguous().cpu().numpy() for output in outputs))

    return Network(run, model.options.decode, int(np.max(model.args["imgsz"])))
