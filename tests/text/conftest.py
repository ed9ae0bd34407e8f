import importlib.util
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from oghf.document import Cell

SCALE = 3  # drawn larger and reduced, so that small print is as soft as a scan's


def packaged_font(package, pattern):
    return next(Path(importlib.util.find_spec(package).origin).parent.rglob(pattern))


@pytest.fixture(scope="session")
def printed():
    """Draw rows of text in ruled cells. Return the picture, and the cells' outlines without slots or text.

    Text is centred, or begins `indent` pixels from the rule. `fills` gives the grey of some rows.
    """

    def draw(rows, size=16, width=130, height=30, indent=None, fills=None, chinese=False):
        path = packaged_font(*(("matplotlib_fontja", "*.ttf") if chinese else ("matplotlib", "DejaVuSans.ttf")))
        font, cells = ImageFont.truetype(path, size * SCALE), []
        page = Image.new("RGB", ((len(rows[0]) * width + 40) * SCALE, (len(rows) * height + 40) * SCALE), "white")
        pen = ImageDraw.Draw(page)
        for row, col in np.ndindex(len(rows), len(rows[0])):
            polygon = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]) * (width, height) + (col * width, row * height) + 20
            (left, top), (right, bottom) = (polygon[::2] * SCALE).tolist()
            fill = (fills or {}).get(row, 255)
            pen.rectangle((left - 2, top - 2, right + 1, bottom + 1), (fill,) * 3, "black", 4)
            x, anchor = ((left + right) / 2, "mm") if indent is None else (left + indent * SCALE, "lm")
            pen.text((x, (top + bottom) / 2), rows[row][col], "black" if fill > 128 else "white", font, anchor)
            cells.append(Cell(polygon))
        return cv2.resize(np.array(page), None, fx=1 / SCALE, fy=1 / SCALE, interpolation=cv2.INTER_AREA), cells

    return draw
