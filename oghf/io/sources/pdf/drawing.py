"""Sorts what a page paints besides text into lines, areas, rasters and other shapes."""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

from pypdfium2 import raw

from oghf.io.sources.pdf import calls
from oghf.io.sources.pdf.boxes import Box, around, common, then
from oghf.io.sources.pdf.objects import PageObject, is_box

THICKEST_RULE = 4.0  # points
_THINNEST_COVER = 2.0  # points: a thinner line leaves any text legible
_LARGEST_CORNER = 20.0  # points: the radius of a rounded frame
_SLOPE = 0.01  # of a line that still counts as level
_MOST_SEGMENTS = 200_000  # read on one page; the rest of a map or a dense plot is known by its bounds alone
_UNKNOWN = (math.nan,) * 3

Point = tuple[float, float]
Colour = tuple[float, ...]  # RGB, 0 to 255, as it would show on white


class Paint(NamedTuple):
    box: Box
    order: int  # of painting
    colour: Colour
    solid: bool  # it hides all that lies beneath its box
    boxlike: bool = True


class _Subpath(NamedTuple):
    points: list[Point]  # with the control points of curves
    straight: list[bool]  # for each step between them


@dataclass
class Drawing:
    lines: list[Paint] = field(default_factory=list)  # level or upright, each as thick as it is drawn
    areas: list[Paint] = field(default_factory=list)
    rasters: list[Box] = field(default_factory=list)
    outlines: list[Paint] = field(default_factory=list)  # filled shapes that are no boxes: letters, perhaps
    scribbles: list[Box] = field(default_factory=list)  # slanted or curved strokes: ticks, perhaps

    def without(self, orders: Container[int]) -> "Drawing":
        lines, areas, outlines = (
            [paint for paint in paints if paint.order not in orders]
            for paints in (self.lines, self.areas, self.outlines)
        )
        return Drawing(lines, areas, self.rasters, outlines, self.scribbles)


def on_white(rgba: list[int]) -> Colour:
    return tuple(255 - (255 - value) * rgba[3] / 255 for value in rgba[:3])


def read_drawing(objects: list[PageObject], scale: float) -> Drawing:
    drawing, budget = Drawing(), _MOST_SEGMENTS
    for order, item in enumerate(objects):
        if item.kind == raw.FPDF_PAGEOBJ_TEXT:
            continue
        box = common(item.box, item.setting.clip)
        if box[0] > box[2] or box[1] > box[3]:
            continue
        if item.kind == raw.FPDF_PAGEOBJ_PATH and (size := calls.path_size(item.handle)) <= max(budget, 5):
            budget -= size
            _add_path(drawing, item, order, scale)
            continue
        if item.kind == raw.FPDF_PAGEOBJ_IMAGE:
            drawing.rasters.append(box)
            if min(calls.pixel_size(item.handle)) <= 2 and _thickness(box) <= THICKEST_RULE * scale:
                drawing.lines.append(Paint(box, order, _UNKNOWN, False))  # as TeX and old printer drivers draw rules
        if _thickness(box) > _THINNEST_COVER * scale or item.kind == raw.FPDF_PAGEOBJ_IMAGE:
            drawing.areas.append(Paint(box, order, _UNKNOWN, False, False))
    return drawing


def _add_path(drawing: Drawing, item: PageObject, order: int, scale: float) -> None:
    filled, stroked = calls.draw_mode(item.handle)
    matrix = then(calls.matrix(item.handle), item.setting.matrix)
    subpaths = list(_subpaths(item.handle, *matrix))
    opaque = not (item.setting.unsure or calls.translucent(item.handle))

    def add(box: Box, colour: Colour, boxlike: bool = True, sharp: bool = True) -> None:
        """What is rounded, or may be dashed, is not `sharp`, and hides less than its box."""
        thickness, box = _thickness(box), common(box, item.setting.clip)
        if box[0] > box[2] or box[1] > box[3]:
            return
        paint = Paint(box, order, colour, opaque and boxlike and sharp, boxlike)
        if thickness <= THICKEST_RULE * scale and paint.boxlike:
            drawing.lines.append(paint)
        if thickness > _THINNEST_COVER * scale:
            drawing.areas.append(paint)

    if filled and (rgba := calls.fill_colour(item.handle))[3]:
        colour, boxes = on_white(rgba), [around(subpath.points) for subpath in subpaths]
        if _is_lattice(subpaths, boxes, filled):
            for x0, y0, x1, y1 in boxes:
                for edge in ((x0, y0, x1, y0), (x0, y1, x1, y1), (x0, y0, x0, y1), (x1, y0, x1, y1)):
                    add(edge, colour)
        else:
            for subpath, box in zip(subpaths, boxes, strict=True):
                boxlike = _fills_its_box(subpath, box, scale)
                if len(subpath.points) > 2:
                    add(box, colour, boxlike, all(subpath.straight))
                if not boxlike and len(subpath.points) > 5:
                    drawing.outlines.append(Paint(box, order, colour, False, False))
    if stroked and (rgba := calls.stroke_colour(item.handle))[3]:
        colour, width = on_white(rgba), calls.stroke_width(item.handle)[0] / 2
        across, down = width * math.hypot(matrix[0], matrix[2]), width * math.hypot(matrix[1], matrix[3])
        for subpath in subpaths:
            points, straight = _squared(subpath, scale)
            slanted = False
            for ((x0, y0), (x1, y1)), is_line in zip(pairwise(points), straight, strict=True):
                if is_line and abs(y1 - y0) <= _SLOPE * abs(x1 - x0):
                    add((min(x0, x1), (y0 + y1) / 2 - down, max(x0, x1), (y0 + y1) / 2 + down), colour, sharp=False)
                elif is_line and abs(x1 - x0) <= _SLOPE * abs(y1 - y0):
                    add(((x0 + x1) / 2 - across, min(y0, y1), (x0 + x1) / 2 + across, max(y0, y1)), colour, sharp=False)
                else:
                    slanted = True
            if slanted:
                drawing.scribbles.append(around(points))
            if (slanted or len(points) > 5) and 2 * down > _THINNEST_COVER * scale:  # a marker pen
                drawing.areas.append(Paint(item.box, order, colour, False, False))


