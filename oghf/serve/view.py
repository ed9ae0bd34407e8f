"""A document as the page shows it."""

from typing import Any

from oghf.document import SURE_OUTLINE, SURE_TEXT, Cell, Page, Table
from oghf.serve.borders import Borders
from oghf.serve.folder import Folder, Item
from oghf.serve.store import Opened


def document_view(folder: Folder, item: Item, opened: Opened) -> dict[str, Any]:
    document = opened.document
    return {
        "id": item.id,
        "name": item.name,
        "revision": opened.revision,
        "checked": document.checked,
        "has_picture": folder.source_of(item) is not None,
        "can_undo": bool(opened.history.earlier),
        "can_redo": bool(opened.history.later),
        "can_restore": folder.first_reading(item).is_file(),
        "pages": [{"number": page.number, "width": page.width, "height": page.height} for page in document.pages],
        "tables": [_table_view(page, table) for page in document.pages for table in page.tables],
    }


def borders_view(page: Page, table: Table) -> dict[str, list[list[list[list[float]]]]]:
    """For each axis and line, the points of its piece beside each slot, as x, y, x, y..."""
    across, down = (edges[:, :, ::4].round(1) for edges in Borders(table, (page.width, page.height)).edges)
    return {
        "rows": across.reshape(*across.shape[:2], -1).tolist(),
        "columns": down.reshape(*down.shape[:2], -1).tolist(),
    }


def _table_view(page: Page, table: Table) -> dict[str, Any]:
    rows, cols = table.shape
    return {
        "page": page.number,
        "box": [round(float(side), 1) for side in table.box],
        "rows": rows,
        "cols": cols,
        "header_rows": table.header_rows or 0,
        "caption": table.caption,
        "cells": [_cell_view(cell) for cell in sorted(table.cells, key=lambda cell: (cell.row, cell.col))],
    }


def _cell_view(cell: Cell) -> dict[str, Any]:
    return {
        "row": int(cell.row),
        "col": int(cell.col),
        "rowspan": int(cell.rowspan),
        "colspan": int(cell.colspan),
        "text": cell.text or "",
        **({"read_text": cell.read_text} if cell.read_text else {}),
        "outline": cell.polygon.astype(float).round(1).ravel().tolist(),
        "doubts": _reasons(cell) if cell.doubtful else [],
    }


def _reasons(cell: Cell) -> list[str]:
    reasons = list(cell.doubts)
    if cell.text_score is not None and cell.text_score < SURE_TEXT:
        reasons.append(f"The text was hard to read ({cell.text_score:.0%} sure).")
    if cell.score < SURE_OUTLINE:
        reasons.append(f"The cell's outline is uncertain ({cell.score:.0%} sure).")
    return reasons or ["The reader was unsure of this cell."]
