"""From the files, folders and globs of a command line to the files to read."""

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from oghf.errors import InputError
from oghf.io.signatures import SUFFIXES, head_of, is_overlay, kind_of
from oghf.io.stamps import identity_of


def find_inputs(names: Iterable[str]) -> tuple[list[Path], list[Exception]]:
    """Return each file once, in the order given, and an error for each name or folder that gave none."""
    files: dict[object, Path] = {}
    errors: list[Exception] = []
    for name in names:
        path = Path(os.path.expanduser(name))  # noqa: PTH111 (pathlib's raises on a name such as ~$scan.pdf)
        if not name:
            found, lack = [], "an input's name is empty"
        elif os.path.isdir(path):  # noqa: PTH112 (pathlib's raises on a name that is too long)
            found, lack = list(_walk(path, errors)), f"{name}: the folder holds no picture or PDF"
        elif os.path.lexists(path) or not glob.has_magic(name):  # scan[1].jpg is a name before it is a pattern
            found, lack = [path], ""
        else:
            found, lack = list(_matches(str(path), errors)), f"{name}: matches no picture or PDF"
        if not found:
            errors.append(InputError(lack))
        for file in found:
            # A link under another name is a further input: its owner expects a result of that name.
            files.setdefault((file.name, identity_of(file) or file), file)
    return list(files.values()), errors


def _matches(pattern: str, errors: list[Exception]) -> Iterator[Path]:
    for path in sorted(map(Path, glob.glob(pattern, recursive=True))):  # noqa: PTH207 (takes absolute patterns)
        if path.is_dir():
            yield from _walk(path, errors)
        elif _is_input(path):
            yield path


def _walk(folder: Path, errors: list[Exception]) -> Iterator[Path]:
    """Hidden names are passed over: among them are the ._photo.jpg files that macOS leaves, which are no pictures."""
    for parent, folders, files in os.walk(folder, onerror=errors.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from filter(_is_input, (Path(parent, name) for name in sorted(files) if not name.startswith(".")))


def _is_input(path: Path) -> bool:
    """By name, so that a broken picture is reported, or by content, so that a misnamed one is read."""
    head = head_of(path)
    return (path.suffix.lower() in SUFFIXES or kind_of(head) is not None) and not is_overlay(head)
