"""Reads the layout of a bent or slanted table whose rules give rows and no columns, by flattening it along them."""

from dataclasses import replace

import cv2
import numpy as np
import shapely

from oghf.arrays import Array, Image, Points
from oghf.borderless.reader import Reading, read_borderless
from oghf.cells.outlines import sample, simplify
from oghf.detection.detector import BoxDetector
from oghf.document import Table
from oghf.grid.flatten import flatten_table, places_on_page
from oghf.polygons import box_around

MARGIN = 0.05  # of the flat table's width: paper round it, as the detector saw in training
STEPS = 100  # points along the table's long side, which carry an outline back to the page


def read_flattened(page: Image, ruled: Table, detector: BoxDetector) -> Reading | None:
    """Return the layout inside the `ruled` cells, with outlines that curve as they do."""
    flat = flatten_table(ruled, page)
    height, width = flat.shape[:2]
    margin, paper = int(MARGIN * width), np.median(flat[::4, ::4].reshape(-1, 3), axis=0).tolist()
    padded = cv2.copyMakeBorder(flat, margin, margin, margin, margin, cv2.BORDER_CONSTANT, value=paper)
    reading = read_borderless(padded, np.array([0, 0, width, height], float) + margin, detector)
    if reading is None:
        return None
    planes = cv2.split(places_on_page(ruled, page))

    def to_page(points: Points) -> Array:
        return np.column_stack([sample(plane, *(points - margin).T) for plane in planes])

    rings = shapely.linearrings([cell.polygon for cell in reading.table.cells])
    outlines = map(shapely.get_coordinates, shapely.segmentize(rings, max(width, height) / STEPS))
    cells = [
        replace(cell, polygon=simplify(to_page(outline[:-1])))
        for cell, outline in zip(reading.table.cells, outlines, strict=True)
    ]
    table = replace(reading.table, cells=cells, box=box_around([cell.polygon for cell in cells]))
    return reading._replace(table=table, centres=to_page(reading.centres))
