"""The whole flow: file, pages, tables, cells, grid, text, values, `Document`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Literal, get_args

from oghf.assembly import Progress, assembled, result_pages
from oghf.document import Document, Page, Table
from oghf.errors import InputError, InputWarning
from oghf.io.sources.content import TextSource
from oghf.io.sources.page_ranges import Pages
from oghf.io.sources.pages import Source, SourcePage, name_of, read_pages
from oghf.models import ModelPath, load_detector, load_finder, load_linker, load_structure
from oghf.runtime.device import on_device, parse_device
from oghf.steering import Positions, Region, Steering
from oghf.values import interpret, valid_locale

if TYPE_CHECKING:
    from oghf.gathering import Models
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
    links: ModelPath = None,
) -> Document:
    """Read the tables in a picture or PDF, given as a path, bytes, a binary file, an RGB array or a PIL image.

    `pages` counts from 1: `3`, `[1, 2]` or `"1-3,7,10-"`. `ocr` is False to read no text, or an engine of your own.
    `mode` is "ruled" to take cells from the rules alone, and "borderless" from the text's layout alone.
    `model` replaces the shipped cell model, `detector` the table detector, and `links` the link network.
    `structure` is a detector of rows and columns, whose boxes the links then take as evidence too.
    `progress` is told the pages done and the pages in all, after each page. `device` is "cpu", "cuda" or "cuda:1".
    `text` is "pdf" to trust a PDF's own text, and "ocr" to read its pixels. `lang`, such as "ru", reads with Tesseract.
    `locale`, "auto" or such as "de_DE", gives cells their values. `join` makes one table of one that runs over pages.
    `area` is a table's top, left, bottom and right, or a list of such, and `columns` the x of the borders between
    columns: in points on a PDF's page and pixels on a picture, from the top left.
    Raises `InputError` for a source, model or option that cannot be used.
    """
    steering = Steering.parse(area, columns)
    reader = PageReader(ocr, mode, model, detector, structure, device, text, lang, steering, links)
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
    links: ModelPath = None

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
        """Load the user's own models now, so that a bad one is one error and not one for each input."""
        with on_device(self.device):
            for load, path in self._own_models():
                load(path)

    def read(self, source: Source, pages: Pages, progress: Progress | None) -> Iterator[Page]:
        def tables(page: SourcePage) -> list[Table]:
            name = name_of(source)
            regions = self.steering.regions(f"{name}, page {page.number}", page.size, page.pixels_per_point)
            with on_device(self.device):
                return [table for region in regions or [Region(None, ())] for table in self._read(page, region, name)]

        words = self.ocr is not False or self.mode != "ruled"
        return result_pages(read_pages(source, pages, words=words, text=self.text), tables, progress)

    def _read(self, page: SourcePage, region: Region, name: str) -> list[Table]:
        """Gather evidence, decide once, and never go back."""
        if self.mode == "ruled" and not region.columns:
            return self._read_rules_alone(page, region, name)

        from oghf.gathering import gather
        from oghf.grid.decoder import decode
        from oghf.grid.placing import page_tables
        from oghf.transcription.grids import transcribe

        evidence = gather(page, region, self._models, everywhere=bool(self.model or self.detector or self.structure))
        links = load_linker(self.links).link(evidence)
        grids = decode(evidence, links, one_table=region.box is not None)
        if not grids and self.mode == "borderless":
            grids = decode(evidence, links, one_table=True)
        if self.ocr is not False and transcribe(grids, evidence, links, page, self._engine):
            self._hint_at_language(name)
        return page_tables(grids, evidence, page.size)

    def _read_rules_alone(self, page: SourcePage, region: Region, name: str) -> list[Table]:
        """The fastest way: the cell model, with no text pieces and no links."""
        from oghf.grid.tables import build_tables

        left, top, right, bottom = map(round, region.box or (0, 0, *page.size))
        cells = load_finder(self.model).find(page.image[top:bottom, left:right])
        tables = build_tables([replace(cell, polygon=cell.polygon + [left, top]) for cell in cells], page.image)  # noqa: RUF005
        if self.ocr is not False and tables:
            from oghf.transcription.ruled_cells import read_ruled

            if read_ruled(tables, page.image, self._chosen_engine(), page.words):
                self._hint_at_language(name)
        return tables

    def _hint_at_language(self, name: str) -> None:
        from oghf.transcription.foreign import HINT

        if self.lang is None:
            warnings.warn(f"{name}: {HINT}", InputWarning, stacklevel=1)

    @property
    def _models(self) -> Models:
        from oghf.gathering import Models

        return Models(
            None if self.mode == "borderless" else partial(load_finder, self.model),
            partial(load_detector, self.detector),
            None if self.structure is None else partial(load_structure, self.structure),
            self._engine,
        )

    def _own_models(self) -> list[tuple[Callable[[ModelPath], object], ModelPath]]:
        loaders = (load_finder, load_detector, load_structure, load_linker)
        paths = (self.model, self.detector, self.structure, self.links)
        return [(load, path) for load, path in zip(loaders, paths, strict=True) if path is not None]

    def _chosen_engine(self) -> TextEngine | None:
        if self.lang is not None:
            from oghf.text.tesseract import engine_for

            return engine_for(self.lang)
        return None if isinstance(self.ocr, bool) else self.ocr

    def _engine(self) -> TextEngine:
        from oghf.text.rapid import default_engine

        return self._chosen_engine() or default_engine()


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
