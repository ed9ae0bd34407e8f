"""Draws the cells that are missing from a block, from the corners and sides of those around them."""

from collections import defaultdict
from itertools import product

import numpy as np
import shapely

from oghf.arrays import Array, Image, Points
from oghf.document import SURE_OUTLINE, Cell
from oghf.geometry.polygons import to_shapes
from oghf.grid.blocks import UNSETTLED, Block, bounds_of, owners_of
from oghf.grid.outlines import Outlines, clean_outline, cross, unit

SETTLED = 1.1 * SURE_OUTLINE  # the score of a single slot between cells that were found
MAX_OVERLAP = 0.25  # of a new cell's area: with more, the slot is empty only in the numbering
MIN_AREA = 0.15  # of the smallest neighbour's: less is a gap between outlines
MAX_SPAN = 64
MAX_BEND = 0.3  # of a side's length: a point further off belongs to a neighbour that was misplaced
RULE_CONTRAST = 12  # grey levels

Nodes = dict[tuple[int, int], Points]  # where a row line and a column line cross


def missing_cells(block: Block, plain: bool = False) -> list[Cell]:
    """Return a cell for each hole whose four corners are known. An open corner of the table has only three.

    In a grid that is known to be `plain`, every empty slot is a cell.
    """
    found = owners_of(block.cells)
    empty = found < 0
    if not empty.any():
        return []
    nodes = _nodes(block)
    _guess_nodes(nodes, empty, plain)
    around, cells = np.pad(found, 1, constant_values=-1), []
    for top, left in sorted(nodes):
        if end := _far_corner(nodes, empty, top, left):
            bottom, right = end
            empty[top:bottom, left:right] = False
            rows, cols = slice(top + 1, bottom + 1), slice(left + 1, right + 1)
            beside = [around[top, cols], around[rows, right + 1], around[bottom + 1, cols], around[rows, left]]
            neighbours = [np.unique(some[some >= 0]).tolist() for some in beside]
            corners = [nodes[top, left], nodes[top, right], nodes[bottom, right], nodes[bottom, left]]
            polygon = _outline(block, corners, neighbours)
            if _is_vacant(block, polygon, [index for some in neighbours for index in some]):
                edges = (top == 0) + (left == 0) + (bottom == len(found)) + (right == found.shape[1])
                alone = sum(map(bool, neighbours)) + edges == 4 and (bottom - top, right - left) == (1, 1)
                cells.append(Cell(polygon, SETTLED if alone else UNSETTLED, top, left, bottom - top, right - left))
    return cells


def ruled_corners(block: Block, drawn: list[Cell], image: Image) -> list[Cell]:
    """Return the corner cells that are missing, and not open: the picture shows a rule all round them."""
    owners = owners_of(block.cells + drawn)
    rows, columns = owners.shape
    corners = [slot for slot in product((0, rows - 1), (0, columns - 1)) if owners[slot] < 0]
    guesses = missing_cells(block, plain=True) if corners else []
    guesses = [cell for cell in guesses if (cell.row, cell.col) in corners and cell.rowspan == cell.colspan == 1]
    return [cell for cell in guesses if _is_ruled(cell.polygon, image)]


def _is_ruled(polygon: Points, image: Image) -> bool:
    outline = Outlines([polygon])
    places = np.linspace(0, outline.perimeter[0], 48, endpoint=False)
    before, here, after = outline.at(0, np.add.outer([-1, 0, 1], places))
    reach = max(0.2 * outline.thickness[0], 3) * np.linspace(-1, 1, 21)[:, None, None]
    points = (here + reach * unit(after - before)[:, ::-1] * (1, -1)).astype(int)  # (across, along, 2)
    x, y = np.clip(points, 0, np.array(image.shape[1::-1]) - 1).transpose(2, 0, 1)
    weak, strong = np.quantile(np.ptp(image[y, x].mean(axis=2), axis=0), [0.15, 0.7])
    return bool(weak > max(0.4 * strong, RULE_CONTRAST))


