"""The one place where the bytes of a label file become text."""

import json
import re
from pathlib import Path

from oghf.data.formats.faults import Fault

_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def read_text(path: Path, fallback: str | None = None) -> str:
    """Return the file's text with plain line feeds.

    UTF-8, -16 and -32 are recognised, with or without a byte-order mark. A code page cannot be told from its bytes,
    so it is used only where XML declares it or the caller names it as `fallback`.
    """
    data = path.read_bytes()
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        declared = _XML_ENCODING.match(data)
        text = _decode_code_page(data, [declared[1].decode() if declared else None, fallback], error.start)
    # DOS tools end a file with Ctrl-Z, and joining files leaves byte-order marks inside.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a\x00")


def _decode_code_page(data: bytes, encodings: list[str | None], first_bad_byte: int) -> str:
    for encoding in filter(None, encodings):
        try:
            return data.decode(encoding)
        except (UnicodeError, LookupError):
            continue
    raise Fault(
        f"byte 0x{data[first_bad_byte]:02x} is not UTF-8; save the file as UTF-8, or name its --encoding",
        len(data[: first_bad_byte + 1].splitlines()),
    )
