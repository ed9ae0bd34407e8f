"""Things that have cells and are not tables."""

import cv2
import numpy as np

from oghf.arrays import Array, Image, Points
from oghf.document import SURE_OUTLINE
from oghf.grid.blocks import Block, owners_of

FEW = 4  # cells: fewer make a table only if the model is sure of them
CORNER = 0.35  # radians
SLANT = 0.25  # radians
FULL = 0.85  # of the slots
SPARSE = 0.3
CHECK_CONTRAST, INK_CONTRAST, BAR_CONTRAST = 12, 25, 60  # grey levels
ROOMY = 10  # pixels: in a thinner cell, no writing stays clear of the rules
STRAY_WRITING = 0.05  # of a plot's cells may hold a marker or a legend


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


def is_plot(block: Block, image: Image) -> bool:
    """Whether the cells are a plot's grid: none holds writing, and a curve runs through them or bars cut them up."""
    if np.median(block.outlines.thickness[block.members]) < ROOMY:
        return False
    marked, written, colours = [], 0, []
    for cell in block.cells:
        colour, has_marks, has_writing = _contents(cell.polygon, image)
        written += has_writing
        if written > STRAY_WRITING * len(block.cells):
            return False
        marked.append(has_marks)
        colours.append(colour)
    if np.mean(marked) > 0.5:  # tight or blurred text also reaches the rules
        return False
    unlike = np.abs(np.array(colours) - np.median(colours, axis=0)).max(axis=1) > BAR_CONTRAST
    plain = sum(cell.rowspan == cell.colspan == 1 for cell in block.cells) / owners_of(block.cells).size
    columns = {cell.col for cell, has_marks in zip(block.cells, marked, strict=True) if has_marks}
    # Parts of a curve pass for rules: those mark no cell, and cut wedges off them.
    curve = sum(marked) >= FEW and len(columns) >= max(3, owners_of(block.cells).shape[1] / 3)
    bluntest = block.outlines.sharpness[block.members].min(axis=1)
    wedges = bluntest < np.quantile(bluntest, 0.75) - SLANT
    return bool(curve or (plain < 0.8 and (unlike.mean() > 0.15 or wedges.sum() >= FEW)))


def _contents(polygon: Points, image: Image) -> tuple[Array, bool, bool]:
    """Return a cell's colour, whether it has a long mark, and whether any stays clear of its rules."""
    corners = polygon.clip(0, np.array(image.shape[1::-1]) - 1).astype(np.int32)
    left, top, width, height = cv2.boundingRect(corners)
    pixels, area = image[top : top + height, left : left + width], np.zeros((height + 2, width + 2), np.uint8)
    cv2.fillPoly(area, [corners - (left - 1, top - 1)], 1)
    room = cv2.distanceTransform(area, cv2.DIST_L2, 3)[1:-1, 1:-1]
    inset = max(0.15 * room.max(), 3)
    if not (inner := room > inset).any():
        return pixels.mean(axis=(0, 1)), False, False
    colour = np.median(pixels[inner][:: inner.sum() // 500 + 1], axis=0)
    ink = (np.abs(pixels - colour.astype(np.int16)).max(axis=2) > INK_CONTRAST) & inner
    _, marks, stats, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8))
    large = set((np.flatnonzero(stats[1:, cv2.CC_STAT_AREA] > 5) + 1).tolist())
    longest = stats[1:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]].max(initial=0)  # a calendar's numbers are short
    return colour, bool(large and longest > 2 * inset), bool(large - set(np.unique(marks[room < inset + 1.5]).tolist()))
