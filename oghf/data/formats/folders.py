"""Finding label files, and the picture that a label file means."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePosixPath

from oghf.data.formats.faults import Fault
from oghf.data.formats.pictures import PICTURE_SUFFIXES
from oghf.errors import InputError
from oghf.io.signatures import head_of, is_overlay

_SPLITS = {"train": "train", "training": "train", "val": "val", "valid": "val", "validation": "val", "test": "test"}
_SOURCE_SUFFIXES = PICTURE_SUFFIXES | {".pdf"}
_SYSTEM_FOLDERS = ("__MACOSX", "lost+found", "System Volume Information", "$RECYCLE.BIN")


def comparable(name: str) -> str:
    """Return a file name without the differences that a move between Windows, macOS and Linux makes or hides."""
    return unicodedata.normalize("NFC", name).casefold()


def walk(folder: Path) -> list[Path]:
    """Return the files under `folder`, sorted, without hidden ones. Links to folders are followed, once each."""
    files: list[Path] = []
    seen: set[Path] = set()
    for parent, children, names in os.walk(folder, onerror=_unless_missing, followlinks=True):
        if (real := Path(parent).resolve()) in seen:
            children.clear()
            continue
        seen.add(real)
        children[:] = sorted(name for name in children if not name.startswith(".") and name not in _SYSTEM_FOLDERS)
        files += (Path(parent, name) for name in sorted(names) if not name.startswith("."))
    return files


def _unless_missing(error: OSError) -> None:
    """Stop at a folder that cannot be listed: passing over it would drop its labels without a word."""
    if not isinstance(error, FileNotFoundError):
        raise InputError(f"{error.filename}: {error.strerror}") from error


def is_picture(path: Path) -> bool:
    return path.suffix.lower() in PICTURE_SUFFIXES


def split_named(names: Iterable[str]) -> str | None:
    """Return the split that the last telling name stands for: `valid`, `train2017`, `instances_val`."""
    words = [word for name in names for word in re.findall(r"[a-z]+", name.lower())]
    return next((_SPLITS[word] for word in reversed(words) if word in _SPLITS), None)


class PictureFinder:
    """Looks where the usual layouts keep pictures, then anywhere under `root`. Each folder is listed once."""

    def __init__(self, root: Path, images: Path | None = None) -> None:
        self._root = images or root
        self.images = images
        self._listings: dict[Path | None, dict[str, list[Path]]] = {}
        self._usual: dict[Path, list[Path]] = {}

    def find_source(self, result: Path, name: str) -> Path | None:
        """Return the picture or PDF of this name. The overlay beside a result may have the same, and is not it."""
        return self._find(result, [name], lambda path: not is_overlay(head_of(path)))

    def find(self, label_file: Path, names: Iterable[str]) -> Path | None:
        """Return the picture of the first of `names` that has one. A name may be a path, or lack its suffix."""
        return self._find(label_file, names, is_picture)

    def _find(self, label_file: Path, names: Iterable[str], fits: Callable[[Path], bool]) -> Path | None:
        if label_file not in self._usual:
            self._usual = {label_file: list(self._usual_folders(label_file))}
        folders = self._usual[label_file]
        for name in filter(None, names):
            stated = PurePosixPath(name.replace("\\", "/"))
            for folder in (*(folder / stated.parent for folder in folders), *folders, None):
                if found := self._look_in(folder, stated, fits):
                    return found
        return None

    def _usual_folders(self, label_file: Path) -> Iterator[Path]:
        here = label_file.parent
        own_name = here.name or Path.cwd().name
        above = Path(os.path.normpath(here / ".."))
        subset = label_file.stem.removeprefix("instances_")  # annotations/instances_val2017.json goes with val2017/
        if self.images:
            yield from (self.images / subset, self.images / own_name, self.images)
            return
        yield from (here, here / "images" / subset, here / subset, here / "images")
        yield from (above / "images" / subset, above / subset, above / "images", above / "JPEGImages", above)
        yield Path(os.path.normpath(above / ".." / "images" / own_name))

    def _look_in(self, folder: Path | None, stated: PurePosixPath, fits: Callable[[Path], bool]) -> Path | None:
        listing = self._listing(folder)
        stem = stated.stem if stated.suffix.lower() in _SOURCE_SUFFIXES else stated.name
        same_stem = list(filter(fits, listing.get(comparable(stem), [])))
        found = (
            [path for path in same_stem if path.name == stated.name]
            or [path for path in same_stem if comparable(path.name) == comparable(stated.name)]
            or same_stem
        )
        if len(found) > 1:
            raise Fault(f"{stated.name} could be {found[0]} or {found[1]}")
        return found[0] if found else None

    def _listing(self, folder: Path | None) -> dict[str, list[Path]]:
        """Return a folder's pictures and PDFs by their stems; for `None`, all those under the root."""
        if folder not in self._listings:
            try:
                files = walk(self._root) if folder is None else sorted(folder.iterdir())
            except (OSError, ValueError):  # most candidates do not exist
                files = []
            listing = self._listings[folder] = defaultdict(list)
            for file in (file for file in files if file.suffix.lower() in _SOURCE_SUFFIXES):
                listing[comparable(file.stem)].append(Path(os.path.normpath(file)))
        return self._listings[folder]
