"""PDF pages as pixels and as content."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import BinaryIO

import numpy as np
import pypdfium2 as pdfium
from pypdfium2 import raw

from oghf.arrays import Image
from oghf.errors import InputError
from oghf.io.sources.content import Content, TextSource, only_pixels
from oghf.io.sources.limits import MAX_PIXELS, MAX_SIDE, check_size
from oghf.io.sources.pdf import calls
from oghf.io.sources.pdf.annotations import flatten_annotations
from oghf.io.sources.pdf.boxes import CrowdedError
from oghf.io.sources.pdf.content import read_content
from oghf.io.sources.pdf.objects import Frame, PageObject, frame_of, read_objects, top_handles
from oghf.io.sources.pdf.ticks import TickBox

DOTS_PER_INCH = 200
MAX_RENDERED_PIXELS = 36_000_000  # a larger page, such as a poster, is drawn at a lower resolution

_PAGES_AN_OPENING = 8  # PDFium keeps the stored bytes of every page it has drawn, until the document is closed
_PDFIUM = threading.RLock()  # PDFium crashes when two threads call it, even on different documents
_CAUSES = {
    raw.FPDF_ERR_PASSWORD: "the PDF is locked with a password",
    raw.FPDF_ERR_SECURITY: "the PDF is locked with an encryption that cannot be read",
    raw.FPDF_ERR_SUCCESS: "the PDF has no pages",
}


class PdfFile:
    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file, self._name = file, name
        self._seen: set[int] = set()
        self._flattened: set[int] = set()  # pages that are no longer as the file has them
        with _PDFIUM:
            self._document = self._open()
            self._count = len(self._document)

    def __len__(self) -> int:
        return self._count

    def pixels(self, number: int) -> Image:
        with self._page(number) as page:
            self._checked_objects(page, _frame(page), number)
            with closing(page.render(_scale(page), rev_byteorder=True)) as bitmap:
                return np.array(bitmap.to_numpy())

    def content(self, number: int, text: TextSource | None) -> tuple[int, int, Content]:
        """Return the page's width and height in pixels, and what it shows. Without `text`, that is not looked into."""
        with self._page(number) as page:
            frame = _frame(page)
            if text is None:
                return frame.width, frame.height, only_pixels(frame.width, frame.height, frame.scale)
            if (fields := flatten_annotations(page, frame)) is None:
                return frame.width, frame.height, self._content(page, frame, number, [], text)
        with self._page(number) as page:
            self._flattened.add(number)
            return frame.width, frame.height, self._content(page, frame, number, fields, text)

    def stored(self, limit: int) -> bytes:
        """Return the file's bytes, or none if there are more than `limit`."""
        with _PDFIUM:
            if self._file.seek(0, os.SEEK_END) > limit:
                return b""
            self._file.seek(0)
            return self._file.read()

    def close(self) -> None:
        with _PDFIUM:
            self._document.close()

    def _content(
        self, page: pdfium.PdfPage, frame: Frame, number: int, fields: list[TickBox], text: TextSource
    ) -> Content:
        try:
            with np.errstate(all="ignore"):  # a damaged page may hold any numbers
                return read_content(page, frame, self._checked_objects(page, frame, number), fields, text)
        except CrowdedError:
            return only_pixels(frame.width, frame.height, frame.scale)

    def _checked_objects(self, page: pdfium.PdfPage, frame: Frame, number: int) -> list[PageObject]:
        objects = read_objects(page, frame)
        for item in objects:  # a picture is decoded whole, however small it shows
            if item.kind == raw.FPDF_PAGEOBJ_IMAGE and math.prod(size := calls.pixel_size(item.handle)) > MAX_PIXELS:
                check_size(f"{self._name}, page {number}", *size)
        return objects

    def _open(self) -> pdfium.PdfDocument:
        try:
            document = pdfium.PdfDocument(self._file)
            document.init_forms()  # or what was typed into form fields is not drawn
        except pdfium.PdfiumError as error:
            cause = _CAUSES.get(error.err_code, "the PDF is damaged or cut short")
            raise InputError(f"{self._name}: {cause}") from error
        return document

    @contextmanager
    def _page(self, number: int) -> Iterator[pdfium.PdfPage]:
        self._seen.add(number)
        if len(self._seen) > _PAGES_AN_OPENING or number in self._flattened:
            with _PDFIUM:
                self._document.close()
                self._document, self._seen, self._flattened = self._open(), {number}, set()
        try:
            with _PDFIUM, closing(self._document[number - 1]) as page:
                yield page
        except pdfium.PdfiumError as error:
            raise InputError(f"{self._name}: page {number} is damaged ({error})") from error


def _frame(page: pdfium.PdfPage) -> Frame:
    scale = _scale(page)
    return frame_of(page, math.ceil(page.get_width() * scale), math.ceil(page.get_height() * scale))


def _scale(page: pdfium.PdfPage) -> float:
    """Pixels a point. A scan or a photo keeps its own resolution, whatever paper size was declared for it."""
    width, height = page.get_size()
    scale = DOTS_PER_INCH / 72
    scans, drawn = [], False
    for handle in top_handles(page):
        if calls.kind(handle) == raw.FPDF_PAGEOBJ_IMAGE:
            a, b, c, d, _, _ = calls.matrix(handle)
            area = abs(a * d - b * c)
            if area > width * height / 4:
                scans.append(math.sqrt(math.prod(calls.pixel_size(handle)) / area))
                continue
        drawn = True
    if scans:
        scale = max(*scans, scale if drawn else 0.01)
    scale = min(scale, math.sqrt(MAX_RENDERED_PIXELS / (width * height)), MAX_SIDE / max(width, height))
    return scale * (1 - 1e-6)  # sizes are rounded up, and a scan must not gain a pixel from a rounding error
