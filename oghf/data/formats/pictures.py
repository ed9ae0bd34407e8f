"""A labelled picture as a viewer shows it: its size, its EXIF rotation, and a copy that other tools see alike."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pillow_heif
from PIL import ExifTags, Image, ImageOps

from oghf.arrays import Points
from oghf.data.formats.faults import Fault
from oghf.io.sources.pillow_open import open_picture

pillow_heif.register_heif_opener()

PICTURE_SUFFIXES = frozenset(
    f".{kind}"
    for kind in ("avif", "bmp", "gif", "heic", "heif", "jfif", "jp2", "jpeg", "jpg", "png", "tif", "tiff", "webp")
)
_JPEG = (".jpg", ".jpeg")
_READ_EVERYWHERE = {
    "JPEG": _JPEG,
    "MPO": _JPEG,
    "PNG": (".png",),
    "BMP": (".bmp",),
    "WEBP": (".webp",),
    "TIFF": (".tif", ".tiff"),
}


@dataclass(frozen=True)
class Frame:
    """A picture as a viewer shows it. A size of 0 is unknown."""

    width: int
    height: int
    orientation: int = 1  # EXIF's: 5 to 8 swap the sides
    kind: str | None = None  # Pillow's name for the file's format

    @property
    def portable_suffixes(self) -> tuple[str, ...]:
        """The suffixes under which training tools see the file as a viewer does. Only JPEG's rotation is safe."""
        suffixes = _READ_EVERYWHERE.get(self.kind or "", ())
        return suffixes if self.orientation == 1 or suffixes == _JPEG else ()

    def from_stored(self, polygon: Points) -> Points:
        """Move points from the stored pixels to the shown ones, for orientations 5 to 8."""
        x, y = polygon[:, 1], polygon[:, 0]
        return np.column_stack(
            [self.width - x if self.orientation in (6, 7) else x, self.height - y if self.orientation in (7, 8) else y]
        )


def read_frame(path: Path, content: bytes | None = None) -> Frame:
    """Read only the header of the picture at `path`, or of `content` where a label file embeds it."""
    try:
        with open_picture(path if content is None else io.BytesIO(content)) as picture:
            # The base method, since PNG's own decodes every pixel in search of a late EXIF chunk.
            orientation = Image.Image.getexif(picture).get(ExifTags.Base.Orientation, 1)
            width, height = picture.size
            if orientation not in range(1, 9):
                return Frame(width, height, kind=picture.format)
            if orientation >= 5 and picture.format != "TIFF":  # Pillow reports a TIFF's size turned already
                width, height = height, width
            return Frame(width, height, int(orientation), picture.format)
    except Image.UnidentifiedImageError:
        raise Fault(f"{path.name} is not a picture, or is damaged") from None
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise Fault(f"the picture {path.name} cannot be read: {error}") from None


def upright_png(content: bytes) -> bytes:
    """Encode a picture again without loss, turned as a viewer shows it."""
    encoded = io.BytesIO()
    try:
        with open_picture(io.BytesIO(content)) as picture:
            upright = ImageOps.exif_transpose(picture)
            if upright.mode not in ("1", "L", "LA", "I;16", "P", "RGB", "RGBA"):
                upright = upright.convert("RGB")
            upright.save(encoded, "PNG", compress_level=3)
    except (OSError, SyntaxError, ValueError) as error:
        raise Fault(f"the picture cannot be decoded: {error}") from None
    return encoded.getvalue()