def _subpaths(handle: int, a: float, b: float, c: float, d: float, e: float, f: float) -> Iterator[_Subpath]:
    subpath = _Subpath([], [])
    for index in range(calls.path_size(handle)):
        segment = calls.path_segment(handle, index)
        kind, (x, y) = calls.segment_kind(segment), calls.segment_point(segment)
        if kind == raw.FPDF_SEGMENT_MOVETO or not subpath.points:
            if subpath.straight:
                yield subpath
            subpath = _Subpath([], [])
        else:
            subpath.straight.append(kind == raw.FPDF_SEGMENT_LINETO)
        subpath.points.append((a * x + c * y + e, b * x + d * y + f))
    if subpath.straight:
        yield subpath


def _squared(subpath: _Subpath, scale: float) -> _Subpath:
    """Replace the rounded corners of a frame with square ones."""
    points, straight = subpath
    if all(straight) or sum(straight) < 2 or len(points) > 120:
        return subpath
    squared, index = _Subpath(points[:1], []), 0
    for is_line, steps in groupby(straight):
        count = len(list(steps))
        stretch = points[index + 1 : index + 1 + count]
        (x0, y0), (x1, y1) = points[index], stretch[-1]
        dx, dy = abs(x1 - x0), abs(y1 - y0)
        if not is_line and max(dx, dy) <= min(_LARGEST_CORNER * scale, 1.5 * min(dx, dy)):
            bend = stretch[(count - 1) // 2]
            stretch, is_line = [min((x0, y1), (x1, y0), key=partial(math.dist, bend)), stretch[-1]], True
        squared.points.extend(stretch)
        squared.straight.extend([is_line] * len(stretch))
        index += count
    return squared


def _fills_its_box(subpath: _Subpath, box: Box, scale: float) -> bool:
    thickness, length = sorted((box[2] - box[0], box[3] - box[1]))
    if thickness <= THICKEST_RULE * scale and len(subpath.points) <= 7 and length > 5 * thickness:
        return all(subpath.straight)  # browsers mitre the ends of borders
    if thickness <= scale and length <= 1.5 * scale:  # one dot of a dotted line
        return True
    points, straight = _squared(subpath, scale) if thickness > THICKEST_RULE * scale else subpath
    return all(straight) and is_box(points, box)


def _is_lattice(subpaths: list[_Subpath], boxes: list[Box], fill_rule: int) -> bool:
    """Whether the path is a box with holes that leave only thin bars: a frame, or a whole grid."""
    if len(boxes) < 2 or not all(is_box(path.points, box) for path, box in zip(subpaths, boxes, strict=True)):
        return False
    areas = [(box[2] - box[0]) * (box[3] - box[1]) for box in boxes]
    outer = areas.index(max(areas))
    if any(common(box, boxes[outer]) != box for box in boxes) or not 1.75 < sum(areas) / (areas[outer] or 1) < 2:
        return False
    clockwise = [
        sum(p[0] * q[1] - q[0] * p[1] for p, q in pairwise([*points, points[0]])) > 0 for points, _ in subpaths
    ]
    return fill_rule == raw.FPDF_FILLMODE_ALTERNATE or clockwise.count(clockwise[outer]) == 1


def _thickness(box: Box) -> float:
    return min(box[2] - box[0], box[3] - box[1])
