"""`area` and `columns`: where the user says that a table lies, from their units to a page's pixels."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

from oghf.errors import InputError

Positions = str | Iterable[float] | Iterable[str | Iterable[float] | None] | None  # one list of numbers, or several
Box = tuple[float, float, float, float]  # left, top, right, bottom

OVERHANG = 0.01  # of the page's side: 842 points is what people type for A4, which has 841.89
_PREFIX = re.compile(r"\s*(%|px:|box:|camelot:|)(.*)", re.DOTALL | re.IGNORECASE)
_ORDERS = {"box:": "LEFT,TOP,RIGHT,BOTTOM", "camelot:": "LEFT,TOP,RIGHT,BOTTOM, with y upward"}


class Region(NamedTuple):
    """In pixels of the page."""

    box: Box | None  # None: wherever a table is found
    columns: tuple[float, ...]  # x of each border between two columns, from the left; none: find them


class _Given(NamedTuple):
    unit: str  # a prefix. Without one, points on a PDF's page and pixels on a picture
    numbers: tuple[float, ...]

    def __str__(self) -> str:
        return self.unit + ",".join(f"{number:g}" for number in self.numbers)

    def scale(self, side: int, pixels_per_point: float | None) -> float:
        """Return the pixels in one unit, along a side of the page."""
        if self.unit == "%":
            return side / 100
        return 1.0 if self.unit in ("px:", "box:") else pixels_per_point or 1.0

    def unit_name(self, pixels_per_point: float | None) -> str:
        if self.unit == "%":
            return "percent"
        return "points" if pixels_per_point and self.unit not in ("px:", "box:") else "pixels"


@dataclass(frozen=True)
class Steering:
    areas: tuple[_Given, ...] = ()
    columns: tuple[_Given, ...] = ()  # one list for all areas, or one for each

    @staticmethod
    def parse(area: Positions = None, columns: Positions = None) -> Steering:
        """Check all that can be checked without a page."""
        areas = tuple(_checked_area(_parsed("area", one)) for one in _lists(area))
        borders = tuple(_parsed("columns", one) for one in _lists(columns))
        if len(borders) > 1 and len(borders) != len(areas):
            raise InputError(f"columns: {len(borders)} lists for {len(areas)} area(s); give one list, or one an area")
        return Steering(areas, borders)

    def regions(self, name: str, size: tuple[int, int], pixels_per_point: float | None) -> list[Region]:
        """Return a region for each area, and none if nothing was given. Messages call the page `name`."""
        boxes = [_box(area, name, size, pixels_per_point) for area in self.areas]
        lists = [_borders(columns, name, size[0], pixels_per_point) for columns in self.columns]
        if not boxes:
            return [Region(None, borders) for borders in lists if borders]
        each = lists if len(lists) > 1 else (lists or [()]) * len(boxes)
        regions = [
            Region(box, tuple(x for x in borders if box[0] < x < box[2]))
            for box, borders in zip(boxes, each, strict=True)
        ]
        for index, columns in enumerate(self.columns):
            served = regions if len(lists) == 1 else [regions[index]]
            if columns.numbers and not any(region.columns for region in served):
                raise InputError(f"{name}: columns {columns} lie outside the area; count from the page's left edge")
        return regions


def _lists(value: Any) -> list[Any]:
    if value is None or isinstance(value, str):
        return [] if value is None else [value]
    try:
        items = list(value)
    except TypeError:
        items = [value]
    return [items] if items and all(isinstance(item, Real) for item in items) else items


def _parsed(option: str, value: Any) -> _Given:
    unit, items = "", () if value is None else value
    if isinstance(value, str) and (match := _PREFIX.fullmatch(value)):
        unit, items = match[1].lower(), match[2].split(",") if match[2].strip() else ()
    try:
        numbers = tuple(float(item) for item in items)
        if all(map(math.isfinite, numbers)):
            return _Given(unit, numbers)
    except (TypeError, ValueError, OverflowError):
        pass
    example = "72,36,400,560 or %10,0,50,100" if option == "area" else "120,250,380 or %20,45,70"
    raise InputError(f"{option} {value!r}: expected numbers, such as {example}")


def _checked_area(area: _Given) -> _Given:
    order = _ORDERS.get(area.unit, "TOP,LEFT,BOTTOM,RIGHT")
    if len(area.numbers) != 4:
        raise InputError(f"area {str(area)!r}: expected four numbers, {order}")
    left, top, right, bottom = _sides(area, height=0)
    if left >= right or top >= bottom:
        first, second, third, fourth = area.numbers
        like_camelot = not area.unit and first < third and second > fourth
        hint = f"; for camelot's corners, write camelot:{area}" if like_camelot else ""
        raise InputError(f"area {area}: is empty or inside out, read as {order}{hint}")
    return area


def _sides(area: _Given, height: float) -> Box:
    first, second, third, fourth = area.numbers
    if area.unit == "camelot:":
        return first, height - second, third, height - fourth
    return (first, second, third, fourth) if area.unit == "box:" else (second, first, fourth, third)


def _box(area: _Given, name: str, size: tuple[int, int], pixels_per_point: float | None) -> Box:
    (width, height), (across, down) = size, (area.scale(side, pixels_per_point) for side in size)
    left, top, right, bottom = _sides(area, height / down)
    box = left * across, top * down, right * across, bottom * down
    left, top, right, bottom = max(box[0], 0.0), max(box[1], 0.0), min(box[2], width), min(box[3], height)
    on_page = all(_is_within(value, side) for value, side in zip(box, size * 2, strict=True))
    if not on_page or left >= right or top >= bottom:
        page = f"{width / across:.0f} {area.unit_name(pixels_per_point)} wide and {height / down:.0f} high"
        order = _ORDERS.get(area.unit, "TOP,LEFT,BOTTOM,RIGHT")
        raise InputError(f"{name}: area {area} ({order}) reaches outside the page, which is {page}")
    if min(right - left, bottom - top) < 2:
        raise InputError(f"{name}: area {area} is under two pixels wide or high")
    return left, top, float(right), float(bottom)


def _borders(columns: _Given, name: str, width: int, pixels_per_point: float | None) -> tuple[float, ...]:
    scale = columns.scale(width, pixels_per_point)
    borders = sorted({number * scale for number in columns.numbers})
    if not all(_is_within(x, width) for x in borders):
        page = f"{width / scale:.0f} {columns.unit_name(pixels_per_point)} wide"
        raise InputError(f"{name}: columns {columns} reach outside the page, which is {page}")
    return tuple(x for x in borders if 0 < x < width)


def _is_within(value: float, side: int) -> bool:
    return -OVERHANG * side <= value <= (1 + OVERHANG) * side
