"""Pictures of batches. Ultralytics' own write a name on every box, which hides a table."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
import torch
from PIL import Image
from torch import Tensor
from torchvision.utils import make_grid

from oghf.arrays import Points

MOST_PICTURES = 16
RED = (255, 0, 0)


def plot_outlines(images: Tensor, polygons: Sequence[Sequence[Points]], path: Path) -> None:
    """`images` is (B, 3, H, W), from 0 to 1."""
    pictures = (images[:MOST_PICTURES].float() * 255).byte().permute(0, 2, 3, 1).cpu().numpy().copy()
    for picture, outlines in zip(pictures, polygons, strict=False):
        fixed_point = [((outline - 0.5) * 16).round().astype(np.int32) for outline in outlines]
        cv2.polylines(picture, fixed_point, True, RED, 1, cv2.LINE_AA, shift=4)
    sheet = make_grid(torch.from_numpy(pictures).permute(0, 3, 1, 2), nrow=int(np.ceil(len(pictures) ** 0.5)))
    Image.fromarray(sheet.permute(1, 2, 0).numpy()).save(path, quality=92)
