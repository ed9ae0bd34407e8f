"""A page's text, paths and pictures in the order of painting, with form XObjects opened."""

from collections.abc import Iterator
from typing import NamedTuple

import pypdfium2 as pdfium
from pypdfium2 import raw

from oghf.io.sources.pdf import calls
from oghf.io.sources.pdf.boxes import Box, Matrix, around, common, placed, then


class Frame(NamedTuple):
    """From the PDF's points to pixels, with the page's crop and rotation."""

    matrix: Matrix
    width: int
    height: int
    scale: float  # pixels a point

    @property
    def box(self) -> Box:
        return 0, 0, self.width, self.height


class Setting(NamedTuple):
    """What an object inherits."""

    matrix: Matrix  # to page pixels, from the space of the page or form that holds the object
    clip: Box
    unsure: bool = False  # only pixels tell what shows: in a layer, a clip of another shape, or a translucent form


class PageObject(NamedTuple):
    handle: int
    kind: int
    box: Box  # before clipping
    setting: Setting


def frame_of(page: pdfium.PdfPage, width: int, height: int) -> Frame:
    left, bottom, right, top = page.get_bbox()
    turns = raw.FPDFPage_GetRotation(page)
    if turns < 0 or right <= left or top <= bottom:
        raise pdfium.PdfiumError("it has no size")
    unit = pdfium.PdfMatrix().translate(-left, -top).scale(1 / (right - left), -1 / (top - bottom))
    for _ in range(turns):
        unit = unit.multiply(pdfium.PdfMatrix(0, 1, -1, 0, 1, 0))  # (x, y) to (1 - y, x): a clockwise quarter turn
    return Frame(unit.scale(width, height).get(), width, height, width / page.get_width())


def top_handles(page: pdfium.PdfPage) -> list[int]:
    handle = calls.address(page.raw)
    return [calls.page_object(handle, index) for index in range(raw.FPDFPage_CountObjects(page))]


def read_objects(page: pdfium.PdfPage, frame: Frame) -> list[PageObject]:
    return list(_walk(top_handles(page), Setting(frame.matrix, frame.box)))


def _walk(handles: list[int], outer: Setting) -> Iterator[PageObject]:
    clips: dict[int, tuple[Box, bool]] = {}  # by their first points: objects share them
    tags: dict[int, str] = {}
    for handle in handles:
        matrix, clip, unsure = outer
        paths = calls.clip(handle)
        for path in range(calls.clip_count(paths)):
            if first := calls.clip_segment(paths, path, 0):
                box, upright = clips.get(first) or clips.setdefault(first, _clip_box(paths, path, matrix))
                clip, unsure = common(clip, box), unsure or not upright
        for index in range(calls.mark_count(handle)):
            mark = calls.mark(handle, index)
            tag = tags.get(mark) or tags.setdefault(mark, calls.mark_name(mark))
            unsure = unsure or tag == "OC"
        kind = calls.kind(handle)
        if kind == raw.FPDF_PAGEOBJ_FORM:
            inner = [calls.form_object(handle, index) for index in range(calls.form_size(handle))]
            unsure = unsure or calls.fill_colour(handle)[3] < 255
            yield from _walk(inner, Setting(then(calls.matrix(handle), matrix), clip, unsure))
        else:
            yield PageObject(handle, kind, placed(calls.bounds(handle), matrix), Setting(matrix, clip, unsure))


def _clip_box(paths: int, path: int, matrix: Matrix) -> tuple[Box, bool]:
    """Return the box around a clipping path, and whether the path is that box."""
    a, b, c, d, e, f = matrix
    segments = (calls.clip_segment(paths, path, index) for index in range(calls.clip_size(paths, path)))
    points = [(a * x + c * y + e, b * x + d * y + f) for x, y in map(calls.segment_point, segments)]
    box = around(points)
    return box, is_box(points, box)


def is_box(points: list[tuple[float, float]], box: Box) -> bool:
    """Whether the polygon fills the box around it."""
    if len(points) < 4:
        return False
    area = sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in zip(points, points[1:] + points[:1], strict=True))
    return len(points) < 24 and abs(area) / 2 >= 0.99 * (box[2] - box[0]) * (box[3] - box[1])
