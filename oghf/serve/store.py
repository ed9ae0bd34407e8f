"""Opens results, and saves each edit as a whole new file. A revision is the file's hash, so any writer changes it."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from threading import RLock
from typing import NamedTuple

from oghf.document import Document
from oghf.errors import InputError
from oghf.io.atomic import atomic_write
from oghf.io.results.slots import lay_out
from oghf.io.stamps import stamp_of
from oghf.serve.folder import Folder, Item
from oghf.serve.history import Histories, History, packed, unpacked
from oghf.serve.notes import collected_warnings
from oghf.serve.refusal import Refusal
from oghf.values import interpret
from oghf.values.pages import pages_as_printed

_OPEN_AT_ONCE = 4


class Opened(NamedTuple):
    revision: str
    document: Document  # checked afresh, with its tables as they are printed on each page; not to be changed
    joined: bool  # whether it is stored with its tables joined
    history: History


class Store:
    def __init__(self, folder: Folder) -> None:
        self._folder, self._histories = folder, Histories()
        self._lock = RLock()
        self._documents: OrderedDict[str, tuple[Document, bool]] = OrderedDict()  # by revision

    def open(self, item: Item) -> Opened:
        with self._lock:
            return self._open(item)[0]

    def expect(self, item: Item, revision: str, key: str | None) -> Opened | None:
        """Refuse a change to another revision than the stored one. Return the document if this change made it."""
        opened = self.open(item)
        if key and key == opened.history.key:
            return opened
        if revision != opened.revision:
            raise Refusal(409, f"{item.name}: has been changed elsewhere, so this edit was not saved")
        return None

    def edit(self, item: Item, revision: str, key: str | None, change: Callable[[Document], object]) -> Opened:
        with self._lock:
            if done := self.expect(item, revision, key):
                return done
            opened, before = self._open(item)
            document = copy_of(opened.document)
            change(document)
            _check_again(document, opened.joined)
            self._keep_first_reading(item, before)
            try:
                document.save(item.result)
            except InputError as error:
                raise _unsaved(item, error) from error
            revision = _revision_of(item.result.read_bytes())
            self._remember(revision, document)
            self._histories.keep(item.id, History(revision, key, [*opened.history.earlier, packed(before)]))
            return self.open(item)

    def go_back(self, item: Item, revision: str, key: str | None, op: str) -> Opened:
        """`op` is undo, redo or restore."""
        with self._lock:
            if done := self.expect(item, revision, key):
                return done
            opened, before = self._open(item)
            earlier, later, first = [*opened.history.earlier], [*opened.history.later], self._folder.first_reading(item)
            if op == "undo" and earlier:
                content, later = unpacked(earlier.pop()), [*later, packed(before)]
            elif op == "redo" and later:
                content, earlier = unpacked(later.pop()), [*earlier, packed(before)]
            elif op == "restore" and first.is_file():
                content, earlier, later = first.read_bytes(), [*earlier, packed(before)], []
            else:
                raise InputError(f"{item.name}: there is nothing to {op}")
            _write(item, item.result, content)
            self._histories.keep(item.id, History(_revision_of(content), key, earlier, later))
            return self.open(item)

    def _open(self, item: Item) -> tuple[Opened, bytes]:
        if item.summary is None:
            raise Refusal(409, item.fault or f"{item.name}: has not been read yet")
        while True:
            stamp = stamp_of(item.result)
            if stamp is None or not item.result.resolve().is_relative_to(self._folder.path):
                raise Refusal(404, f"{item.result.name}: is no longer in the folder")
            content = item.result.read_bytes()
            revision = _revision_of(content)
            if revision not in self._documents:
                loaded = load_checked(item)
                if stamp_of(item.result) != stamp:  # another program wrote between the two readings
                    continue
                self._remember(revision, loaded)
            self._documents.move_to_end(revision)
            document, joined = self._documents[revision]
            self._folder.summarise(item, stamp, document)
            return Opened(revision, document, joined, self._histories.of(item.id, revision)), content

    def _remember(self, revision: str, document: Document) -> None:
        self._documents[revision] = as_printed(document), document.joined
        self._documents.move_to_end(revision)
        if len(self._documents) > _OPEN_AT_ONCE:
            self._documents.popitem(last=False)

    def _keep_first_reading(self, item: Item, content: bytes) -> None:
        first = self._folder.first_reading(item)
        if not first.exists() or self._folder.is_as_extracted(item):
            _write(item, first, content)


def load_checked(item: Item) -> Document:
    """A result of an earlier release, or one edited by other means, has its sums checked here."""
    try:
        document = Document.load(item.result)
        for table in document.tables:
            lay_out(table)  # refuses cells that overlap, which no grid can show
    except InputError as error:
        raise InputError(f"{item.result.name}: {str(error).removeprefix(f'{item.result}: ')}") from error
    with collected_warnings():
        interpret(document)
    return document


def as_printed(document: Document) -> Document:
    """A joined table is edited as its parts on each page, and joined again when it is saved."""
    return replace(document, pages=pages_as_printed(document), joined=False)


def copy_of(document: Document) -> Document:
    """Outlines are shared, since an edit replaces them and never changes one."""
    pages = [
        replace(page, tables=[replace(table, cells=[replace(cell) for cell in table.cells]) for table in page.tables])
        for page in document.pages
    ]
    return replace(document, pages=pages)


def _check_again(document: Document, join: bool) -> None:
    """Saying that a cell is right answers the doubts that it had then, and no later one."""
    answered = {cell: set(cell.doubts) for table in document.tables for cell in table.cells}
    with collected_warnings():
        interpret(document, join=join)
    for table in document.tables:
        for cell in table.cells:
            if not answered.get(cell, set()).issuperset(cell.doubts):
                cell.checked = False
            document.checked = document.checked and not cell.doubtful


def _write(item: Item, path: Path, content: bytes) -> None:
    try:
        with atomic_write(path) as file:
            file.write(content)
    except InputError as error:
        raise _unsaved(item, error) from error


def _unsaved(item: Item, error: InputError) -> InputError:
    """A full or absent disk is no fault of the edit, so the status tells the client to try again."""
    cause = error.__cause__
    while cause and not isinstance(cause, OSError):
        cause = cause.__cause__
    if not isinstance(cause, OSError):
        return error
    return Refusal(507, f"{item.result.name}: cannot be written ({cause.strerror or cause})")


def _revision_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]
