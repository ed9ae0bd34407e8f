"""The whole flow: file, pages, tables, cells, grid, text, `Document`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_args

from oghf.document import Document, Page, Table
from oghf.errors import InputError
from oghf.io.sources.page_ranges import Pages
from oghf.io.sources.pages import Source, SourcePage, name_of, path_of, read_pages
from oghf.io.stamps import Stamp, stamp_of

if TYPE_CHECKING:
    from oghf.arrays import Image
    from oghf.cells.finder import CellFinder
    from oghf.detection.detector import BoxDetector
    from oghf.text.engine import TextEngine

Mode = Literal["auto", "ruled", "borderless"]
ModelPath = str | os.PathLike[str] | None  # None means the shipped model
Progress = Callable[[int, int], object]
_Model = TypeVar("_Model")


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
) -> Document:
    """Read the tables in a picture or PDF, given as a path, bytes, a binary file, an RGB array or a PIL image.

    `pages` counts from 1: `3`, `[1, 2]` or `"1-3,7,10-"`. `ocr` is False to read no text, or an engine of your own.
    `mode` is "ruled" to take cells from the rules alone, and "borderless" from the text's layout alone.
    `model` replaces the shipped cell model, `detector` the table detector, and `structure` that of rows and columns.
    `progress` is told the pages done and the pages in all, after each page.
    Raises `InputError` for a source or model that cannot be used.
    """
    if mode not in get_args(Mode):
        raise InputError(f"mode is {mode!r}: expected 'auto', 'ruled' or 'borderless'")

    def read(page: SourcePage) -> list[Table]:
        tables = _find_tables(page.image, mode, model, detector, structure)
        if ocr is not False and any(table.cells for table in tables):
            from oghf.text.reader import read_tables

            read_tables(tables, page.image, engine=None if ocr is True else ocr, words=page.words)
        return tables

    return document_of(source, read_pages(source, pages, words=ocr is not False), read, progress)


def _find_tables(image: Image, mode: Mode, model: ModelPath, detector: ModelPath, structure: ModelPath) -> list[Table]:
    from oghf.grid.tables import build_tables

    if mode == "ruled":
        return build_tables(load_finder(model).find(image), image)

    from oghf.borderless.choice import only_borderless, with_borderless
    from oghf.detection.tables import detected_and_hinted, with_detected

    detected, hints = detected_and_hinted(load_detector(detector), image)
    if mode == "borderless":
        return only_borderless(detected, load_structure(structure), image)
    finder = load_finder(model)
    ruled = with_detected(build_tables(finder.find(image), image), detected, finder, image)
    return with_borderless(ruled, detected, hints, load_structure(structure), image)


def detect(
    source: Source, *, pages: Pages = None, model: ModelPath = None, progress: Progress | None = None
) -> Document:
    """Box the tables, ruled or not, and read no cells. `model` replaces the shipped detector; see `extract`."""

    def box(page: SourcePage) -> list[Table]:
        from oghf.detection.tables import detected_tables

        return detected_tables(load_detector(model), page.image)

    return document_of(source, read_pages(source, pages, words=False), box, progress)


def document_of(
    source: Source, pages: Iterable[SourcePage], find: Callable[[SourcePage], list[Table]], progress: Progress | None
) -> Document:
    done = []
    for page in pages:
        tables, kept = find(page), None if page.reload else page.image
        for table in tables:
            table.image, table.reload = kept, page.reload
        height, width = page.image.shape[:2]
        done.append(Page(width, height, tables, page.number, kept, page.reload))
        if progress:
            progress(len(done), page.total)
    path = path_of(source)
    return Document(path.name, done, path.absolute()) if path else Document(name_of(source), done)


def load_finder(model: ModelPath) -> CellFinder:
    from oghf.cells.finder import CellFinder

    return _loaded(CellFinder, model)


def load_detector(model: ModelPath) -> BoxDetector:
    from oghf.detection.model_file import open_table_detector

    return _loaded(open_table_detector, model)


def load_structure(model: ModelPath) -> BoxDetector:
    from oghf.detection.model_file import open_structure_detector

    return _loaded(open_structure_detector, model)


def _loaded(load: Callable[[Path | None], _Model], model: ModelPath) -> _Model:
    """Load a model once, and again only if its file changes, as it does during training."""
    path = None if model is None else Path(model).expanduser().absolute()
    return _cached(load, path, stamp_of(path) if path else None)


@lru_cache(maxsize=6)
def _cached(load: Callable[[Path | None], Any], path: Path | None, _version: Stamp) -> Any:
    return load(path)
