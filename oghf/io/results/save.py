"""From a file's name to its writer. Writers are imported on use: each brings a library that is slow to load."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.errors import InputError
from oghf.io.stamps import identity_of

if TYPE_CHECKING:
    from oghf.document import Document

FORMATS = ("json", "xlsx", "csv", "html", "md", "png")


def save(document: Document, path: Path) -> list[Path]:
    writers = plan_files(document, path)
    source = identity_of(document.path) if document.path else None
    for target in writers:
        if source and identity_of(target) == source:
            raise InputError(f"{target}: is the input, which is never overwritten; choose another name")
    for target, write in writers.items():
        try:
            write(target)
        except InputError as error:
            if str(error).startswith(str(target)):
                raise
            raise InputError(f"{target}: cannot be written ({error})") from error
    return list(writers)


def plan_files(document: Document, path: Path) -> dict[Path, Callable[[Path], None]]:
    """Return each file that saving under this name makes, with its writer. `path` itself is always the first."""
    match path.suffix.lower():
        case ".json":
            from oghf.io.results.json_format import write_json

            return {path: partial(write_json, document)}
        case ".xlsx":
            from oghf.io.results.xlsx_format import write_xlsx

            return {path: partial(write_xlsx, document)}
        case ".html" | ".htm":
            from oghf.io.results.html_format import write_html

            return {path: partial(write_html, document)}
        case ".md":
            from oghf.io.results.markdown_format import write_markdown

            return {path: partial(write_markdown, document)}
        case ".csv":
            from oghf.io.results.csv_format import write_csv

            parts = {f"table{n}": partial(write_csv, table) for n, table in enumerate(document.tables, 1)}
            return _beside(path, parts) or {path: partial(write_csv, None)}
        case ".png":
            from oghf.io.results.overlay import write_overlay

            return _beside(path, {f"page{page.number}": partial(write_overlay, page) for page in document.pages})
    raise InputError(f"{path}: the name must end in one of {', '.join('.' + name for name in FORMATS)}")


def _beside(path: Path, parts: dict[str, partial[None]]) -> dict[Path, Callable[[Path], None]]:
    return {
        path.with_suffix(f".{part}{path.suffix}") if position else path: write
        for position, (part, write) in enumerate(parts.items())
    }
