"""What a result file holds, in short for the journal: enough to tell whether replacing it loses anything."""

from __future__ import annotations

import hashlib
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.io.stamps import digest_of

if TYPE_CHECKING:
    from oghf.document import Document

_PROPERTIES, _TIME_OF_WRITING = "docProps/core.xml", re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>")


def holdings_of(document: Document) -> str:
    """Return a word for each page, and for each table's box, grid and text: "3 3:box1 3:grid:5f0c 3:text:9a41"."""
    return " ".join(_words(document))


def in_format(holdings: str, suffix: str) -> str:
    """An overlay shows no text."""
    return " ".join(word for word in holdings.split() if ":text:" not in word) if suffix == "png" else holdings


def covers(new: str, old: str) -> bool:
    return set(old.split()) <= set(new.split())


def content_digest(path: Path) -> str:
    """Equal for two writings of one result, which in a workbook differ by their times."""
    if path.suffix.lower() == ".xlsx":
        with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as book, book.open(_PROPERTIES) as file:
            parts = [(part.filename, part.file_size, part.CRC) for part in book.infolist()]
            properties = _TIME_OF_WRITING.sub(b"", file.read(1 << 20))
            return short_hash(([part for part in parts if part[0] != _PROPERTIES], properties))
    return digest_of(path)[:16]


def short_hash(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]


def _words(document: Document) -> Iterator[str]:
    for page in document.pages:
        yield str(page.number)
        for position, table in enumerate(page.tables, 1):
            yield f"{page.number}:box{position}"
            grid = sorted((int(c.row), int(c.col), int(c.rowspan), int(c.colspan)) for c in table.cells)
            texts = sorted((int(cell.row), int(cell.col), str(cell.text)) for cell in table.cells if cell.text)
            if grid:
                yield f"{page.number}:grid:{short_hash(grid)}"
            if texts:
                yield f"{page.number}:text:{short_hash(texts)}"
