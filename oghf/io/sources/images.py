"""Picture files, arrays and Pillow images to RGB pixels, the way up that a viewer shows them."""

import ctypes
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import BinaryIO

import numpy as np
from PIL import ExifTags, TiffImagePlugin, UnidentifiedImageError
from PIL import Image as Pillow

from oghf.arrays import Array, Image
from oghf.errors import InputError, InputWarning
from oghf.io.sources.colour import to_eight_bits, to_rgb
from oghf.io.sources.limits import MAX_PAGES, MAX_PIXELS, check_size
from oghf.io.sources.pillow_open import open_picture
from oghf.io.sources.short_jpeg import completed

# EXIF orientation: whether to swap the axes, then the step down the rows and along the columns.
_ORIENTATIONS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}
_MAX_FRAMES = 10 * MAX_PAGES  # a TIFF states no count: its pages have to be walked
_PREVIEW_OR_MASK = 0b101  # bits of a TIFF frame's NewSubfileType


class PictureFile:
    """The pages of a picture file. Only TIFF has several: other formats' frames are animation, depth or previews."""

    def __init__(self, file: BinaryIO, kind: str, name: str) -> None:
        self._name, self._file, self._kind = name, file, kind
        if kind == "HEIF":
            from pillow_heif import register_heif_opener

            register_heif_opener()
        elif kind == "TIFF":
            _quieten_libtiff()
        with _decoding(name):
            self._picture = open_picture(file, formats=[kind])
            self._frames = self._tiff_pages() if kind == "TIFF" else [self._picture.tell()]

    def __len__(self) -> int:
        return len(self._frames)

    def pixels(self, number: int) -> Image:
        name = self._name if len(self) == 1 else f"{self._name}, page {number}"
        with _decoding(name):
            self._picture.seek(self._frames[number - 1])
            if self._kind == "TIFF" and self._picture.mode not in ("P", "PA"):
                self._picture.palette = None  # Pillow 11 and 12 keep another page's, and then cannot load this one
            picture, loss = self._whole_jpeg() if self._kind == "JPEG" else (self._picture, None)
        if loss:
            warnings.warn(f"{name}: the picture is cut short, and {loss}", InputWarning, stacklevel=1)
        return from_pillow(picture, name)

    def _whole_jpeg(self) -> tuple[Pillow.Image, str | None]:
        check_size(self._name, *self._picture.size)
        try:
            self._picture.load()
        except OSError as error:
            if "truncated" not in str(error):
                raise
            self._file.seek(0)
            return completed(self._file.read(), self._name)
        return self._picture, None

    def close(self) -> None:
        self._picture.close()

    def _tiff_pages(self) -> list[int]:
        frames: list[int] = []
        for frame in range(_MAX_FRAMES + 1):
            try:
                self._picture.seek(frame)
            except EOFError:
                return frames or [0]
            if not self._picture.getexif().get(ExifTags.Base.NewSubfileType, 0) & _PREVIEW_OR_MASK:
                frames.append(frame)
        raise InputError(f"{self._name}: is past the limit of {_MAX_FRAMES:,} pages in a TIFF file")


def from_pillow(picture: Pillow.Image, name: str) -> Image:
    check_size(name, *picture.size)
    with _decoding(name):
        picture.load()  # before asking the orientation: loading a TIFF applies it, and clears it
        pixels = to_rgb(_with_square_pixels(picture, name))
        swap, down, along = _ORIENTATIONS.get(_orientation(picture), (False, 1, 1))
    return np.ascontiguousarray((pixels.swapaxes(0, 1) if swap else pixels)[::down, ::along])


def from_array(array: Array, name: str) -> Image:
    """Accept grey, RGB or RGBA, as (height, width) or (height, width, channels), of any numeric type."""
    channels = 1 if array.ndim == 2 else array.shape[2] if array.ndim == 3 else 0
    if not 1 <= channels <= 4 or array.dtype.kind not in "buif":
        raise InputError(
            f"{name}: expected numbers shaped (height, width) or (height, width, 1 to 4), "
            f"not {array.dtype} shaped {array.shape}"
        )
    height, width = array.shape[:2]
    check_size(name, width, height)
    samples = to_eight_bits(array)
    return to_rgb(Pillow.fromarray(samples.reshape(height, width) if channels == 1 else samples))


def _orientation(picture: Pillow.Image) -> int:
    try:
        return int(picture.getexif().get(ExifTags.Base.Orientation, 1))
    except (SyntaxError, ValueError, TypeError, OSError, struct.error):
        return 1  # viewers, too, show a photo whose EXIF is damaged


def _with_square_pixels(picture: Pillow.Image, name: str) -> Pillow.Image:
    """A fax has half as many lines as columns to the inch, and viewers stretch it."""
    if isinstance(picture, TiffImagePlugin.TiffImageFile) and picture.mode == "1":
        across, down = (float(dots) for dots in picture.info.get("dpi", (1, 1)))
        if down > 0 and 1.5 < across / down < 2.5:
            size = picture.width, round(picture.height * across / down)
            check_size(name, *size)
            return picture.convert("L").resize(size, Pillow.Resampling.BILINEAR)
    return picture


@cache
def _quieten_libtiff() -> None:
    """It prints each fault to standard error, under a made-up file name, before Pillow raises the same fault."""
    with suppress(OSError, AttributeError):  # where it is linked in statically, its lines are only noise
        ctypes.CDLL(Pillow.core.__file__).TIFFSetErrorHandler(None)


@contextmanager
def _decoding(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"PIL\.")  # about metadata, and a size limit lower than ours
            yield
    except InputError:
        raise
    except Pillow.DecompressionBombError as error:
        raise InputError(f"{name}: is past the limit of {MAX_PIXELS // 10**6} megapixels") from error
    except UnidentifiedImageError as error:
        raise InputError(f"{name}: the picture is damaged or cut short (its header cannot be read)") from error
    except MemoryError as error:
        raise InputError(f"{name}: not enough memory to decode the picture") from error
    except Exception as error:  # decoders raise nearly every built-in type on damaged data
        raise InputError(f"{name}: the picture is damaged or cut short ({str(error).strip()})") from error
