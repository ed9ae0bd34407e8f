"""Things that have cells and are not tables."""

import numpy as np

from oghf.arrays import Image
from oghf.document import SURE_OUTLINE
from oghf.grid.blocks import Block, owners_of

FEW = 4  # cells: fewer make a table only if the model is sure of them
CORNER = 0.35  # radians
FULL = 0.85  # of the slots
SPARSE = 0.3
CHECK_CONTRAST = 12  # grey levels


def is_chart(block: Block) -> bool:
    """Whether the cells are the wedges of a pie, bars of many heights, or chance neighbours in a texture."""
    count = len(block.cells)
    if count < FEW and np.mean([cell.score for cell in block.cells]) < SURE_OUTLINE:
        return True
    if np.mean(block.outlines.sharpness[block.members].min(axis=1) > CORNER) < 0.4:
        return True
    filled = np.mean(owners_of(block.cells) >= 0)
    return bool(filled < SPARSE or (filled < FULL and block.snug[block.members].mean() < 0.5))


def is_cloth(block: Block, image: Image) -> bool:
    """Whether the cells are blank, and their colours alternate along both rows and columns."""
    owners = owners_of(block.cells)
    if min(owners.shape) < 3:
        return False
    u, v = (share.ravel() for share in np.meshgrid(*[np.linspace(0.2, 0.8, 7)] * 2))
    weights = np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
    points = (weights @ block.outlines.corners[block.members]).astype(int)  # (cells, 49, 2)
    x, y = np.clip(points, 0, np.array(image.shape[1::-1]) - 1).transpose(2, 0, 1)
    pixels = image[y, x].astype(np.float32)
    colours = pixels.mean(axis=1)
    steps = []
    for grid in (owners, owners.T):
        trios = np.stack([grid[:-2].ravel(), grid[1:-1].ravel(), grid[2:].ravel()])
        first, second, third = colours[trios[:, trios.min(axis=0) >= 0]]
        step, back = np.abs(second - first).max(axis=1), np.abs(third - first).max(axis=1)
        if not len(step) or np.mean((step > CHECK_CONTRAST) & (back < step / 2)) < 0.8:
            return False
        steps.append(np.median(step))
    marked = np.abs(pixels - colours[:, None]).max(axis=(1, 2)) > 0.75 * min(steps)
    return bool(marked.mean() < 0.15)
