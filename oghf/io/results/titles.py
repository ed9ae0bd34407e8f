"""What a table is called: on its sheet, and above it on a page."""

from collections.abc import Iterator
from typing import NamedTuple

from oghf.document import Document, Table
from oghf.io.results.slots import storable


class Title(NamedTuple):
    name: str  # may be a user's text
    pages: str  # such as ", page 3"; empty in a picture's result

    def __str__(self) -> str:
        return self.name + self.pages


def titled_tables(document: Document) -> Iterator[tuple[Title, Table]]:
    """Tables are numbered through the document, so that a title agrees with the name of the table's CSV file.

    Programs open sheets by those numbers, so a caption takes a number's place only once a locale or joining is used.
    """
    paged = [page.number for page in document.pages] != [1]
    by_caption = document.joined or any(table.locale for table in document.tables)
    placed = ((page, table) for page in document.pages for table in page.tables)
    for number, (page, table) in enumerate(placed, 1):
        caption = " ".join(storable(table.caption or "").split()) if by_caption else ""
        pages = (
            f", pages {page.number}-{table.continuations[-1].page}" if table.continuations else f", page {page.number}"
        )
        yield Title(caption or f"Table {number}", pages if paged else ""), table
