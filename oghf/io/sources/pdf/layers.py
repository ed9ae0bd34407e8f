"""What lies beneath and above a place on the page."""

import numpy as np

from oghf.arrays import Array
from oghf.io.sources.pdf.boxes import as_boxes, meeting
from oghf.io.sources.pdf.drawing import Paint


class Layers:
    """Paints as arrays. A colour that is not known is NaN."""

    def __init__(self, paints: list[Paint]) -> None:
        self.boxes = as_boxes([paint.box for paint in paints])
        self.order = np.array([paint.order for paint in paints], int)
        self.colour = np.array([paint.colour for paint in paints], float).reshape(-1, 3)
        self.solid = np.array([paint.solid for paint in paints], bool)
        self.boxlike = np.array([paint.boxlike for paint in paints], bool)

    def contrasts(self, points: Array, order: Array, colour: Array) -> tuple[Array, Array]:
        """Return the least and the greatest contrast that a colour, painted in that order, may have at each point."""
        point, area = meeting(points, self.boxes)
        earlier = self.order[area] < order[point]
        point, area = point[earlier], area[earlier]
        floor = np.full(len(points), -1)  # the last paint that hides all before it
        np.maximum.at(floor, point[self.solid[area]], area[self.solid[area]])
        point, area = point[area >= floor[point]], area[area >= floor[point]]
        against_paper = np.abs(colour - 255).max(axis=1)
        least = np.where(floor < 0, np.nan_to_num(against_paper, nan=0), 255)
        greatest = np.where(floor < 0, np.nan_to_num(against_paper, nan=255), 0)
        against = np.abs(colour[point] - self.colour[area]).max(axis=1)
        np.minimum.at(least, point, np.nan_to_num(against, nan=0))
        np.maximum.at(greatest, point, np.nan_to_num(against, nan=255))
        return least, greatest

    def above(self, boxes: Array, order: Array) -> tuple[Array, Array]:
        """Return the pairs of a box and a later paint that meets it."""
        box, area = meeting(boxes, self.boxes)
        later = self.order[area] > order[box]
        return box[later], area[later]
