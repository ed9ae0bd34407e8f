"""The whole flow: file, pages, cells, grid, text, `Document`."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.document import Document, Page
from oghf.io.page_ranges import Pages
from oghf.io.pages import Source, SourcePage, name_of, path_of, read_pages
from oghf.io.stamps import Stamp, stamp_of

if TYPE_CHECKING:
    from oghf.cells.finder import CellFinder
    from oghf.text.engine import TextEngine


def extract(
    source: Source,
    *,
    pages: Pages = None,
    ocr: bool | TextEngine = True,
    model: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Document:
    """Find the tables in a picture or PDF, given as a path, bytes, a binary file, an RGB array or a PIL image.

    `pages` counts from 1: `3`, `[1, 2]` or `"1-3,7,10-"`. `ocr` is False to read no text, or an engine of your own.
    `model` replaces the shipped weights. `progress` is told the pages done and the pages in all, after each page.
    Raises `InputError` for a source or model that cannot be used.
    """
    done = []
    for page in read_pages(source, pages, words=ocr is not False):
        done.append(_extract_page(page, load_finder(model), ocr))
        if progress:
            progress(len(done), page.total)
    path = path_of(source)
    return Document(path.name, done, path.absolute()) if path else Document(name_of(source), done)


def _extract_page(page: SourcePage, finder: CellFinder, ocr: bool | TextEngine) -> Page:
    from oghf.grid.tables import build_tables

    tables = build_tables(finder.find(page.image), page.image)
    if tables and ocr is not False:
        from oghf.text.reader import read_tables

        read_tables(tables, page.image, engine=None if ocr is True else ocr, words=page.words)
    kept = None if page.reload else page.image
    for table in tables:
        table.image, table.reload = kept, page.reload
    height, width = page.image.shape[:2]
    return Page(width, height, tables, page.number, kept, page.reload)


def load_finder(model: str | os.PathLike[str] | None) -> CellFinder:
    """Load a model once, and again only if its file changes, as it does during training."""
    path = None if model is None else Path(model).expanduser().absolute()
    return _finder(path, stamp_of(path) if path else None)


@lru_cache(maxsize=4)
def _finder(path: Path | None, _version: Stamp) -> CellFinder:
    from oghf.cells.finder import CellFinder

    return CellFinder(path)
