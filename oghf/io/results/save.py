"""From a file's name to its writer. Writers are imported on use: each brings a library that is slow to load."""

from __future__ import annotations

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from oghf.errors import InputError
from oghf.io.stamps import identity_of

if TYPE_CHECKING:
    from oghf.document import Document
    from oghf.io.results.destination import Destination

FORMATS = ("json", "xlsx", "csv", "html", "md", "png")


def save(document: Document, path: Path, format: str | None = None) -> list[Path]:
    writers = plan_files(document, path, format)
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


def save_to_file(document: Document, file: IO[Any], format: str | None = None) -> None:
    """Nothing is written to the file unless all of it can be. It is left open."""
    name = getattr(file, "name", None)
    name = Path(name if isinstance(name, str) and name else "the file object")
    if format is None and not name.suffix:
        raise InputError(f"{name}: has no ending to tell the format by; give format as one of {', '.join(FORMATS)}")
    kind = _kind(name, format)
    write, *further = plan_files(document, name, format).values()
    if further:
        what = "table; use table.to_csv()" if kind == "csv" else "page; save to a path"
        raise InputError(f"{name}: there are {len(further) + 1}, and a {kind.upper()} file holds one {what}")
    is_text = isinstance(file, io.TextIOBase) or hasattr(file, "encoding")
    if is_text and kind in ("xlsx", "png"):
        raise InputError(f"{name}: is open for text, and {kind.upper()} needs a binary file")
    content = io.BytesIO()
    write(content)
    try:
        file.write(content.getvalue().decode("utf-8-sig") if is_text else content.getvalue())
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be written ({error})") from error


def _kind(path: Path, format: str | None) -> str:
    kind = (path.suffix if format is None else format).lower().removeprefix(".")
    if format is not None and kind not in FORMATS:
        raise InputError(f"format is {format!r}: expected one of {', '.join(FORMATS)}")
    return kind


def plan_files(document: Document, path: Path, format: str | None = None) -> dict[Path, Callable[[Destination], None]]:
    """Return each file that saving under this name makes, with its writer. `path` itself is always the first."""
    match "." + _kind(path, format):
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
            from oghf.values.pages import pages_as_printed

            pages = pages_as_printed(document)
            return _beside(path, {f"page{page.number}": partial(write_overlay, page) for page in pages})
    raise InputError(f"{path}: the name must end in one of {', '.join('.' + name for name in FORMATS)}")


def _beside(path: Path, parts: dict[str, partial[None]]) -> dict[Path, Callable[[Destination], None]]:
    return {
        path.with_suffix(f".{part}{path.suffix}") if position else path: write
        for position, (part, write) in enumerate(parts.items())
    }
