"""The pieces of HTML that the checking page and a notebook share."""

import base64
import html
import io
from collections.abc import Callable

from PIL import Image as Pillow

from oghf.arrays import Image
from oghf.document import Cell, Table
from oghf.io.results.slots import UNREAD, lay_out, storable, text_of


def escaped(text: str) -> str:
    return html.escape(storable(text))


def table_rows(table: Table, attributes: Callable[[Cell], str]) -> str:
    """Return the `tr` elements. `attributes` gives each cell its own, ready to be written."""
    lines = []
    for row, slots in enumerate(lay_out(table)):
        cells = [
            _element("th" if row < (table.header_rows or 0) else "td", cell, attributes(cell)) if cell else "<td></td>"
            for col, cell in enumerate(slots)
            if cell is None or (cell.row, cell.col) == (row, col)
        ]
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "\n".join(lines) or f"<caption>{UNREAD}</caption>"


def _element(tag: str, cell: Cell, attributes: str) -> str:
    spans = "".join(f' {name}="{n}"' for name, n in (("rowspan", cell.rowspan), ("colspan", cell.colspan)) if n > 1)
    text = escaped(text_of(cell)).replace("\n", "<br>")
    return f'<{tag}{spans} dir="auto"{attributes and " "}{attributes}>{text}</{tag}>'


def jpeg_address(image: Image, longest_side: int) -> str:
    """Return the picture as a data: address, reduced if it is larger than `longest_side`."""
    picture, file = Pillow.fromarray(image), io.BytesIO()
    picture.thumbnail((longest_side, longest_side))
    picture.save(file, "JPEG", quality=85)
    return "data:image/jpeg;base64," + base64.b64encode(file.getvalue()).decode()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
