"""Reads a JPEG that stops early, as viewers do. Pillow's switch for that is global, and says nothing of the loss."""

import io

import numpy as np
from PIL import Image as Pillow

from oghf.errors import InputError
from oghf.io.sources.pillow_open import open_picture

END_MARKER = b"\xff\xd9"
MOST_MISSING = 0.5  # of the rows: with so many gone, it is a failed download and not a photo
_FILLER = b"\x55" * 256


def completed(content: bytes, name: str) -> tuple[Pillow.Image, str | None]:
    """Return the picture, grey where it is missing, and what it lacks, if anything."""
    content = content.rstrip(b"\xff")  # half a marker
    picture, padded = (open_picture(io.BytesIO(content + tail + END_MARKER), ["JPEG"]) for tail in (b"", _FILLER))
    pixels = np.asarray(picture).reshape(picture.height, -1)
    # The decoder reads the filler only if it still wants data, and so shows the row at which the file stops.
    touched = np.flatnonzero((pixels != np.asarray(padded).reshape(pixels.shape)).any(axis=1))
    if not len(touched):
        return picture, None
    missing, loss = picture.height - int(touched[0]), "{} of its {} rows of pixels are missing"
    if picture.info.get("progressive"):  # each pass covers the whole picture, so only the first leaves rows blank
        drawn = np.flatnonzero((pixels != pixels[-1, -1]).any(axis=1))
        blank = picture.height - 1 - int(drawn.max(initial=-1)) if pixels[-1, -1] in (127, 128) else 0
        missing, loss = blank, loss if blank else "it lacks some of its detail"
    loss = loss.format(missing, picture.height)
    if missing >= MOST_MISSING * picture.height:
        raise InputError(f"{name}: the picture is damaged or cut short ({loss})")
    return picture, loss
