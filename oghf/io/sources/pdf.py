"""PDF pages as pixels and words."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
import pypdfium2 as pdfium
from pypdfium2 import raw

from oghf.arrays import Image
from oghf.errors import InputError
from oghf.io.sources.limits import MAX_PIXELS, MAX_SIDE, check_size

if TYPE_CHECKING:
    from oghf.text.words import Word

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
        with _PDFIUM:
            self._document = self._open()
            self._count = len(self._document)

    def __len__(self) -> int:
        return self._count

    def pixels(self, number: int) -> Image:
        with self._page(number) as page:
            for picture in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):  # each is decoded whole, however small it shows
                if math.prod(size := picture.get_px_size()) > MAX_PIXELS:
                    check_size(f"{self._name}, page {number}", *size)
            with closing(page.render(_scale(page), rev_byteorder=True)) as bitmap:
                return np.array(bitmap.to_numpy())

    def words(self, number: int) -> list[Word]:
        from oghf.io.sources.pdf_words import read_words

        with self._page(number) as page:
            scale = _scale(page)
            return read_words(page, math.ceil(page.get_width() * scale), math.ceil(page.get_height() * scale))

    def close(self) -> None:
        with _PDFIUM:
            self._document.close()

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
        if len(self._seen) > _PAGES_AN_OPENING:
            with _PDFIUM:
                self._document.close()
                self._document, self._seen = self._open(), {number}
        try:
            with _PDFIUM, closing(self._document[number - 1]) as page:
                yield page
        except pdfium.PdfiumError as error:
            raise InputError(f"{self._name}: page {number} is damaged ({error})") from error


def _scale(page: pdfium.PdfPage) -> float:
    """Pixels a point. A scan or a photo keeps its own resolution, whatever paper size was declared for it."""
    width, height = page.get_size()
    scale = DOTS_PER_INCH / 72
    scans, drawn = [], False
    for item in page.get_objects(max_depth=1):
        if item.type == raw.FPDF_PAGEOBJ_IMAGE:
            matrix = item.get_matrix()
            area = abs(matrix.a * matrix.d - matrix.b * matrix.c)
            if area > width * height / 4:
                scans.append(math.sqrt(math.prod(item.get_px_size()) / area))
                continue
        drawn = True
    if scans:
        scale = max(*scans, scale if drawn else 0.01)
    scale = min(scale, math.sqrt(MAX_RENDERED_PIXELS / (width * height)), MAX_SIDE / max(width, height))
    return scale * (1 - 1e-6)  # sizes are rounded up, and a scan must not gain a pixel from a rounding error
