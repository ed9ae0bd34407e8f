"""The whole flow: file, pages, tables, cells, grid, text, values, `Document`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, get_args

from oghf.assembly import Progress, assembled, result_pages
from oghf.document import Document, Page, Table
from oghf.errors import InputError
from oghf.io.sources.content import TextSource
from oghf.io.sources.page_ranges import Pages
from oghf.io.sources.pages import Source, SourcePage, name_of, read_pages
from oghf.models import ModelPath, load_detector, load_finder, load_structure
from oghf.runtime.device import on_device, parse_device
from oghf.steering import Box, Positions, Steering
from oghf.values import interpret, valid_locale

if TYPE_CHECKING:
    from oghf.arrays import Image
    from oghf.text.engine import TextEngine

Mode = Literal["auto", "ruled", "borderless"]


def extract(
    source: Source,
    *,
    pages: Pages = None,
    ocr: bool | TextEngine = True,
    mode: Mode = "auto",
    model: ModelPath = None,
    detector: ModelPath = None,
    structure: ModelPath = None,
    progress: Progress | None = None,
    device: str | int | None = None,
    text: TextSource = "auto",
    lang: str | None = None,
    locale: str | None = None,
    join: bool = False,
    area: Positions = None,
    columns: Positions = None,
) -> Document:
    """Read the tables in a picture or PDF, given as a path, bytes, a binary file, an RGB array or a PIL image.

    `pages` counts from 1: `3`, `[1, 2]` or `"1-3,7,10-"`. `ocr` is False to read no text, or an engine of your own.
    `mode` is "ruled" to take cells from the rules alone, and "borderless" from the text's layout alone.
    `model` replaces the shipped cell model, `detector` the table detector, and `structure` that of rows and columns.
    `progress` is told the pages done and the pages in all, after each page. `device` is "cpu", "cuda" or "cuda:1".
    `text` is "pdf" to trust a PDF's own text, and "ocr" to read its pixels. `lang`, such as "ru", reads with Tesseract.
    `locale`, "auto" or such as "de_DE", gives cells their values. `join` makes one table of one that runs over pages.
    `area` is a table's top, left, bottom and right, or a list of such, and `columns` the x of the borders between
    columns: in points on a PDF's page and pixels on a picture, from the top left.
    Raises `InputError` for a source, model or option that cannot be used.
    """
    reader = PageReader(ocr, mode, model, detector, structure, device, text, lang, Steering.parse(area, columns))
    locale = None if locale is None else valid_locale(locale)
    document = assembled(source, reader.read(source, pages, progress))
    interpret(document, locale=locale, join=join)
    return document


@dataclass(frozen=True)
class PageReader:
    """All that `extract` does to one page by itself. A batch shares this out among its workers."""

    ocr: bool | TextEngine = True
    mode: Mode = "auto"
    model: ModelPath = None
    detector: ModelPath = None
    structure: ModelPath = None
    device: str | int | None = None
    text: TextSource = "auto"
    lang: str | None = None
    steering: Steering = field(default_factory=Steering)

    def __post_init__(self) -> None:
        if self.mode not in get_args(Mode):
            raise InputError(f"mode is {self.mode!r}: expected 'auto', 'ruled' or 'borderless'")
        parse_device(self.device)
        if self.lang is not None:
            from oghf.text.tesseract import check_language

            if self.ocr is not True:
                raise InputError("lang chooses the engine that reads the text, so ocr must be left at True")
            check_language(self.lang)

    def load(self) -> None:
        """Load the models now, so that a bad one is one error and not one for each input."""
        with on_device(self.device):
            if self.mode != "borderless":
                load_finder(self.model)
            if self.mode != "ruled":
                load_detector(self.detector)
                load_structure(self.structure)

    def read(self, source: Source, pages: Pages, progress: Progress | None) -> Iterator[Page]:
        def tables(page: SourcePage) -> list[Table]:
            with on_device(self.device):
                return self._tables(page, f"{name_of(source)}, page {page.number}")

        return result_pages(read_pages(source, pages, words=self.ocr is not False, text=self.text), tables, progress)

    def _tables(self, page: SourcePage, name: str) -> list[Table]:
        regions = self.steering.regions(name, page.size, page.pixels_per_point)
        boxes = [region.box for region in regions if region.box]
        tables = [t for box in boxes for t in self._find_in(box, page.image)] if boxes else self._find(page.image)
        if self.ocr is not False and any(table.cells for table in tables):
            from oghf.text.reader import read_tables

            read_tables(tables, page.image, engine=self._engine(), words=page.words)
        return tables

    def _engine(self) -> TextEngine | None:
        if self.lang is not None:
            from oghf.text.tesseract import engine_for

            return engine_for(self.lang)
        return None if isinstance(self.ocr, bool) else self.ocr

    def _find_in(self, box: Box, image: Image) -> list[Table]:
        left, top, right, bottom = map(round, box)
        tables = self._find(image[top:bottom, left:right].copy())
        for table in tables:
            table.box = table.box[0] + left, table.box[1] + top, table.box[2] + left, table.box[3] + top
            for cell in table.cells:
                cell.polygon = cell.polygon + (left, top)  # noqa: RUF005
        return tables

    def _find(self, image: Image) -> list[Table]:
        from oghf.grid.tables import build_tables

        if self.mode == "ruled":
            return build_tables(load_finder(self.model).find(image), image)

        from oghf.borderless.choice import only_borderless, with_borderless
        from oghf.detection.tables import detected_and_hinted, with_detected

        detected, hints = detected_and_hinted(load_detector(self.detector), image)
        if self.mode == "borderless":
            return only_borderless(detected, load_structure(self.structure), image)
        finder = load_finder(self.model)
        ruled = with_detected(build_tables(finder.find(image), image), detected, finder, image)
        return with_borderless(ruled, detected, hints, load_structure(self.structure), image)


def detect(
    source: Source,
    *,
    pages: Pages = None,
    model: ModelPath = None,
    progress: Progress | None = None,
    device: str | int | None = None,
) -> Document:
    """Box the tables, ruled or not, and read no cells. `model` replaces the shipped detector; see `extract`."""
    parse_device(device)
    return assembled(source, detect_pages(source, pages, model, device, progress))


def detect_pages(
    source: Source, pages: Pages, model: ModelPath, device: str | int | None, progress: Progress | None
) -> Iterator[Page]:
    def boxes(page: SourcePage) -> list[Table]:
        from oghf.detection.tables import detected_tables

        with on_device(device):
            return detected_tables(load_detector(model), page.image)

    return result_pages(read_pages(source, pages, words=False), boxes, progress)
