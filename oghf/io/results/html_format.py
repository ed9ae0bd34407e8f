"""One self-contained page for checking a result: each photo beside its tables, a cell tied to its outline."""

import base64
import hashlib
import math
from collections.abc import Iterator
from decimal import Decimal
from importlib.resources import files

from oghf.arrays import Image
from oghf.document import Cell, Document, Page, Table
from oghf.io.results.destination import Destination, opened
from oghf.io.results.html_parts import counted, escaped, jpeg_address, table_rows
from oghf.io.results.records import fields_of
from oghf.io.results.titles import titled_tables
from oghf.values.pages import pages_as_printed

_PICTURE_SIDE = 1800


def write_html(document: Document, destination: Destination) -> None:
    with opened(destination) as file:
        for part in _parts(document):
            file.write(part.encode())


def _parts(document: Document) -> Iterator[str]:
    """A page at a time, so that a long file's pictures are never in memory together."""
    style, script = (files("oghf.io").joinpath(f"check_page.{kind}").read_text("utf-8") for kind in ("css", "js"))
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{script_hash}'"
    yield (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escaped(document.source)}</title>\n<style>{style}</style>\n</head>\n<body>\n{_header(document)}\n"
    )
    titles = _titles(document)
    pages = pages_as_printed(document)  # each part of a joined table goes beside its own picture
    shown = [page for page in pages if page.tables] or pages[:1]
    for page in shown:
        yield _section(page, dict(zip(page.tables, titles, strict=False)))
    if bare := [str(page.number) for page in pages if page not in shown]:
        yield f"<footer>No table was found on page{'s' * (len(bare) > 1)} {', '.join(bare)}.</footer>\n"
    yield f"<script>{script}</script>\n</body>\n</html>\n"


def _titles(document: Document) -> Iterator[str]:
    """Yield one for each table as printed, in their order."""
    for title, table in titled_tables(document):
        yield str(title)
        yield from (f"{title.name}, continued on page {part.page}" for part in table.continuations)


def _header(document: Document) -> str:
    cells = [cell for table in document.tables for cell in table.cells]
    doubtful = sum(cell.doubtful for cell in cells)
    parts = [
        f"<h1>{escaped(document.source)}</h1>",
        f"<span>{counted(len(document.tables), 'table')}, {counted(len(cells), 'cell')}</span>",
        f'<button id="next-doubt">{counted(doubtful, "doubtful cell")}: show next</button>' if doubtful else "",
        '<span class="hint">Point at a cell to find it. Click to zoom in and out.</span>' if cells else "",
    ]
    return f"<header>{''.join(parts)}</header>"


def _section(page: Page, titles: dict[Table, str]) -> str:
    cells = [cell for table in page.tables for cell in table.cells]
    keys = {cell: key for key, cell in enumerate(cells)}
    photo = _photo(page.picture(), page.tables) if page.has_picture else ""
    outlines = "\n".join(_outline(cell, key) for cell, key in keys.items())
    outlines += "".join(_frame(table) for table in page.tables if not table.cells)
    tables = "\n".join(_table(table, titles[table], keys) for table in page.tables) or "<p>No table was found.</p>"
    return (
        f'<section>\n<svg viewBox="0 0 {page.width} {page.height}" style="aspect-ratio:{page.width}/{page.height}" '
        f'role="img" aria-label="Page {page.number} with its cells outlined">\n{photo}\n{outlines}\n</svg>\n'
        f'<div class="tables">\n{tables}\n</div>\n</section>\n'
    )


def _photo(image: Image, tables: list[Table]) -> str:
    """The whole page, and on a page that had to be reduced, each table again with the detail that zooming needs."""
    height, width = image.shape[:2]
    boxes = [(0, 0, width, height)]
    for table in tables if max(width, height) > _PICTURE_SIDE else []:
        left, top = (max(math.floor(side), 0) for side in table.box[:2])
        right, bottom = min(math.ceil(table.box[2]), width), min(math.ceil(table.box[3]), height)
        if right > left and bottom > top:
            boxes.append((left, top, right, bottom))
    return "".join(
        f'<image x="{left}" y="{top}" width="{right - left}" height="{bottom - top}" preserveAspectRatio="none" '
        f'href="{jpeg_address(image[top:bottom, left:right], _PICTURE_SIDE)}"/>'
        for left, top, right, bottom in boxes
    )


def _outline(cell: Cell, key: int) -> str:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in cell.polygon)
    return f'<polygon data-cell="{key}" class="{"doubtful" * cell.doubtful}" points="{points}"/>'


def _frame(table: Table) -> str:
    left, top, right, bottom = table.box
    return f'<rect x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" height="{bottom - top:.1f}"/>'


def _table(table: Table, title: str, keys: dict[Cell, int]) -> str:
    fields = fields_of(table)

    def attributes(cell: Cell) -> str:
        classes = ["doubtful"] * cell.doubtful + ["number"] * isinstance(fields[cell].value, Decimal)
        scores = f"Outline {cell.score:.0%}" + ("" if cell.text_score is None else f", text {cell.text_score:.0%}")
        hint = escaped("\n".join([*fields[cell].doubts, scores]))
        return f'data-cell="{keys[cell]}" class="{" ".join(classes)}" title="{hint}" tabindex="0"'

    doubts = dict.fromkeys(doubt for field in fields.values() for doubt in field.doubts)
    reasons = "".join(f'<p class="reason">{escaped(doubt)}</p>\n' for doubt in doubts)
    rows = table_rows(table, attributes)
    return f'<h2 dir="auto">{escaped(title)}</h2>\n{reasons}<div class="scroller"><table>\n{rows}\n</table></div>'
