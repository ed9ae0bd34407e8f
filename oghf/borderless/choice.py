"""Chooses, table by table, between the cells that the rules give and those that the text's layout gives."""

import numpy as np

from oghf.arrays import Array, Image
from oghf.borderless.evidence import bend_of, crowding, has_print, is_clean_page, runs_across, straddling
from oghf.borderless.flattened import read_flattened
from oghf.borderless.reader import Reading, read_borderless
from oghf.detection.boxes import areas, coverage
from oghf.detection.detector import BoxDetector
from oghf.detection.tables import boxes_of, meeting
from oghf.document import Table
from oghf.grid.order import in_reading_order

CROWDED, CROWDED_PER_LEAD = 1.3, 3.0  # texts to a ruled cell; and more, for each unit by which its score leads
STRADDLING, STRADDLING_PER_LEAD = 0.15, 3.0  # of a reading's cells may lie across rules; and likewise
BENT = 0.4  # of a row's height: rows and columns are straight boxes, which fit no table that is bent further
SURE_CELLS = 0.7  # the score of cells whose bend and extent are believed: scraps of a table are crooked too
SURE = 0.5  # the score of a reading that takes a ruled one's place
SURE_UNDETECTED = 0.7  # and of one that nothing else speaks for
LEAST_FILLED = 0.4  # of the cells of such a one
MOST_LONG_LINES = 0.5  # of its texts: with more, it is prose in columns
SURE_RULES = 0.75  # the score of ruled cells that nothing else speaks for, on a clean page
SURE_BOX = 0.8  # the score of a detected table that counts even with neither rules nor print
FILLS_CROP = 0.3  # of the picture's area


def with_borderless(
    tables: list[Table], detected: list[Table], hints: list[Table], structure: BoxDetector, image: Image
) -> list[Table]:
    """Return the ruled `tables`, but for those that hold too little apart, and the `detected` ones that they miss.

    A detected table in which neither way finds cells is listed without any. `hints` count only if they read well.
    """
    tables = [table for table in tables if not _is_bridge(table, detected, structure, image)]
    for place in [*detected, *(table for table in tables if not meeting(table, detected))]:
        ruled = meeting(place, tables)
        if any(bend_of(table) > BENT and table.score > SURE_CELLS for table in ruled):
            continue
        if not ruled and place.score < SURE_BOX and not has_print(place, image):  # a cloth, or tiles
            continue
        backed = bool(meeting(place, [*detected, *hints]))
        if reading := (_read_grid if backed else _read_if_sure)(image, _hull([place, *ruled]), structure):
            tables = _with_reading(tables, reading)
        elif not ruled:
            tables = [*tables, place]
        elif not backed and _is_figure(place, image):
            tables = [table for table in tables if table is not place]
    for stack in [table for table in tables if table.shape[1] == 1]:
        if (reading := read_flattened(image, stack, structure)) and _is_grid(reading) and _takes_over(reading, [stack]):
            tables = [reading.table if table is stack else table for table in tables]
    for hint in hints:
        reading = None if meeting(hint, tables) else _read_if_sure(image, _hull([hint]), structure)
        if reading and not meeting(reading.table, tables):
            tables = [*tables, reading.table]
    read = any(table.cells for table in tables)
    return in_reading_order(tables if read else tight_crop(structure, image) or tables)


def tight_crop(structure: BoxDetector, image: Image) -> list[Table]:
    """Return the table that fills a picture in which none was read, if there clearly is one."""
    reading = _read_if_sure(image, np.array([0, 0, *image.shape[1::-1]], float), structure)
    return [reading.table] if reading and _fills(reading.table, image) else []


def only_borderless(detected: list[Table], structure: BoxDetector, image: Image) -> list[Table]:
    """Read each detected table by its layout, or else the whole picture as one."""
    boxes = boxes_of(detected) if detected else np.array([[0, 0, *image.shape[1::-1]]], float)
    readings = [read_borderless(image, box, structure) for box in boxes]
    unread = [table for table, reading in zip(detected, readings, strict=False) if reading is None]
    return in_reading_order([reading.table for reading in readings if reading] + unread)


def _is_bridge(table: Table, detected: list[Table], structure: BoxDetector, image: Image) -> bool:
    """Whether doubtful ruled cells run from one detected table into another, each of which reads better alone."""
    if table.score > SURE_CELLS or len(places := meeting(table, detected)) < 2:
        return False
    readings = (_read_grid(image, _hull([place]), structure) for place in places)
    return all(reading and reading.table.score > table.score for reading in readings)


def _read_grid(image: Image, box: Array, structure: BoxDetector) -> Reading | None:
    reading = read_borderless(image, box, structure)
    return reading if reading and _is_grid(reading) else None


def _is_grid(reading: Reading) -> bool:
    """Whether it is more than a list, and no prose."""
    prose = runs_across(reading.table) or reading.long_lines > MOST_LONG_LINES
    return min(reading.table.shape) > 1 and not (prose and reading.table.score < SURE)


def _read_if_sure(image: Image, box: Array, structure: BoxDetector) -> Reading | None:
    """The structure detector has seen nothing but tables, and finds rows and columns in anything."""
    reading = _read_grid(image, box, structure)
    if reading is None or reading.filled.mean() < LEAST_FILLED or reading.long_lines > MOST_LONG_LINES:
        return None
    return reading if reading.table.score > SURE_UNDETECTED else None


def _with_reading(tables: list[Table], reading: Reading) -> list[Table]:
    """Ruled cells that stay may still learn their header from it."""
    ruled = meeting(reading.table, tables)
    if not ruled or _takes_over(reading, ruled):
        return [*(table for table in tables if table not in ruled), reading.table]
    if len(ruled) == 1 and ruled[0].shape[0] == reading.table.shape[0] and not reading.table.turns:
        ruled[0].header_rows = reading.table.header_rows or None
    return tables


def _fills(table: Table, image: Image) -> bool:
    return bool(areas(boxes_of([table]))[0] > FILLS_CROP * np.prod(image.shape[:2]))


def _is_figure(table: Table, image: Image) -> bool:
    """Real rules on a clean page leave the cell model in no doubt. A chart's bars and grid lines do.

    A single row is spared: it is the start of a table that goes on overleaf, which the other models cannot confirm.
    """
    doubtful = table.score < SURE_RULES and table.shape[0] > 1
    return doubtful and not _fills(table, image) and is_clean_page(image)


def _hull(tables: list[Table]) -> Array:
    boxes = boxes_of(tables)
    return np.concatenate([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])


def _takes_over(reading: Reading, ruled: list[Table]) -> bool:
    """The surer the rules are than the reading, the more texts it must show in each of their cells."""
    grids = [table for table in ruled if min(table.shape) > 1]  # a mere stack of cells may be captions and all
    if reading.table.score < SURE or (coverage(boxes_of([reading.table]), boxes_of(grids)) < 0.5).any():
        return False
    lead = np.mean([cell.score for table in ruled for cell in table.cells]) - reading.table.score
    if grids and straddling(reading, grids) > STRADDLING + STRADDLING_PER_LEAD * max(-lead, 0):
        return False
    return bool(np.mean(crowding(reading, ruled)) > CROWDED + CROWDED_PER_LEAD * max(lead, 0))
