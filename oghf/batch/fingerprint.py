"""One fingerprint of everything that decides a result, the input apart: a batch resumes only while it is the same."""

import hashlib
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

from oghf.io.stamps import digest_of, digest_of_folder

_PACKAGE = Path(__file__).resolve().parents[1]
_LIBRARIES = (
    "babel",
    "numpy",
    "onnxruntime",
    "opencv-python",
    "pillow",
    "pillow-heif",
    "pypdfium2",
    "rapidocr",
    "shapely",
)


def fingerprint(models: Iterable[Path], options: object) -> str:
    """`options` counts by its `repr`."""
    parts = _program(), [digest_of(model.expanduser()) for model in models], options
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def digest_of_code() -> str:
    """The same for a clone and for the wheel built from it, which holds further files."""
    names = sorted(path.relative_to(_PACKAGE) for kind in ("[!.]*.py", "*.onnx") for path in _PACKAGE.rglob(kind))
    return hashlib.sha256(ascii([(name.as_posix(), digest_of(_PACKAGE / name)) for name in names]).encode()).hexdigest()


@cache
def _program() -> list[str | None]:
    """Our code and shipped weights count by content, since a clone's version number outlives many changes."""
    return [digest_of_folder(_PACKAGE), *map(_version_of, _LIBRARIES)]


def _version_of(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:  # installed under another name, such as onnxruntime-gpu
        return None
