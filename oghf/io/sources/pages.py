"""Any input as a run of pages, decoded one at a time."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, get_args

import numpy as np
from PIL import Image as Pillow

from oghf.arrays import Array, Image
from oghf.errors import InputError
from oghf.io.signatures import HEAD_BYTES, kind_of
from oghf.io.sources.content import Content, TextSource, only_pixels
from oghf.io.sources.images import PictureFile, from_array, from_pillow
from oghf.io.sources.page_ranges import Pages, choose_pages, parse_ranges
from oghf.io.stamps import Stamp, stamp_of

if TYPE_CHECKING:
    from oghf.io.sources.pdf.file import PdfFile

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO | Array | Pillow.Image

_LARGEST_KEPT = 12_000_000  # bytes of a PDF: about those of one page's pixels


class SourcePage:
    """A page, with the fields of its `Content`. A PDF's is drawn when its `image` is first used."""

    def __init__(
        self, number: int, total: int, size: tuple[int, int], content: Content, draw: Callable[[], Image]
    ) -> None:
        self.number, self.total = number, total  # how many pages were chosen
        self.size = self.width, self.height = size
        self.words, self.rules, self.fills, self.pictures, self.pixels_per_point = content
        self.reload: Callable[[], Image] | None = None  # given where the pixels need not be kept
        self._draw = draw

    @classmethod
    def of_picture(cls, image: Image, number: int = 1, total: int = 1) -> SourcePage:
        height, width = image.shape[:2]
        return cls(number, total, (width, height), only_pixels(width, height), partial(np.asarray, image))

    @cached_property
    def image(self) -> Image:
        return self._draw()


def path_of(source: Source) -> Path | None:
    return Path(os.path.expanduser(source)) if isinstance(source, str | os.PathLike) else None  # noqa: PTH111


def name_of(source: Source) -> str:
    """What messages call the input."""
    if isinstance(source, np.ndarray):
        return "<array>"
    return "<image>" if isinstance(source, Pillow.Image) else str(path_of(source) or "<bytes>")


def read_pages(
    source: Source, pages: Pages = None, *, words: bool = True, text: TextSource = "auto"
) -> Iterator[SourcePage]:
    """Without `words`, a PDF's pages are mere pictures. `text="pdf"` trusts an OCR layer, and "ocr" no text."""
    if text not in get_args(TextSource):
        raise InputError(f"text is {text!r}: expected 'auto', 'pdf' or 'ocr'")
    ranges, name = parse_ranges(pages), name_of(source)
    if isinstance(source, np.ndarray | Pillow.Image):
        choose_pages(ranges, 1, name)
        yield SourcePage.of_picture(
            from_array(source, name) if isinstance(source, np.ndarray) else from_pillow(source, name)
        )
        return
    stored = path_of(source) or _bytes_of(source)
    with _open(stored) as file:
        numbers = choose_pages(ranges, len(file), name)
        again = reloader(stored)
        if len(numbers) == 1 and not isinstance(file, PictureFile) and (kept := file.stored(_LARGEST_KEPT)):
            again = partial(_read_kept, kept, name)  # so that a lone page outlives its file, as a picture does
        at_hand = [file]
        try:
            for number in numbers:
                if isinstance(file, PictureFile):
                    page = SourcePage.of_picture(file.pixels(number), number, len(numbers))
                else:
                    width, height, content = file.content(number, text if words else None)
                    draw = partial(_draw, at_hand, again, number)
                    page = SourcePage(number, len(numbers), (width, height), content, draw)
                if len(numbers) > 1 or again.func is _read_kept:
                    page.reload = partial(again, number)
                yield page
        finally:
            at_hand.clear()


def page_numbers(source: Source, pages: Pages = None) -> list[int]:
    """Return the chosen pages that the source has. Nothing is decoded."""
    ranges, name = parse_ranges(pages), name_of(source)
    if isinstance(source, np.ndarray | Pillow.Image):
        return choose_pages(ranges, 1, name)
    with _open(path_of(source) or _bytes_of(source)) as file:
        return choose_pages(ranges, len(file), name)


def _draw(at_hand: list[PictureFile | PdfFile], again: Callable[[int], Image], number: int) -> Image:
    return at_hand[0].pixels(number) if at_hand else again(number)


def _read_kept(content: bytes, name: str, number: int) -> Image:
    with _open(content, name) as file:
        return file.pixels(number)


def read_image(path: Path) -> Image:
    """Return the first page of any file that `oghf extract` reads."""
    return read_page(path, 1)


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
def _open(stored: Path | bytes, name: str = "") -> Iterator[PictureFile | PdfFile]:
    name = name or name_of(stored)
    with io.BytesIO(stored) if isinstance(stored, bytes) else _open_file(stored) as stream:
        head = stream.read(HEAD_BYTES)
        stream.seek(0)
        kind = kind_of(head)
        if kind is None:
            cause = "not a PDF, JPEG, PNG, WebP, HEIC, TIFF, BMP or GIF file" if head else "the file is empty"
            raise InputError(f"{name}: {cause}")
        file: PictureFile | PdfFile
        if kind == "PDF":
            from oghf.io.sources.pdf import file as pdf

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


def reloader(stored: Path | bytes) -> partial[Image]:
    """Return a function from a page's number to its pixels, which refuses a file that has changed since."""
    if isinstance(stored, bytes):
        return partial(read_page, stored)
    return partial(_read_again, stored.absolute(), stamp_of(stored))


def _read_again(path: Path, stamp: Stamp, number: int) -> Image:
    if stamp_of(path) != stamp:
        raise InputError(f"{path}: has changed or gone since its tables were found")
    return read_page(path, number)
