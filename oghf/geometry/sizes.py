"""How large an outline is."""

import numpy as np

from oghf.arrays import Array


def short_side(area: Array | float, perimeter: Array | float) -> Array:
    """Of the rectangle with this area and perimeter: unlike a bounding box's, it does not grow as a cell bends."""
    return perimeter / 4 - np.maximum(perimeter * perimeter / 16 - area, 0) ** 0.5
