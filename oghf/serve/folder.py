"""The served folder as a list of documents: results, and inputs that have none yet.

A request names a document by an id that is looked up here, so no path is ever made from what a client sends. The one
exception, an upload's name, is reduced to a plain file name first.
"""

import filecmp
import hashlib
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, count
from pathlib import Path
from threading import RLock
from typing import NamedTuple

from oghf.batch.holdings import content_digest
from oghf.batch.journal import Entry, Journal
from oghf.batch.stems import Stems, other_stems, own_stem
from oghf.document import Document
from oghf.errors import InputError
from oghf.io.signatures import SUFFIXES, head_of, is_overlay, is_result, kind_of
from oghf.io.stamps import Stamp, digest_of, stamp_of
from oghf.serve.refusal import Refusal

PRIVATE = ".oghf-serve"  # hidden, so that the other commands do not take a first reading for a second result
_KEPT = re.compile(r"\.kept\d*\.json$")  # a result that `oghf extract` has moved aside for a newer one


class Summary(NamedTuple):
    source: str
    tables: int
    doubtful: int
    checked: bool

    @staticmethod
    def of(document: Document) -> "Summary":
        doubtful = sum(cell.doubtful for table in document.tables for cell in table.cells)
        return Summary(document.source, len(document.tables), doubtful, document.checked)


@dataclass(frozen=True)
class Item:
    stem: str
    name: str  # to show
    result: Path  # which is still to be written, if there is neither `summary` nor `fault`
    input: Path | None  # if it lies in the folder
    summary: Summary | None = None
    fault: str | None = None  # why the result cannot be opened

    @property
    def id(self) -> str:
        return hashlib.sha256(os.fsencode(self.stem)).hexdigest()[:16]

    @property
    def unread(self) -> bool:
        return self.summary is None and self.fault is None


_INPUT = True
_Content = Summary | str | bool  # of a result; a damaged result's fault; _INPUT; or False for any other file


