"""Examples from generated pages, with no pixels drawn."""

import numpy as np
from numpy.random import Generator

from oghf.data.links.example import Example
from oghf.data.pages.drawing import DARK, ground_at
from oghf.data.pages.sheet import Sheet
from oghf.geometry.centre_lines import straight_lines
from oghf.text.pieces import Pieces, Rules

LINE_HEIGHT = 1.22  # ems
BOLD = 1.45  # times the ink


def generated_example(rng: Generator, sheet: Sheet) -> Example:
    runs = sheet.runs
    x, y, widths, sizes, bold, sideways, grounds = np.array(
        [
            (
                run.x,
                run.y,
                run.font.width(run.text),
                run.font.size,
                run.font.bold,
                run.sideways,
                ground_at(sheet, run.x, run.y),
            )
            for run in runs
        ]
    ).T
    sizes, sideways = sizes * LINE_HEIGHT, sideways > 0
    left, right = np.where(sideways, x - sizes / 2, x + 0.04), np.where(sideways, x + sizes / 2, x + widths - 0.04)
    pieces = Pieces.of(
        straight_lines(np.column_stack([left, y]), np.column_stack([right, y])),
        np.asarray(np.where(sideways, widths, sizes)),
        ground=grounds,
        weight=0.15 * np.where(bold, BOLD, 1) * np.exp(rng.normal(0, 0.13, len(runs))) * ~sideways,
        light=grounds < DARK,
        sideways=sideways,
    )
    ends = np.reshape(sheet.rules, (-1, 4))
    lines, level = straight_lines(ends[:, :2], ends[:, 2:]), ends[:, 1] == ends[:, 3]
    truth = np.array([(run.table, *run.slots, run.header, run.caption) for run in runs], int)
    return Example(pieces, Rules(lines[level], lines[~level]), truth)
