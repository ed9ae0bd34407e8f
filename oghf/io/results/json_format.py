"""The result as JSON, and back. Readers ignore fields they do not know; `version` rises only if a meaning changes."""

import json
import math
import re
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from oghf.document import Cell, Document, Page, Table
from oghf.errors import InputError
from oghf.io.results.destination import Destination, opened
from oghf.values.columns import current_values
from oghf.values.locales import valid_locale

VERSION = 1
MAX_SLOTS = 1_000_000  # rows times columns: writers lay out the whole grid
# A reader that knows only the scores must see a failed check too. So such a cell is stored with a `text_score` of at
# most this, and its own goes to `read_score`.
_FAILED_CHECK_SCORE = 0.5


def write_json(document: Document, destination: Destination) -> None:
    """Page by page: as Python lists, the outlines of a long document would take many times their own memory."""
    with opened(destination) as file:
        file.write(b'{"version": %d, "source": %b, "pages": [' % (VERSION, _encoded(document.source)))
        for index, page in enumerate(document.pages):
            file.write((b", " if index else b"") + _encoded(_page_record(page)))
        file.write(b"]%b%b}\n" % (b', "joined": true' * document.joined, b', "checked": true' * document.checked))


def _encoded(value: object) -> bytes:
    # UTF-8 cannot hold a lone surrogate, and its backslash form is also its JSON form.
    return json.dumps(value, ensure_ascii=False, allow_nan=False).encode(errors="backslashreplace")


def read_json(path: Path) -> Document:
    try:
        record = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not JSON ({error})") from error
    if not isinstance(record, dict) or "version" not in record or "pages" not in record:
        raise InputError(f"{path}: not an oghf result, which has 'version' and 'pages'")
    if record["version"] != VERSION:
        raise InputError(f"{path}: has format version {record['version']!r}, and this oghf reads version {VERSION}")
    try:
        pages = [_read_page(page, position) for position, page in enumerate(record["pages"], 1)]
        joined, checked = record.get("joined") is True, record.get("checked") is True
        return Document(str(record.get("source", path.name)), pages, joined=joined, checked=checked)
    except KeyError as error:
        raise InputError(f"{path}: the field {error} is missing") from error
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{path}: not a valid result ({error})") from error


def _page_record(page: Page) -> dict[str, Any]:
    tables = [_table_record(table, page.number) for table in page.tables]
    return {"number": int(page.number), "width": int(page.width), "height": int(page.height), "tables": tables}


def _table_record(table: Table, page: int) -> dict[str, Any]:
    further = [_table_record(part, part.page or page) for part in table.continuations]
    values = {cell: typed.value for cell, typed in current_values(table).items()}
    cells = [_cell_record(cell, values.get(cell) if table.locale else cell.value) for cell in table.cells]
    if further:
        cells = [record | {"page": int(cell.page or page)} for record, cell in zip(cells, table.cells, strict=True)]
    return {
        "box": [round(float(side), 2) for side in table.box],
        "score": round(float(table.score), 4),
        "turns": int(table.turns),
        **({} if table.category is None else {"category": table.category}),
        **({} if table.header_rows is None else {"header_rows": int(table.header_rows)}),
        **({} if table.caption is None else {"caption": table.caption}),
        **({} if table.locale is None else {"locale": table.locale}),
        "page": int(page),
        "cells": cells,
        **({"continuations": further} if further else {}),
    }


def _cell_record(cell: Cell, value: Decimal | date | None) -> dict[str, Any]:
    record: dict[str, Any] = {
        "polygon": np.asarray(cell.polygon, np.float64).round(2).tolist(),
        "score": round(float(cell.score), 4),
        "row": int(cell.row),
        "col": int(cell.col),
        "rowspan": int(cell.rowspan),
        "colspan": int(cell.colspan),
        "text": cell.text,
    }
    if cell.text_score is not None:
        record["text_score"] = round(float(cell.text_score), 4)
    if cell.read_text is not None:
        record["read_text"] = cell.read_text
    if value is not None:
        record["value"] = _value_record(value)
    if cell.doubts:
        record["doubts"] = list(cell.doubts)
    if cell.checked:
        record["checked"] = True
    elif cell.doubts:
        own = record.get("text_score")
        capped = _FAILED_CHECK_SCORE if own is None else min(own, _FAILED_CHECK_SCORE)
        record |= {"text_score": capped, "read_score": own}
    return record


