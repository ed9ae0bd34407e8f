"""Joined tables taken apart again, for what needs a table and the picture of its page together."""

from dataclasses import replace

import numpy as np

from oghf.arrays import Image
from oghf.document import Cell, Document, Page, Table


def tables_by_page(document: Document) -> dict[int, list[Table]]:
    """Return the tables as printed, by page number. The parts of a joined table are copies."""
    tables: dict[int, list[Table]] = {page.number: [] for page in document.pages}
    for page in document.pages:
        for table in page.tables:
            first, *further = parts_of(table)
            tables[page.number].append(first)
            for part in further:
                tables.setdefault(part.page or page.number, []).append(part)
    return tables


def pages_as_printed(document: Document) -> list[Page]:
    """Return the pages, each with the tables that its picture shows."""
    if not any(table.continuations for table in document.tables):
        return document.pages
    tables = tables_by_page(document)
    return [replace(page, tables=tables[page.number]) for page in document.pages]


def flatten_joined(table: Table, cell: Cell | None) -> Image:
    """Return one cell from its own page, or the parts of all pages one below the other."""
    parts = parts_of(table)
    if cell is not None:
        part = next((part for part in parts if part.page == cell.page), parts[0])
        return part.flatten(next((own for own in part.cells if own.polygon is cell.polygon), cell))
    pictures = [part.flatten() for part in parts]
    width = max(picture.shape[1] for picture in pictures)
    margins = [((0, 0), (0, width - picture.shape[1]), (0, 0)) for picture in pictures]
    return np.vstack([np.pad(own, margin, constant_values=255) for own, margin in zip(pictures, margins, strict=True)])


def parts_of(table: Table) -> list[Table]:
    """Return a table for each page, with the repeated header back in its place and mended rows broken again."""
    if not table.continuations:
        return [table]
    further = {part.page for part in table.continuations}
    cells = [replace(cell) for cell in table.cells if cell.page not in further]
    parts = [replace(table, cells=cells, continuations=[])]
    for part in table.continuations:
        own = [cell for cell in table.cells if cell.page == part.page]
        shift = part.shape[0] - min((cell.row for cell in own), default=0)
        cells = [*map(replace, part.cells), *(replace(cell, row=cell.row + shift) for cell in own)]
        parts.append(replace(part, cells=cells, locale=table.locale))
    for above, part in reversed(list(zip(parts, table.continuations, strict=False))):
        rest = {cell.col: cell.text for cell in part.cells if cell.row >= (part.header_rows or 0) and cell.text}
        last_row = above.shape[0]
        for cell in above.cells:
            if cell.text and cell.row + cell.rowspan == last_row and cell.col in rest:
                cell.text = cell.text.removesuffix(rest[cell.col]).removesuffix("\n")
    return parts
