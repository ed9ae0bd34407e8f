"""Flat, upright pictures of a table and of its cells, at about the size that they have in the photo."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from oghf.arrays import Array, Image
from oghf.document import Cell, Table
from oghf.grid.mesh import Mesh


def flatten_table(table: Table, image: Image) -> Image:
    """Return the table with straight rules, from the middle of one outer rule to the other. Open slots are white."""
    if not table.cells:
        left, top, right, bottom = (max(round(side), 0) for side in table.box)
        return np.rot90(image[top:bottom, left:right], table.turns).copy()
    return _laid_out(table, image, Mesh.sample, np.full(image.shape[2:], 255, image.dtype))


def places_on_page(table: Table, image: Image) -> Array:
    """Return (height, width, 2): x and y on the page of each pixel of the flat table. Open slots hold NaN."""
    return _laid_out(table, image, Mesh.places, np.full(2, np.nan, np.float32))


def _laid_out(table: Table, image: Image, content: Callable[[Mesh, int, int, int], Array], blank: Array) -> Array:
    mesh = Mesh(table.cells, table.turns, image)
    xs = _line_positions([(cell.col, cell.colspan) for cell in table.cells], mesh.sizes[:, 0], mesh.cut)
    ys = _line_positions([(cell.row, cell.rowspan) for cell in table.cells], mesh.sizes[:, 1], mesh.cut)
    flat = np.full((max(ys.values()), max(xs.values()), *blank.shape), blank)
    for index, cell in enumerate(table.cells):
        slot = flat[ys[cell.row] : ys[cell.row + cell.rowspan], xs[cell.col] : xs[cell.col + cell.colspan]]
        slot[:] = content(mesh, index, slot.shape[1], slot.shape[0])
    return flat


def flatten_cell(table: Table, cell: Cell, image: Image) -> Image:
    """Return one cell as a rectangle, from the middle of each of its rules."""
    neighbours = [  # they tell which way is up
        other
        for other in table.cells
        if other is not cell
        and -other.rowspan <= other.row - cell.row <= cell.rowspan
        and -other.colspan <= other.col - cell.col <= cell.colspan
    ]
    mesh = Mesh([cell, *neighbours], table.turns, image)
    width, height = (max(round(side), 1) for side in mesh.sizes[0].tolist())
    return mesh.sample(0, width, height)


def _line_positions(ranges: list[tuple[int, int]], sizes: Array, cut: Array) -> dict[int, int]:
    """Return each grid line's pixel, so that every (first slot, span) in `ranges` gets about its cells' size."""
    members = defaultdict(list)
    for index, (first, span) in enumerate(ranges):
        members[first, first + span].append(index)
    lines = np.unique(list(members))
    covers, wanted = [], []
    for (first, last), indices in members.items():
        whole = sizes[indices][~cut[indices]]
        weight = np.sqrt(len(whole) + 0.01)
        covers.append(weight * ((lines[:-1] >= first) & (lines[:-1] < last)))
        wanted.append(weight * (np.median(whole) if len(whole) else sizes[indices].max()))
    steps = np.maximum(np.linalg.lstsq(np.array(covers), np.array(wanted), rcond=None)[0], 1.01)
    return dict(zip(lines.tolist(), np.append(0, np.cumsum(steps)).round().astype(int).tolist(), strict=True))
