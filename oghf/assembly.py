"""From a source's pages and the tables found on them to a `Document`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from oghf.arrays import Image
from oghf.document import Document, Page, Table
from oghf.io.sources.pages import Source, SourcePage, name_of, path_of

Progress = Callable[[int, int], object]  # is told the pages done, and the pages in all
Finder = Callable[[SourcePage], list[Table]]


def document_of(source: Source, pages: Iterable[SourcePage], find: Finder, progress: Progress | None) -> Document:
    return assembled(source, result_pages(pages, find, progress))


def result_pages(pages: Iterable[SourcePage], find: Finder, progress: Progress | None) -> Iterator[Page]:
    for done, page in enumerate(pages, 1):
        result = Page(page.width, page.height, find(page), page.number)
        give_picture(result, None if page.reload else page.image, page.reload)
        if progress:
            progress(done, page.total)
        yield result


def give_picture(page: Page, image: Image | None, reload: Callable[[], Image] | None) -> None:
    page.image, page.reload = image, reload
    for table in page.tables:
        table.image, table.reload = image, reload


def assembled(source: Source, pages: Iterable[Page]) -> Document:
    path = path_of(source)
    return Document(path.name, list(pages), path.absolute()) if path else Document(name_of(source), list(pages))
