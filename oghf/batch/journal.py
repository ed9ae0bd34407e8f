"""What a results folder holds, and what it was made from: a JSON object a line, the last for a stem counting.

Lines are only ever appended, so an interruption costs at most the last, and runs can share a folder.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from oghf.errors import InputError

NAME = ".oghf-journal.jsonl"
VERSION = 1


@dataclass(frozen=True)
class Entry:
    stem: str  # of the results
    input: str  # relative to the folder, so that the two can move together
    digest: str  # of the input; empty if it changed while it was read
    settings: str  # empty until every file is written
    files: list[str]


class Journal:
    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME
        self._position = 0

    def read_new(self) -> Iterator[Entry]:
        """Yield the entries added since the last call, by this run or another."""
        if not self._path.exists():
            return
        with self._path.open("rb") as file:
            file.seek(self._position)
            lines = file.readlines()
        for line in lines:
            if line.endswith(b"\n"):
                self._position += len(line)
                if entry := self._parse(line):
                    yield entry

    def add(self, entry: Entry) -> None:
        with self._path.open("ab") as file:
            # The first line break closes a line that a crash cut short.
            file.write(f"\n{json.dumps({'version': VERSION, **asdict(entry)})}\n".encode())

    def _parse(self, line: bytes) -> Entry | None:
        try:
            record = json.loads(line)
            version = record["version"]
            if version == VERSION:
                texts = (str(record[name]) for name in ("stem", "input", "digest", "settings"))
                stem, source, digest, settings = texts
                entry = Entry(stem, source, digest, settings, [str(name) for name in record["files"]])
                stays_inside = all(Path(name).name == name for name in (f"{stem}.json", *entry.files))
                return entry if stays_inside else None
        except (ValueError, KeyError, TypeError):
            return None  # a damaged line costs only the work of making its result again
        raise InputError(f"{self._path}: has version {version!r}, and this oghf reads {VERSION}; use another folder")
