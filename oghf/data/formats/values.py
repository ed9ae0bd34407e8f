"""Numbers, outlines and grid positions, checked in the same way in every format."""

import math
import reprlib
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from oghf.arrays import Points
from oghf.data.formats.faults import Fault
from oghf.data.labels import Slot

MAX_GRID_INDEX = 10_000  # far beyond any table in one picture; keeps a mistyped span from filling the memory


def number(value: Any, name: str) -> float:
    if value is None:
        raise Fault(f"{name} is missing")
    try:
        result = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise Fault(f"{name} is {reprlib.repr(value)}, not a number")
    return result


def numbers(values: Any, name: str) -> list[float]:
    if not isinstance(values, list):
        raise Fault(f"{name} is missing" if values is None else f"{name} is {reprlib.repr(values)}, not a list")
    try:
        result = list(map(float, values))
        if math.isfinite(sum(result)):
            return result
    except (TypeError, ValueError, OverflowError):
        pass
    return [number(value, f"a value of {name}") for value in values]  # slow, but names the culprit


def whole_number(value: Any, name: str, least: int = 0) -> int:
    result = number(value, name)
    if not result.is_integer() or result < least:
        raise Fault(f"{name} is {value}, not a whole number from {least}")
    return int(result)


def class_name(value: Any, name: str) -> str:
    """Return a class's name in one spelling, so that a no-break space or a split accent makes no second class."""
    words = [] if value is None else unicodedata.normalize("NFC", str(value)).split()
    if not words:
        raise Fault(f"{name} is missing")
    return " ".join(words)


def record(value: Any, name: str = "the entry") -> Mapping[str, Any]:
    if not isinstance(value, dict):
        raise Fault(f"{name} is {reprlib.repr(value)}, not an object")
    return value


def box_corners(left: float, top: float, right: float, bottom: float) -> list[float]:
    """Return x, y, x, y... clockwise from the top left corner."""
    if right < left or bottom < top:
        raise Fault("the box has a negative width or height")
    return [left, top, right, top, right, bottom, left, bottom]


def rotated(box: Points, degrees: Any) -> Points:
    """Turn a box as CVAT's `rotation` does: clockwise, about its centre."""
    if not degrees or not (angle := math.radians(number(degrees, "rotation"))):
        return box
    centre, cos, sin = box.mean(axis=0), math.cos(angle), math.sin(angle)
    return (box - centre) @ np.array([[cos, sin], [-sin, cos]]) + centre


def outline(coordinates: Sequence[float]) -> Points:
    """Turn x, y, x, y... into a polygon, point for point."""
    if len(coordinates) % 2:
        raise Fault(f"the outline has {len(coordinates)} coordinates, which do not make pairs")
    if len(coordinates) < 6:
        raise Fault(f"the outline has {len(coordinates) // 2} points, and needs at least 3")
    xs, ys = coordinates[::2], coordinates[1::2]
    if min(xs) == max(xs) or min(ys) == max(ys):
        raise Fault("the outline has no area")
    return np.array(coordinates, dtype=np.float64).reshape(-1, 2)


def without_closing_point(polygon: Points) -> Points:
    return polygon[:-1] if len(polygon) > 3 and polygon[0].tolist() == polygon[-1].tolist() else polygon


def slot_from_spans(fields: Mapping[str, Any]) -> Slot | None:
    """Read `row`, `col`, `rowspan` and `colspan`, counted from 0."""
    if all(fields.get(name) is None for name in Slot._fields):
        return None
    row, col = (whole_number(fields.get(name), name) for name in ("row", "col"))
    rowspan, colspan = (whole_number(fields.get(name, 1), name, 1) for name in ("rowspan", "colspan"))
    return bounded(Slot(row, col, rowspan, colspan))


def slot_from_ranges(fields: Mapping[str, Any], names: tuple[str, str, str, str], base: int = 0) -> Slot | None:
    """Read a first and last row, then a first and last column, inclusive and counted from `base`.

    A cell that gives no last row or column fills one.
    """
    if all(fields.get(name) is None for name in names):
        return None
    starts, spans = [], []
    for first_name, last_name in (names[:2], names[2:]):
        first = whole_number(fields.get(first_name), first_name, base)
        starts.append(first - base)
        spans.append(whole_number(fields.get(last_name, first), last_name, first) - first + 1)
    return bounded(Slot(*starts, *spans))


def bounded(slot: Slot) -> Slot:
    if max(slot.row + slot.rowspan, slot.col + slot.colspan) > MAX_GRID_INDEX:
        raise Fault(f"the cell reaches beyond row or column {MAX_GRID_INDEX}")
    return slot
