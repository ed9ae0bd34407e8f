from pathlib import Path

import cv2
import matplotlib
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from oghf.document import Cell, Table
from oghf.geometry.centre_lines import straight_lines
from oghf.grid.linked import Grid
from oghf.text.pieces import Pieces
from oghf.text.rapid import default_engine
from oghf.transcription.grids import grid_slots
from oghf.transcription.lines import Recogniser
from oghf.transcription.slots import read_slots

SCALE, EM, WIDTH, HEIGHT, MARGIN = 3, 20, 190, 38, 20
FONT = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf")


class Printed:
    """A ruled table, and a piece for each text. What stands between two ^ is raised, and | parts two pieces."""

    def __init__(self, rows):
        self.columns, self.cells, self.contents, self.ends, self.strays = len(rows[0]), [], [], [], []
        size = np.array([self.columns * WIDTH, len(rows) * HEIGHT]) + 2 * MARGIN
        page = Image.new("RGB", tuple(size * SCALE), "white")
        pen = ImageDraw.Draw(page)
        for row, col in np.ndindex(len(rows), self.columns):
            polygon = (np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]) + np.array([col, row])) * (WIDTH, HEIGHT) + MARGIN
            pen.rectangle((polygon[::2] * SCALE + [[-2], [1]]).ravel().tolist(), outline="black", width=4)
            self.cells.append(Cell(polygon, 1.0, row, col))
            self.contents.append([])
            x, y = polygon[0] + (14, HEIGHT / 2)
            for text in filter(None, rows[row][col].split("|")):
                self.add_piece(len(self.cells) - 1, x, x := _write(pen, text, x, y), y, stray=False)
        self.image = cv2.resize(np.array(page), tuple(size), interpolation=cv2.INTER_AREA)

    def add_piece(self, cell, left, right, y, stray=True):
        self.contents[cell].append(len(self.ends))
        self.ends.append([(left, y), (right, y)])
        self.strays.append(stray)

    def read(self, ruled, engine=None):
        ends = np.array(self.ends, float)
        pieces = Pieces.of(straight_lines(ends[:, 0], ends[:, 1]), np.full(len(ends), 1.2 * EM), stray=self.strays)
        table = Table(self.cells, (0, 0, *self.image.shape[1::-1]), header_rows=0)
        grid = Grid(table, [np.array(own, int) for own in self.contents], ruled=ruled)
        slots = grid_slots(grid, 0, pieces, pieces.centres / pieces.unit, lambda: self.image)
        return read_slots(slots, Recogniser(lambda: engine or default_engine()))

    def texts(self, ruled):
        return np.reshape([text for text, _ in self.read(ruled).readings], (-1, self.columns)).tolist()


def _write(pen, text, x, y):
    for number, part in enumerate(text.split("^")):
        font = ImageFont.truetype(FONT, SCALE * EM * (0.62 if number % 2 else 1))
        pen.text((x * SCALE, (y + EM * (0 if number % 2 else 0.35)) * SCALE), part, "black", font, "ls")
        x += font.getlength(part) / SCALE
    return x


@pytest.fixture
def table():
    return Printed


@pytest.fixture(params=[True, False], ids=["ruled cells", "pieces"])
def ruled(request):
    return request.param
