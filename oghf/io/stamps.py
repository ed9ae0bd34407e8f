"""Tells files, and versions of one file, apart."""

import hashlib
from pathlib import Path

Stamp = tuple[int, int] | None


def stamp_of(path: Path) -> Stamp:
    """Size and time of the last change: cheap, and enough to notice a change while we run. None without a file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_size, status.st_mtime_ns


def digest_of(path: Path) -> str:
    """A hash of the content, for comparing between runs: copying tools keep a file's time, or change it idly."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while piece := file.read(1 << 20):
            digest.update(piece)
    return digest.hexdigest()


def digest_of_folder(folder: Path) -> str:
    """A hash of the names and contents of the files below it, without Python's caches and editors' hidden files."""
    names = sorted(path.relative_to(folder) for path in folder.rglob("[!.]*") if path.is_file())
    files = [(name.as_posix(), digest_of(folder / name)) for name in names if "__pycache__" not in name.parts]
    return hashlib.sha256(ascii(files).encode()).hexdigest()


def identity_of(path: Path) -> tuple[int, int] | Path | None:
    """Equal for two names of one file, through links and on file systems that ignore case. None without a file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()  # some network drives number nothing
