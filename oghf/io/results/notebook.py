"""How results show in a notebook: no script and no style sheet, since notebooks and their viewers strip both."""

from oghf.document import Cell, Document, Page, Table
from oghf.errors import InputError
from oghf.io.results.html_parts import counted, escaped, jpeg_address, table_rows
from oghf.io.results.overlay import draw_overlay
from oghf.values.pages import pages_as_printed

_MOST_PAGES = 5  # the pictures are stored in the notebook's file
_PICTURE_SIDE = 900


def show_table(table: Table) -> str:
    # The classes stop MathJax from reading "$5 to $6" as a formula.
    opening = '<table class="tex2jax_ignore mathjax_ignore" style="border-collapse:collapse">'
    return f"{opening}{table_rows(table, _style)}</table>"


def show_document(document: Document) -> str:
    pages = [page for page in pages_as_printed(document) if page.tables] or document.pages[:1]
    parts = [f"<p><b>{escaped(document.source)}</b>: {counted(len(document.tables), 'table')}</p>"]
    for page in pages[:_MOST_PAGES]:
        tables = "<br>".join(map(show_table, page.tables))
        layout = "display:flex;flex-wrap:wrap;gap:1em;align-items:flex-start;margin-bottom:1em"
        parts.append(f'<div style="{layout}">{_picture(page)}<div>{tables}</div></div>')
    if len(pages) > _MOST_PAGES:
        parts.append(f"<p>Not shown: {counted(len(pages) - _MOST_PAGES, 'more page')} with tables.</p>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _picture(page: Page) -> str:
    try:
        address = jpeg_address(draw_overlay(page), _PICTURE_SIDE)
    except InputError:
        return ""  # loaded from JSON, or its file is gone: the tables are still worth showing
    return f'<img src="{address}" alt="Page {page.number} with its cells outlined" style="max-width:min(100%,480px)">'


def _style(cell: Cell) -> str:
    doubt = ";background:#ffe9b3;color:#000" if cell.doubtful else ""
    reasons = f' title="{escaped(" ".join(cell.doubts))}"' if cell.doubtful and cell.doubts else ""
    return f'style="border:1px solid #999;padding:.2em .5em;text-align:start{doubt}"{reasons}'
