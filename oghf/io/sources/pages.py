"""Any input as a run of pages, decoded one at a time."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
from PIL import Image as Pillow

from oghf.arrays import Array, Image
from oghf.errors import InputError
from oghf.io.signatures import HEAD_BYTES, kind_of
from oghf.io.sources.images import PictureFile, from_array, from_pillow
from oghf.io.sources.page_ranges import Pages, choose_pages, parse_ranges
from oghf.io.stamps import Stamp, stamp_of

if TYPE_CHECKING:
    from oghf.io.sources.pdf import PdfFile
    from oghf.text.words import Word

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO | Array | Pillow.Image


@dataclass
class SourcePage:
    number: int
    total: int  # how many pages were chosen
    image: Image
    words: Sequence[Word] = ()  # a PDF's own text
    reload: Callable[[], Image] | None = None  # given where there are several pages, so that none need be kept


def path_of(source: Source) -> Path | None:
    return Path(os.path.expanduser(source)) if isinstance(source, str | os.PathLike) else None  # noqa: PTH111


def name_of(source: Source) -> str:
    """What messages call the input."""
    if isinstance(source, np.ndarray):
        return "<array>"
    return "<image>" if isinstance(source, Pillow.Image) else str(path_of(source) or "<bytes>")


def read_pages(source: Source, pages: Pages = None, *, words: bool = True) -> Iterator[SourcePage]:
    ranges, name = parse_ranges(pages), name_of(source)
    if isinstance(source, np.ndarray | Pillow.Image):
        choose_pages(ranges, 1, name)
        yield SourcePage(
            1, 1, from_array(source, name) if isinstance(source, np.ndarray) else from_pillow(source, name)
        )
        return
    stored = path_of(source) or _bytes_of(source)
    with _open(stored) as file:
        numbers = choose_pages(ranges, len(file), name)
        again = _reader(stored)
        for number in numbers:
            own_text = file.words(number) if words and not isinstance(file, PictureFile) else []
            reload = partial(again, number) if len(numbers) > 1 else None
            yield SourcePage(number, len(numbers), file.pixels(number), own_text, reload)


def read_page(stored: Path | bytes, number: int) -> Image:
    with _open(stored) as file:
        return file.pixels(number)


def _bytes_of(source: object) -> bytes:
    content = source.read() if hasattr(source, "read") and not isinstance(source, io.TextIOBase) else source
    if not isinstance(content, bytes | bytearray | memoryview):
        raise InputError(
            f"cannot read a {type(source).__name__}: give one path, bytes, a binary file, an array or a PIL image"
        )
    return bytes(content)


@contextmanager
def _open(stored: Path | bytes) -> Iterator[PictureFile | PdfFile]:
    name = name_of(stored)
    with io.BytesIO(stored) if isinstance(stored, bytes) else _open_file(stored) as stream:
        head = stream.read(HEAD_BYTES)
        stream.seek(0)
        kind = kind_of(head)
        if kind is None:
            cause = "not a PDF, JPEG, PNG, WebP, HEIC, TIFF, BMP or GIF file" if head else "the file is empty"
            raise InputError(f"{name}: {cause}")
        file: PictureFile | PdfFile
        if kind == "PDF":
            from oghf.io.sources import pdf

            file = pdf.PdfFile(stream, name)
        else:
            file = PictureFile(stream, kind, name)
        with closing(file):
            yield file


def _open_file(path: Path) -> BinaryIO:
    try:
        if path.is_file() or path.is_dir() or not path.exists():  # opening a pipe can wait for ever
            return path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except ValueError as error:
        raise InputError(f"{str(path)!r}: not a file name") from error
    raise InputError(f"{path}: is a pipe or a device, not a file")


def _reader(stored: Path | bytes) -> Callable[[int], Image]:
    if isinstance(stored, bytes):
        return partial(read_page, stored)
    return partial(_read_again, stored.absolute(), stamp_of(stored))


def _read_again(path: Path, stamp: Stamp, number: int) -> Image:
    if stamp_of(path) != stamp:
        raise InputError(f"{path}: has changed or gone since its tables were found")
    return read_page(path, number)
