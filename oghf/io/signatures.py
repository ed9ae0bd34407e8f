"""Tells the kind of a file from its first bytes, since extensions lie."""

import re
from pathlib import Path

HEAD_BYTES = 1024
OVERLAY_MARK = "Software", "oghf overlay"  # a PNG note, by which our own pictures are told from inputs

# Keys are Pillow's names for the formats. The first match counts.
_SIGNATURES = {
    "JPEG": rb"\xff\xd8\xff",
    "PNG": rb"\x89PNG",
    "WEBP": rb"RIFF....WEBP",
    "GIF": rb"GIF8[79]a",
    "TIFF": rb"II[*+]\x00|MM\x00[*+]",
    "BMP": rb"BM.{12}[\x0c-\x7c]\x00\x00\x00",
    "AVIF": rb"....ftyp(avi[fs]|m[is]f1.{4,20}avif)",
    "HEIF": rb"....ftyp(he[iv][cxms]|m[is]f1)",
    "JPEG2000": rb"\x00\x00\x00\x0cjP  |\xff\x4f\xff\x51",
    "PPM": rb"P[1-6]\s+(#[^\n]*\n\s*)*\d+\s+\d+\s",
    "PDF": rb"(.*[\r\n]|\xef\xbb\xbf)?\s*%PDF-\d",  # some servers put lines of their own first
}

SUFFIXES = frozenset(
    {".jpg", ".jpeg", ".jfif", ".png", ".webp", ".gif", ".tif", ".tiff", ".bmp", ".avif", ".heic", ".heif", ".pdf"}
)


def kind_of(head: bytes) -> str | None:
    return next((kind for kind, pattern in _SIGNATURES.items() if re.match(pattern, head, re.DOTALL)), None)


def head_of(path: Path) -> bytes:
    """The first bytes of an ordinary file, and none of anything else: opening a pipe would wait for ever."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(HEAD_BYTES)
    except OSError:
        return b""


def is_overlay(head: bytes) -> bool:
    return kind_of(head) == "PNG" and ("tEXt" + "\0".join(OVERLAY_MARK)).encode() in head


def is_result(head: bytes) -> bool:
    """Whether this is JSON as we write it."""
    return re.match(rb'\{"version": \d+, "source": ".*", "pages": \[', head) is not None
