"""The pages of a long file that are read already, a file each, until the last is done and they are put together.

They are stored exactly, unlike the rounded result JSON, so that a result is the same however its pages were shared out.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from warnings import warn

import numpy as np

from oghf.assembly import Progress, assembled, give_picture
from oghf.document import Cell, Document, Page, Table
from oghf.errors import InputWarning
from oghf.io.sources.pages import reloader
from oghf.messages import warnings_to

VERSION = 1
_KINDS: dict[str, type] = {kind.__name__: kind for kind in (Page, Table, Cell)}
_PIXELS = ("image", "reload")


class SavedPage(NamedTuple):
    page: Page
    warnings: list[list[str]]  # each cut at the input's path, which differs from machine to machine


def page_file(folder: Path, number: int) -> Path:
    return folder / f"{number}.json"


def read_and_save(pages: Iterator[Page], source: Path, folder: Path) -> Iterator[SavedPage]:
    """Save each page as it is read. One that is not saved, or only in part, costs no more than reading it again."""
    while True:
        said: list[str] = []
        with warnings_to(said.append):
            page = next(pages, None)
        if page is None:
            return
        warnings = [message.split(str(source)) for message in said]
        content = json.dumps({"version": VERSION, "warnings": warnings, "page": _plain(page)})
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            page_file(folder, page.number).write_text(content, "ascii")
        yield SavedPage(page, warnings)


def gather_pages(
    source: Path,
    numbers: Sequence[int],
    read: Callable[[Sequence[int]], Iterator[Page]],
    folder: Path,
    progress: Progress | None,
) -> Document:
    """Put the pages together, reading those that `folder` lacks, and give each page's warnings."""
    reload = reloader(source)
    found = {number: saved for number in numbers if (saved := _load(folder, number))}
    if missing := [number for number in numbers if number not in found]:
        for saved in read_and_save(read(missing), source, folder):
            found[saved.page.number] = saved
            if progress:
                progress(len(found), len(numbers))
    for page, warnings in (found[number] for number in numbers):
        give_picture(page, None, partial(reload, page.number))
        for parts in warnings:
            warn(str(source).join(parts), InputWarning, stacklevel=1)
    return assembled(source, (found[number].page for number in numbers))


def _load(folder: Path, number: int) -> SavedPage | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(page_file(folder, number).read_bytes(), object_hook=_restored)
        if record["version"] == VERSION and isinstance(record["page"], Page):
            return SavedPage(record["page"], record["warnings"])
    return None


def _plain(value: Any) -> Any:
    if isinstance(value, Page | Table | Cell):
        names = (field.name for field in fields(value) if field.init and field.name not in _PIXELS)
        return {"kind": type(value).__name__, "fields": {name: _plain(getattr(value, name)) for name in names}}
    if isinstance(value, np.ndarray | np.generic):
        return {"kind": "array", "dtype": value.dtype.name, "items": value.tolist()}
    if isinstance(value, tuple):
        return {"kind": "tuple", "items": [_plain(item) for item in value]}
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _restored(record: dict[str, Any]) -> Any:
    match record.get("kind"):
        case None:
            return record
        case "array":
            return np.array(record["items"], record["dtype"])[()]  # which unwraps a scalar
        case "tuple":
            return tuple(record["items"])
        case kind:
            return _KINDS[kind](**record["fields"])
