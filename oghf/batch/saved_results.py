"""From the files, folders and globs of a command line to the JSON results among them."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from oghf.errors import InputError
from oghf.io.signatures import head_of
from oghf.io.stamps import identity_of

_KEPT = re.compile(r"\.kept\d*\.")
_FIELD = re.compile(rb'"pages"\s*:\s*\[')  # near the start, even once an editor has indented or sorted the file


def find_results(names: Iterable[str]) -> tuple[list[Path], list[Exception]]:
    """As `find_inputs`. A search leaves out the copies that were kept of earlier results, which would count twice."""
    files: dict[object, Path] = {}
    errors: list[Exception] = []
    for name in names:
        path = os.path.expanduser(name)  # noqa: PTH111 (pathlib's raises on a name such as ~$a.json)
        if os.path.isdir(path):  # noqa: PTH112
            found = _matches(f"{glob.escape(path)}/**/*.json")
        elif name and (os.path.lexists(path) or not glob.has_magic(name)):
            found = [Path(path)]
        else:
            found = _matches(path)
        if not found:
            errors.append(InputError(f"{name}: no JSON result was found there"))
        for file in found:
            files.setdefault((file.name, identity_of(file) or file), file)
    return list(files.values()), errors


def _matches(pattern: str) -> list[Path]:
    paths = sorted(map(Path, glob.glob(pattern, recursive=True)))  # noqa: PTH207 (takes absolute patterns)
    return [path for path in paths if not _KEPT.search(path.name) and _FIELD.search(head_of(path))]