def _value_record(value: Decimal | date) -> int | float | str:
    """A number, unless a reader's floating point would round it: then its digits, as a string."""
    if isinstance(value, date):
        return value.isoformat()
    if Decimal(repr(float(value))) != value:
        return f"{value:f}"
    return float(value) if "." in f"{value:f}" else int(value)


def _read_page(record: dict[str, Any], position: int) -> Page:
    return Page(
        width=_whole(record["width"], "width", least=1),
        height=_whole(record["height"], "height", least=1),
        tables=[_read_table(table) for table in record["tables"]],
        number=_whole(record.get("number", position), "number", least=1),
    )


def _read_table(record: dict[str, Any]) -> Table:
    if len(record["box"]) != 4:
        raise ValueError("a box needs four numbers")
    left, top, right, bottom = (_finite(side, "box") for side in record["box"])
    cells = [_read_cell(cell) for cell in record.get("cells", [])]
    if cells and max(c.row + c.rowspan for c in cells) * max(c.col + c.colspan for c in cells) > MAX_SLOTS:
        raise ValueError(f"a table's rows times columns is past the limit of {MAX_SLOTS:,}")
    score, turns = _finite(record.get("score", 1.0), "score"), _whole(record.get("turns", 0), "turns", least=0)
    table = Table(cells, (left, top, right, bottom), score, turns, category=_text(record, "category"))
    if record.get("header_rows") is not None:
        table.header_rows = _whole(record["header_rows"], "header_rows", least=0)
        if table.header_rows > table.shape[0]:
            raise ValueError(f"'header_rows' is {table.header_rows}, in a table of {table.shape[0]} rows")
    table.caption, table.locale = _text(record, "caption"), _text(record, "locale")
    if table.locale is not None:
        table.locale = valid_locale(table.locale)
    for part in record.get("continuations", []):
        table.continuations.append(_read_table({**part, "continuations": []}))
        table.continuations[-1].page = _whole(part["page"], "page", least=1)
        for cell in table.continuations[-1].cells:
            cell.page = table.continuations[-1].page
    return table


def _read_cell(record: dict[str, Any]) -> Cell:
    polygon = np.array(record["polygon"], np.float64)
    if polygon.ndim != 2 or polygon.shape[1] != 2 or len(polygon) < 3 or not np.isfinite(polygon).all():
        raise ValueError("a polygon needs three or more [x, y] points")
    text_score, doubts = record.get("read_score", record.get("text_score")), record.get("doubts") or []
    if not isinstance(doubts, list) or not all(isinstance(doubt, str) for doubt in doubts):
        raise ValueError(f"'doubts' is {doubts!r}, not a list of strings")
    return Cell(
        polygon,
        score=_finite(record.get("score", 1.0), "score"),
        row=_whole(record.get("row", 0), "row", least=0),
        col=_whole(record.get("col", 0), "col", least=0),
        rowspan=_whole(record.get("rowspan", 1), "rowspan", least=1),
        colspan=_whole(record.get("colspan", 1), "colspan", least=1),
        text=_text(record, "text"),
        text_score=None if text_score is None else _finite(text_score, "text_score"),
        value=_read_value(record.get("value")),
        doubts=tuple(doubts),
        read_text=_text(record, "read_text"),
        checked=record.get("checked") is True,
        page=None if record.get("page") is None else _whole(record["page"], "page", least=1),
    )


def _read_value(value: object) -> Decimal | date | None:
    """Anything else is a field of the user's own, which earlier results were free to have."""
    if isinstance(value, str) and re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", value):
        return date.fromisoformat(value)
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", value):
        return Decimal(value)
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return Decimal(repr(value))
    return None


def _text(record: dict[str, Any], name: str) -> str | None:
    if not isinstance(text := record.get(name), str | None):
        raise ValueError(f"'{name}' is {text!r}, not a string")
    return text


def _finite(value: object, name: str) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError(f"'{name}' is {value!r}, not a number")
    return float(value)


def _whole(value: object, name: str, least: int) -> int:
    number = _finite(value, name)
    if not number.is_integer() or number < least:
        raise ValueError(f"'{name}' is {value!r}, not a whole number of {least} or more")
    return int(number)