def _nodes(block: Block) -> Nodes:
    seen = defaultdict(list)
    corners = block.outlines.corners[block.members]
    for (top, left, bottom, right), points in zip(bounds_of(block.cells).tolist(), corners, strict=True):
        for node, point in zip([(top, left), (top, right), (bottom, right), (bottom, left)], points, strict=True):
            seen[node].append(point)
    return {node: sum(points, np.zeros(2)) / len(points) for node, points in seen.items()}


def _guess_nodes(nodes: Nodes, empty: Array, plain: bool) -> None:
    """Complete parallelograms, for nodes that only empty slots meet at and whose two lines go on beyond the hole."""
    around = np.pad(empty, 1, constant_values=plain)
    for row, col in np.argwhere(around[:-1, :-1] & around[:-1, 1:] & around[1:, :-1] & around[1:, 1:]).tolist():
        if not plain:
            below, beyond = row + int(empty[row:, col].argmin()), col + int(empty[row, col:].argmin())
            if (below, col) not in nodes or (row, beyond) not in nodes:
                continue
        for near_row, near_col in product((row - 1, row + 1), (col - 1, col + 1)):
            if all(node in nodes for node in [(near_row, col), (row, near_col), (near_row, near_col)]):
                nodes[row, col] = nodes[near_row, col] + nodes[row, near_col] - nodes[near_row, near_col]
                break


def _far_corner(nodes: Nodes, empty: Array, top: int, left: int) -> tuple[int, int] | None:
    """Return the bottom right of the smallest empty rectangle that begins at this node and has four known corners."""
    room = empty[top : top + MAX_SPAN, left : left + MAX_SPAN]
    if not room.size or not room[0, 0]:
        return None
    ends = np.argwhere(np.logical_and.accumulate(np.logical_and.accumulate(room, axis=0), axis=1))
    for bottom, right in np.add(ends, (top + 1, left + 1)).tolist():
        if (bottom, left) in nodes and (top, right) in nodes and (bottom, right) in nodes:
            return bottom, right
    return None


def _outline(block: Block, corners: list[Points], neighbours: list[list[int]]) -> Points:
    """Follow the neighbours' sides from corner to corner. A side without neighbours bends as the opposite one does."""
    chords = np.roll(corners, -1, axis=0) - corners
    bends = []  # (points, 2) a side: along its chord and across it, in chords
    for side, (start, chord, cells) in enumerate(zip(corners, chords, neighbours, strict=True)):
        points = np.vstack([start, *(block.side(cell, (side + 2) % 4) for cell in cells)]) - start
        bend = np.column_stack([points @ chord, cross(chord, points)]) / max(chord @ chord, 1e-9)
        bend = bend[(bend[:, 0] > 0.1) & (bend[:, 0] < 0.9) & (np.abs(bend[:, 1]) < MAX_BEND)]
        bends.append(bend[np.argsort(bend[:, 0])])
    outline = []
    for side, (start, chord) in enumerate(zip(corners, chords, strict=True)):
        bend = bends[side] if neighbours[side] else (1, 0) - bends[(side + 2) % 4][::-1]
        outline += [start, *(start + bend @ [chord, chord[::-1] * (-1, 1)])]
    return np.array(outline, np.float32)


def _is_vacant(block: Block, polygon: Points, neighbours: list[int]) -> bool:
    if clean_outline(polygon) is None or cross(polygon, np.roll(polygon, -1, axis=0)).sum() <= 0:
        return False
    if not shapely.is_simple(shapely.linearrings(polygon)):
        return False
    shapes = to_shapes([polygon, *(block.outlines.polygons[block.members[index]] for index in neighbours)])
    rings = block.outlines.rings[block.members]
    crossed = shapely.make_valid(shapely.polygons(rings[shapely.intersects(shapes[0], rings)]))
    areas, overlap = shapely.area(shapes), shapely.area(shapely.intersection(shapes[0], crossed)).sum()
    return bool(overlap < MAX_OVERLAP * areas[0] and areas[0] > MIN_AREA * areas[1:].min(initial=areas[0]))
