"""Mends a block's merged, split, stray and missed cells.

Two merged cells look just like a true span, and a split cell like a true form. So a cell is suspected only if it also
has a low score or an inward corner, or if it spoils a lattice. Suspects are taken out, and the holes redrawn
from their neighbours.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import shapely

from oghf.arrays import Array, Image
from oghf.document import SURE_OUTLINE, Cell
from oghf.geometry.polygons import shared_areas, to_shapes
from oghf.grid.blocks import UNSETTLED, Block, bounds_of, find_blocks, owners_of
from oghf.grid.holes import missing_cells, ruled_corners

WEAK = 0.7  # of the block's usual score
REDRAWN = 0.75  # of a suspect's area, which the cells that replace it must cover
LATTICE_SIDE = 6  # rows and columns, at least
LATTICE_FLAWS = 0.12  # of its cells, at most


def repaired(block: Block, image: Image | None) -> list[Cell]:
    """Return the block's cells, with those that its grid settles mended, and the other suspects made doubtful."""
    if (lattice := _as_lattice(block)) is not None:
        return lattice
    scores = np.array([cell.score for cell in block.cells])
    weak = scores < min(SURE_OUTLINE, WEAK * np.median(scores))
    dented = block.outlines.dented[block.members]
    strays = _protruding(block) & (weak | ~block.snug[block.members])
    strays |= _alone_at_rim(block) & weak & dented  # a ragged patch of the margin
    for index in np.flatnonzero(strays | dented).tolist():
        block.cells[index].score = min(block.cells[index].score, UNSETTLED)
    if strays.any() and (rest := _without(block, strays)):
        kept = np.flatnonzero(~strays)[rest.members]
        block, weak, dented = rest, weak[kept], dented[kept]
    suspects = dented | _misfits(block, weak) if weak.any() else dented
    if suspects.any() and (rest := _without(block, suspects)):
        removed = [block.cells[index] for index in np.flatnonzero(suspects)]
        if (redrawn := _in_place_of(removed, missing_cells(rest))) is not None:
            return rest.cells + redrawn
    drawn = missing_cells(block)
    return block.cells + drawn + ([] if image is None else ruled_corners(block, drawn, image))


def _without(block: Block, suspects: Array) -> Block | None:
    """Return the others numbered afresh, if they all still hang together."""
    kept = np.flatnonzero(~suspects).tolist()
    polygons = [block.outlines.polygons[block.members[index]] for index in kept]
    blocks = find_blocks([block.cells[index] for index in kept], polygons)
    return blocks[0] if blocks and len(blocks[0].cells) == len(kept) else None


def _lone_lines(block: Block) -> Iterator[tuple[int, int, int]]:
    """For each outer row or column that one cell alone makes, yield the cell, its slots there, and all the slots."""
    owners = owners_of(block.cells)
    for line in (owners[0], owners[-1], owners[:, 0], owners[:, -1]):
        present = line[line >= 0]
        if len(present) and present.min() == present.max():
            yield int(present[0]), len(present), len(line)


def _alone_at_rim(block: Block) -> Array:
    """Flag a cell that alone makes an outer row or column."""
    return np.isin(np.arange(len(block.cells)), [index for index, _, _ in _lone_lines(block)])


def _protruding(block: Block) -> Array:
    """Flag such a cell if it lies wholly in that row or column, and fills at most half of it."""
    flags = np.zeros(len(block.cells), bool)
    for index, slots, length in _lone_lines(block):
        flags[index] |= block.cells[index].rowspan * block.cells[index].colspan == slots <= length / 2
    return flags


def _misfits(block: Block, weak: Array) -> Array:
    """Flag the weak cells that span, and both sides of a line that only a weak cell and one other end on."""
    bounds = bounds_of(block.cells)
    flags = weak & (bounds[:, 2:] - bounds[:, :2] > 1).any(axis=1)
    for lines in (bounds[:, 0::2], bounds[:, 1::2]):
        uses = Counter(lines.ravel().tolist())
        for line in {line for line in lines[weak].ravel().tolist() if uses[line] == 2 and 0 < line < lines.max()}:
            flags |= (lines == line).any(axis=1)
    return flags


def _in_place_of(removed: list[Cell], drawn: list[Cell]) -> list[Cell] | None:
    """Return the `drawn` cells if they cover the `removed` ones. One that came back as it was keeps its outline."""
    if not drawn:
        return None
    old, new = to_shapes([cell.polygon for cell in removed]), to_shapes([cell.polygon for cell in drawn])
    i, j, shared = shared_areas(old, new)
    if (np.bincount(i, shared, len(old)) < REDRAWN * shapely.area(old)).any():
        return None
    for before, after, area in zip(i.tolist(), j.tolist(), shared.tolist(), strict=True):
        if area > 0.85 * max(old[before].area, new[after].area):
            drawn[after].polygon, drawn[after].score = removed[before].polygon, removed[before].score
        elif area > 0.3 * min(old[before].area, new[after].area):
            drawn[after].score = UNSETTLED
    return drawn


def _as_lattice(block: Block) -> list[Cell] | None:
    """Return plain cells, if the block is a lattice of like squares but for a few flaws, as on an answer sheet."""
    count, owners = len(block.cells), owners_of(block.cells)
    if count < (1 - LATTICE_FLAWS) * LATTICE_SIDE**2 or owners.size == count or min(owners.shape) < LATTICE_SIDE:
        return None
    sides = (block.outlines.end - block.outlines.begin)[block.members]
    sizes = (sides[:, :2] + sides[:, 2:]) / 2
    usual = np.median(sizes, axis=0)
    flawed = (np.abs(np.log(np.maximum(sizes, 1e-3) / usual)) > 0.35).any(axis=1) | _protruding(block)
    if usual.max() > 1.4 * usual.min() or flawed.mean() > LATTICE_FLAWS:
        return None
    if (rest := _without(block, flawed) if flawed.any() else block) is None:
        return None
    cells = rest.cells + missing_cells(rest, plain=True)
    rows, columns = owners_of(cells).shape
    if len(cells) != rows * columns:
        return None
    for cell in cells[len(rest.cells) :] if flawed.any() else ():
        cell.score = UNSETTLED
    return cells
