"""What the stored picture shows, and the ways in which a user's script looks at results."""

import json
import shlex
from importlib import import_module
from pathlib import Path

import numpy as np

PICTURE, PAGES = "stored/inputs/table.png", "stored/inputs/pages.tif"
XS, YS = [16, 112, 176, 240], [16, 48, 80, 112, 144]
BOX = (XS[0], YS[0], XS[-1], YS[-1])
TEXTS = ["Item", "Count", "Price", "Tea", "12", "3.50", "Milk", "7", "1.25", "Total", "4.75"]
SLOTS = [*((row, col, 1, 1) for row in range(3) for col in range(3)), (3, 0, 1, 2), (3, 2, 1, 1)]
CELL_BOXES = np.array([(XS[col], YS[row], XS[col + cols], YS[row + 1]) for row, col, _, cols in SLOTS]) + 0.5


def status_of(command):
    program, *arguments = shlex.split(command)
    try:
        return import_module(f"{program.replace('-', '_')}.cli").main(arguments)
    except SystemExit as exit:
        return exit.code


def run(command):
    assert status_of(command) == 0, command


def read_json(path):
    return json.loads(Path(path).read_text("utf-8"))


def slots_of(table):
    return [(cell.row, cell.col, cell.rowspan, cell.colspan) for cell in table.cells]


def boxes_of(polygons):
    return np.array([[*np.min(polygon, axis=0), *np.max(polygon, axis=0)] for polygon in polygons])


def assert_is_the_table(table, within=2):
    assert slots_of(table) == SLOTS
    np.testing.assert_allclose(boxes_of(cell.polygon for cell in table.cells), CELL_BOXES, atol=within)


def assert_holds(new, old, within=0, where="the file"):
    """Every field of the JSON value `old` is in `new`, which may have more."""
    if isinstance(old, dict):
        assert set(old) <= set(new), where
        for key in old:
            assert_holds(new[key], old[key], within, f"{where}: {key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for index, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, within, f"{where}[{index}]")
    else:
        assert abs(new - old) <= within if isinstance(old, float) else new == old, f"{where}: {new!r}, not {old!r}"
