"""What a results folder holds, and what it was made from: a JSON object a line, the last for a stem counting.

Lines are only ever appended, so an interruption costs at most the last, and runs can share a folder.
"""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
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
    # Lines may lack these two. Their files may then hold anything.
    digests: dict[str, str] = field(default_factory=dict)  # of each file as it was written
    holdings: dict[str, str] = field(default_factory=dict)  # of each format's files; see holdings.py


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

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs from storing results meanwhile, where the system and the disk have locks."""
        with self._path.open("ab") as file:
            with suppress(ImportError, OSError):
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX)
            yield

    def _parse(self, line: bytes) -> Entry | None:
        try:
            record = json.loads(line)
            version = record["version"]
            if version == VERSION:
                texts = (str(record[name]) for name in ("stem", "input", "digest", "settings"))
                stem, source, digest, settings = texts
                digests, holdings = (_texts(record.get(name, {})) for name in ("digests", "holdings"))
                entry = Entry(stem, source, digest, settings, list(map(str, record["files"])), digests, holdings)
                stays_inside = all(Path(name).name == name for name in (f"{stem}.json", *entry.files))
                return entry if stays_inside else None
        except (ValueError, KeyError, TypeError, AttributeError):
            return None  # a damaged line costs only the work of making its result again
        raise InputError(f"{self._path}: has version {version!r}, and this oghf reads {VERSION}; use another folder")


def _texts(record: dict[str, object]) -> dict[str, str]:
    """Formats mostly hold the same, and a long journal stays in memory: equal texts are stored once."""
    return {sys.intern(key): sys.intern(str(value)) for key, value in record.items()}
