"""Chooses between outlines that claim the same paper."""

from collections.abc import Sequence

import numpy as np
import shapely

from oghf.arrays import Points
from oghf.geometry.polygons import to_shapes

INSIDE = 0.6  # of an outline's area
TILED = 0.75  # of an outline's area: smaller ones that cover so much are another reading of it
NESTED = 4  # so many outlines inside another are a table


def without_doubles(outlines: Sequence[Points], scores: Sequence[float]) -> list[int]:
    """Return the indices to keep: of an outline and those inside it, whichever reading scores better."""
    shapes, score = to_shapes(outlines), np.array(scores)
    areas = shapely.area(shapes)
    rank = np.argsort(np.argsort(areas, kind="stable"))
    outer, inner = shapely.STRtree(shapely.point_on_surface(shapes)).query(shapes, predicate="contains")
    outer, inner = outer[rank[inner] < rank[outer]], inner[rank[inner] < rank[outer]]
    keep = np.ones(len(shapes), bool)
    for whole in sorted(set(outer.tolist()), key=rank.__getitem__):
        parts = inner[slice(*np.searchsorted(outer, [whole, whole + 1]))]
        parts = parts[keep[parts]]
        parts = parts[shapely.area(shapely.intersection(shapes[parts], shapes[whole])) > INSIDE * areas[parts]]
        cover = min(areas[parts].sum() / (TILED * areas[whole]), 1)
        if len(parts) >= NESTED:
            keep[whole] = cover < 1
        elif len(parts):
            keep[whole if score[parts].mean() * cover >= score[whole] - 1e-6 else parts] = False
    return np.flatnonzero(keep).tolist()
