import numpy as np
import pytest

from oghf.document import Cell


@pytest.fixture(scope="session")
def ruled():
    """Make cells between lines at `xs` and `ys`: the `spans` (row, col, rowspan, colspan), then single slots.

    Each cell's text is its true slot, which `build_tables` carries along.
    """

    def make(xs, ys, spans=(), inset=0.0):
        taken, cells = np.zeros((len(ys) - 1, len(xs) - 1), bool), []
        for row, col, rowspan, colspan in [*spans, *((row, col, 1, 1) for row, col in np.ndindex(taken.shape))]:
            slots = taken[row : row + rowspan, col : col + colspan]
            if slots.size and not slots.any():
                slots[:] = True
                left, top = xs[col] + inset, ys[row] + inset
                right, bottom = xs[col + slots.shape[1]] - inset, ys[row + len(slots)] - inset
                polygon = np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float32)
                cells.append(Cell(polygon, 0.9, text=(row, col, *slots.shape)))
        return cells

    return make
