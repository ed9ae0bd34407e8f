"""The page with its cells drawn on it, and the box of any table that has none."""

import cv2
import numpy as np
from PIL import Image as Pillow
from PIL import PngImagePlugin

from oghf.arrays import Array, Image
from oghf.document import Cell, Page, Table
from oghf.io.results.destination import Destination, opened
from oghf.io.signatures import OVERLAY_MARK

# Tints alternate by row and column, so that a cell in the wrong place breaks the pattern.
_TINTS = ((0, 114, 255), (0, 200, 150), (150, 90, 255), (0, 200, 255))
_OUTLINE, _DOUBT, _BOX = (0, 80, 220), (255, 110, 0), (220, 0, 120)
_TINT_SHARE = 0.2
_FRACTION_BITS = 4


def write_overlay(page: Page, destination: Destination) -> None:
    notes = PngImagePlugin.PngInfo()
    notes.add_text(*OVERLAY_MARK)
    picture = Pillow.fromarray(draw_overlay(page))
    with opened(destination) as file:
        picture.save(file, "PNG", pnginfo=notes, compress_level=1)  # harder packing takes seconds on a photo


def draw_overlay(page: Page) -> Image:
    picture = page.picture()
    cells = sorted((cell for table in page.tables for cell in table.cells), key=lambda cell: cell.doubtful)
    canvas = picture.copy()
    for cell in cells:
        tint = _DOUBT if cell.doubtful else _TINTS[cell.row % 2 * 2 + cell.col % 2]
        cv2.fillPoly(canvas, [_fixed_point(cell)], tint, cv2.LINE_8, _FRACTION_BITS)
    cv2.addWeighted(canvas, _TINT_SHARE, picture, 1 - _TINT_SHARE, 0, dst=canvas)
    thickness = _line_thickness(cells, max(picture.shape))
    for cell in cells:
        colour, width = (_DOUBT, thickness + 1) if cell.doubtful else (_OUTLINE, thickness)
        cv2.polylines(canvas, [_fixed_point(cell)], True, colour, width, cv2.LINE_AA, _FRACTION_BITS)
    for table in page.tables:
        if not table.cells:
            _draw_box(canvas, table)
    return canvas


def _draw_box(canvas: Image, table: Table) -> None:
    left, top, right, bottom = map(round, table.box)
    thickness = max(round(max(canvas.shape) / 400), 1)
    cv2.rectangle(canvas, (left, top), (right - 1, bottom - 1), _BOX, thickness)
    caption, scale = f"{table.category or 'table'} {table.score:.2f}", 0.35 * thickness
    origin = (left, max(top - 2 * thickness, 10 * thickness))
    cv2.putText(canvas, caption, origin, cv2.FONT_HERSHEY_SIMPLEX, scale, _BOX, max(thickness // 2, 1), cv2.LINE_AA)


def _fixed_point(cell: Cell) -> Array:
    """OpenCV has whole coordinates at the pixels' centres; ours are at their corners."""
    return np.round((np.asarray(cell.polygon) - 0.5) * 2**_FRACTION_BITS).astype(np.int32)


def _line_thickness(cells: list[Cell], page_side: int) -> int:
    """Thick enough to show when the whole page is in view, but never so thick as to hide a small cell's text."""
    sides = [np.ptp(cell.polygon, axis=0).min() for cell in cells]
    return max(1, round(min(page_side / 700, float(np.median(sides)) / 12))) if sides else 1
