"""Chooses a table's grid: where its lines lie, and which slots each cell owns."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from oghf.arrays import Array
from oghf.data.labels import Slot
from oghf.data.render.paint import Box, log_uniform

MAX_CELLS = 600
MIN_SIDE = 9  # pixels of the sheet


@dataclass
class Layout:
    xs: Array  # (columns + 1,) int, on the sheet
    ys: Array
    slots: list[Slot]
    row_height: float  # of an ordinary one-line row
    kind: str  # report, form, label or puzzle

    def box(self, slot: Slot) -> Box:
        right, bottom = self.xs[slot.col + slot.colspan], self.ys[slot.row + slot.rowspan]
        return int(self.xs[slot.col]), int(self.ys[slot.row]), int(right), int(bottom)

    def owners(self) -> Array:
        """Return (rows, columns): the index of the cell in each slot, or -1."""
        owners = np.full((len(self.ys) - 1, len(self.xs) - 1), -1)
        for index, (row, col, rowspan, colspan) in enumerate(self.slots):
            owners[row : row + rowspan, col : col + colspan] = index
        return owners


def _lines(start: int, stop: int, weights: Array) -> Array:
    spare = max(stop - start - MIN_SIDE * len(weights), 0)
    sizes = MIN_SIDE + spare * weights / weights.sum()
    return start + np.append(0, np.cumsum(sizes)).round().astype(int)


def _tile(rows: int, columns: int, wishes: list[Slot]) -> list[Slot]:
    """Grant each wished span whose slots are still free, and make single cells of the rest."""
    taken, slots = np.zeros((rows, columns), bool), []
    for row, col, rowspan, colspan in wishes:
        block = taken[row : row + rowspan, col : col + colspan]
        if 0 < block.size < taken.size and not block.any():
            block[:] = True
            slots.append(Slot(int(row), int(col), *block.shape))
    return sorted(slots + [Slot(row, col) for row, col in np.argwhere(~taken).tolist()])


def report_spans(rng: Generator, rows: int, columns: int) -> list[Slot]:
    wishes = []
    if rng.random() < 0.3:  # title, section and footnote rows
        wishes += [Slot(row, 0, 1, columns) for row in rng.choice([0, 0, rows - 1, *rng.integers(rows, size=3)], 2)]
    if rng.random() < 0.35:  # a header of two levels
        col = 0
        while col < columns:
            span = int(rng.integers(1, 5))
            wishes.append(Slot(0, col, 1, span) if span > 1 else Slot(0, col, 2, 1))
            col += span
    if rng.random() < 0.35:  # groups of rows
        for col in {0, int(rng.integers(columns))}:
            starts = np.append(1, 1 + np.cumsum(rng.integers(1, 9, rows)))
            wishes += [Slot(row, col, span, 1) for row, span in zip(starts, np.diff(starts), strict=False)]
    if rng.random() < 0.3:
        for _ in range(rng.integers(1, 2 + rows * columns // 10)):
            wishes.append(Slot(*rng.integers([0, 0, 1, 1], [rows, columns, 4, 5]).tolist()))
    return wishes


def form_spans(rng: Generator, rows: int, columns: int) -> list[Slot]:
    """Bands of rows, each with column borders of its own."""
    wishes = [Slot(int(rng.integers(rows)), col, int(rng.integers(2, 7)), 1) for col in (0, 0) if rng.random() < 0.4]
    if rng.random() < 0.3:
        wishes.append(Slot(0, max(columns - 2, 0), int(rng.integers(2, 5)), 2))  # room for a photo
    borders: list[int] = []
    for row in range(rows):
        if not borders or rng.random() < 0.5:
            chosen = np.flatnonzero(rng.random(columns) < rng.uniform(0, 0.7)).tolist()
            borders = sorted({0, int(rng.random() < 0.8), *chosen, columns})
        wishes += [Slot(row, col, 1, int(span)) for col, span in zip(borders, np.diff(borders), strict=False)]
    return wishes


def _puzzle(rng: Generator, box: Box) -> Layout:
    left, top, right, bottom = box
    side = min(right - left, bottom - top)
    count = min(int(rng.choice([9, 9, 9, 9, 6, 8, 10, 12, 16])), max(side // (2 * MIN_SIDE), 2))
    left, top = left + (right - left - side) // 2, top + (bottom - top - side) // 2
    xs, ys = _lines(left, left + side, np.ones(count)), _lines(top, top + side, np.ones(count))
    return Layout(xs, ys, _tile(count, count, []), side / count, "puzzle")


def _label(rng: Generator, box: Box) -> Layout:
    """As on a package: a narrow stack of cells in a frame, some of them many lines high."""
    left, top, right, bottom = box
    row_height = min(log_uniform(rng, 14, 50), (bottom - top) / 2)
    heights = rng.choice([1, 2, 3, 7], 24, p=[0.72, 0.15, 0.08, 0.05])[: rng.integers(3, 25)]
    heights = heights[: max(int(np.searchsorted(heights.cumsum() * row_height, bottom - top)), 2)]
    width = min(int(row_height * rng.uniform(8, 20)), right - left)
    left += int(rng.integers(right - left - width + 1))
    ys = _lines(top, min(bottom, top + int(heights.sum() * row_height)), heights)
    row_height = min(row_height, float(np.diff(ys).min()))
    return Layout(np.array([left, left + width]), ys, _tile(len(heights), 1, []), row_height, "label")


def random_layout(rng: Generator, box: Box) -> Layout:
    """Return a table of 2 to MAX_CELLS cells inside `box`."""
    kind = rng.choice(["report", "form", "label", "puzzle"], p=[0.6, 0.25, 0.07, 0.08])
    if kind == "label":
        return _label(rng, box)
    if kind == "puzzle":
        return _puzzle(rng, box)
    left, top, right, bottom = box
    row_height = log_uniform(rng, 14, 60) if rng.random() < 0.9 else log_uniform(rng, 50, 200)
    column_width = row_height * log_uniform(rng, 1, 4 if kind == "form" else 10)
    columns = int(np.clip((right - left) / column_width, 1 if rng.random() < 0.15 else 2, 14 if kind == "form" else 32))
    tall_share = rng.choice([0, 0.1, 0.5], p=[0.45, 0.35, 0.2])
    heights = np.where(rng.random(80) < tall_share, rng.choice([1.5, 1.8, 2, 2.6, 3.4, 5, 8], 80), 1.0)
    if kind == "form" and rng.random() < 0.5:
        heights[rng.integers(12)] = rng.uniform(4, 16)  # a large box to write in
    rows = int(np.searchsorted(np.cumsum(heights) * row_height, bottom - top))
    rows = int(np.clip(rows, 2 if columns == 1 else 1 + (rng.random() < 0.9), MAX_CELLS // columns))
    widths = np.exp(rng.normal(0, rng.choice([0, 0.3, 0.7]), columns))
    widths[rng.integers(min(columns, 2))] *= rng.choice([1, 1, 2, 4])
    xs = _lines(left, right, widths)
    ys = _lines(top, min(bottom, top + int(heights[:rows].sum() * row_height * 1.3)), heights[:rows])
    slots = _tile(rows, columns, (form_spans if kind == "form" else report_spans)(rng, rows, columns))
    if rng.random() < 0.05 and min(rows, columns) > 2 and slots[0] == Slot(0, 0):
        slots = slots[1:]  # an open corner
    return _without_unused_lines(Layout(xs, ys, slots, min(row_height, float(np.diff(ys).min()) * 1.1), str(kind)))


def grid_layout(box: Box, widths: Array, heights: Array, spans: list[Slot], kind: str = "report") -> Layout:
    """Return a table that fills `box`, with columns and rows in these proportions."""
    xs, ys = _lines(box[0], box[2], widths), _lines(box[1], box[3], heights)
    layout = Layout(xs, ys, _tile(len(heights), len(widths), spans), float(np.diff(ys).min()), kind)
    return _without_unused_lines(layout)


def _without_unused_lines(layout: Layout) -> Layout:
    """A grid line that no cell ends on cannot be seen, so it must not count in the spans."""
    slots = np.array(layout.slots)
    used_rows, rows = np.unique([slots[:, 0], slots[:, 0] + slots[:, 2]], return_inverse=True)
    used_cols, cols = np.unique([slots[:, 1], slots[:, 1] + slots[:, 3]], return_inverse=True)
    rows, cols = rows.reshape(2, -1), cols.reshape(2, -1)  # NumPy 1 gives them flat
    renumbered = np.stack([rows[0], cols[0], rows[1] - rows[0], cols[1] - cols[0]], axis=1).tolist()
    return replace(layout, xs=layout.xs[used_cols], ys=layout.ys[used_rows], slots=[Slot(*each) for each in renumbered])