class Folder:
    """Only its own files count: not those in subfolders, hidden ones, or links that lead out of it."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self.private = self.path / PRIVATE
        self.lock = RLock()
        self._journal = Journal(self.path)
        self._entries: dict[str, Entry] = {}
        self._files: dict[str, tuple[Stamp, _Content]] = {}
        self._items: dict[str, Item] = {}

    def scan(self) -> list[Item]:
        """Look at the folder again. Only new and changed files are opened."""
        with self.lock:
            entries = {entry.stem: entry for entry in self._journal.read_new()}
            self._entries |= entries
            files = {name: (stamp, self._content(name, stamp)) for name, stamp in self._stamps()}
            if entries or files != self._files:
                self._files = files
                self._items = {item.id: item for item in sorted(self._pair_up(), key=_by_name)}
            return list(self._items.values())

    def find(self, id: str) -> Item:
        item = self._items.get(id) or next((item for item in self.scan() if item.id == id), None)
        if item is None:
            raise Refusal(404, "there is no such document; it may have been removed")
        return item

    def summarise(self, item: Item, stamp: Stamp, document: Document) -> None:
        """Take the figures of a result that was just opened or saved."""
        with self.lock:
            self._files[item.result.name] = stamp, Summary.of(document)
            if item.id in self._items:
                self._items[item.id] = Item(item.stem, item.name, item.result, item.input, Summary.of(document))

    def source_of(self, item: Item) -> Path | None:
        """The file that was read. One outside the folder counts only with the content that the journal recorded."""
        entry = self._entries.get(item.stem)
        if item.input or not entry:
            return item.input
        path = self.path / entry.input
        return path if head_of(path) and _digest(path, stamp_of(path)) == entry.digest else None

    def first_reading(self, item: Item) -> Path:
        return self.private / "first" / item.result.name

    def is_as_extracted(self, item: Item) -> bool:
        """Whether the result is still what `oghf extract` last wrote there."""
        entry = self._entries.get(item.stem)
        return entry is not None and entry.digests.get(item.result.name) == content_digest(item.result)

    def add(self, upload: Path) -> Item:
        """Move a file in, under its own name if that is free. The same file sent twice is one document."""
        with self.lock:
            items = self.scan()
            for item in items:
                if item.input and item.input.name == upload.name and filecmp.cmp(item.input, upload, shallow=False):
                    return item
            claimed = (Path(item.name).stem for item in items)
            taken = Stems([*claimed, *(item.stem for item in items), *(path.stem for path in self.path.iterdir())])
            stems = chain([upload.stem], (f"{upload.stem}-{number}" for number in count(2)))
            target = self.path / (next(stem for stem in stems if stem not in taken) + upload.suffix)
            upload.rename(target)
            return next(item for item in self.scan() if item.input == target)

    def remove(self, item: Item) -> None:
        """Move a document's files to a folder of their own below `removed`. Nothing is deleted."""
        with self.lock:
            shared = any(other.input == item.input and other.id != item.id for other in self.scan())
            target = self.private / "removed" / f"{item.stem}-{secrets.token_hex(3)}"
            target.mkdir(parents=True)
            moves = [(None if shared else item.input, ""), (item.result, ""), (self.first_reading(item), "first-")]
            for path, prefix in moves:
                if path and os.path.lexists(path):
                    path.rename(target / (prefix + path.name))
            self.scan()

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """Yield an empty folder on the same file system, and delete it afterwards."""
        path = self.private / "scratch" / secrets.token_hex(8)
        path.mkdir(parents=True)
        try:
            yield path
        finally:
            shutil.rmtree(path, ignore_errors=True)

    def clear_scratch(self) -> None:
        shutil.rmtree(self.private / "scratch", ignore_errors=True)

    def _stamps(self) -> Iterator[tuple[str, Stamp]]:
        with os.scandir(self.path) as files:
            for file in files:
                try:
                    outside = file.is_symlink() and not Path(file).resolve().is_relative_to(self.path)
                    if not file.name.startswith(".") and not outside and file.is_file():
                        yield file.name, (file.stat().st_size, file.stat().st_mtime_ns)
                except (OSError, RuntimeError):  # it has just gone, or is a loop of links
                    continue

    def _content(self, name: str, stamp: Stamp) -> _Content:
        if name in self._files and self._files[name][0] == stamp:
            return self._files[name][1]
        path = self.path / name
        head = head_of(path)
        if path.suffix != ".json":
            return (path.suffix.lower() in SUFFIXES or kind_of(head) is not None) and not is_overlay(head)
        try:
            return not _KEPT.search(name) and Summary.of(Document.load(path))
        except InputError as error:
            return is_result(head) and str(error).replace(str(path), name)

    def _pair_up(self) -> Iterator[Item]:
        inputs = {name for name, (_, content) in self._files.items() if content is _INPUT}
        results = {n[: -len(".json")]: c for n, (_, c) in self._files.items() if isinstance(c, Summary | str)}
        paired = set()
        for stem, content in results.items():
            path = self.path / f"{stem}.json"
            if isinstance(content, str):
                yield Item(stem, path.name, path, None, fault=content)
                continue
            entry = self._entries.get(stem)
            source = entry.input if entry and stamp_of(self.path / entry.input) else content.source
            paired.add(source)
            name = content.source if Path(content.source).stem == stem else f"{content.source} ({path.name})"
            yield Item(stem, name, path, self.path / source if source in inputs else None, content)
        unread = inputs - paired
        taken = Stems(name[: -len(".json")] for name in self._files if name.lower().endswith(".json"))
        earlier = {item.input: item.stem for item in self._items.values() if item.unread}  # so that ids stay
        for path in sorted((self.path / name for name in unread), key=lambda path: (path not in earlier, path)):
            stems = chain([earlier.get(path, own_stem(path))], other_stems(path))
            stem = next(s for s in stems if s not in taken and not os.path.lexists(self.path / f"{s}.json"))
            taken.add(stem)
            yield Item(stem, path.name, self.path / f"{stem}.json", path)


def _by_name(item: Item) -> list[str | int]:
    """scan2 comes before scan10."""
    return [int(part) if odd % 2 else part for odd, part in enumerate(re.split("([0-9]+)", item.stem.casefold()))]


@lru_cache(maxsize=4096)
def _digest(path: Path, _version: Stamp) -> str:
    return digest_of(path)
