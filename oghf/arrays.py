"""Names for the arrays that cross module borders.

Coordinates are pixels, x to the right and y down, with the origin at the top left corner of the first pixel:
that pixel's centre is (0.5, 0.5).
"""

from typing import Any

from numpy.typing import NDArray

Image = NDArray[Any]  # (height, width, 3) uint8, RGB
Points = NDArray[Any]  # (n, 2) float, x then y; a polygon does not repeat its first point
Array = NDArray[Any]
