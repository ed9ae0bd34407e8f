"""The pixels of results' pages. Only files that a worker has read, and lived, are decoded in the server."""

import io
from functools import lru_cache, partial
from pathlib import Path
from threading import Lock

from PIL import Image as Pillow

from oghf.arrays import Image
from oghf.document import Document, Page
from oghf.errors import InputError
from oghf.io.sources.pages import read_page
from oghf.io.stamps import Stamp, stamp_of
from oghf.serve.refusal import Refusal

PAGE_SIDE, CELL_SIDE = 4000, 1200  # the most pixels that are sent
_decoding = Lock()  # the page and its first cell are asked for together, and need one decoding


def picture_of(source: Path | None, document: Document, page: Page) -> Image:
    if source is None:
        raise Refusal(404, f"{document.source}: is not in the folder; copy it there to see its pages")
    try:
        with _decoding:
            image = _decoded(source, stamp_of(source), page.number)
    except InputError as error:
        raise InputError(str(error).replace(str(source), source.name)) from error
    except (IndexError, EOFError) as error:
        raise InputError(f"{source.name}: has no page {page.number}") from error
    if image.shape[:2] != (page.height, page.width):
        sizes = f"{image.shape[1]} x {image.shape[0]} pixels, and its result is for {page.width} x {page.height}"
        raise InputError(f"{source.name}: has {sizes}")
    return image


def attach_pictures(document: Document, source: Path | None) -> None:
    """Let the writers that show the pages fetch them."""
    for page in document.pages if source else []:
        page.reload = partial(picture_of, source, document, page)
        for table in page.tables:
            table.reload = page.reload


def as_jpeg(image: Image, longest_side: int) -> bytes:
    picture, file = Pillow.fromarray(image), io.BytesIO()
    picture.thumbnail((longest_side, longest_side))
    picture.save(file, "JPEG", quality=90, subsampling=0)
    return file.getvalue()


@lru_cache(maxsize=2)
def _decoded(source: Path, _version: Stamp, number: int) -> Image:
    return read_page(source, number)
