"""The folder that a batch writes to: who gets which name, what may be replaced, and what is done already."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.errors import InputError
from oghf.io.journal import Entry, Journal
from oghf.io.save import plan_files
from oghf.io.signatures import head_of, is_overlay, is_result, kind_of
from oghf.io.stamps import Stamp, digest_of, identity_of, stamp_of
from oghf.io.stems import Stems, other_stems, own_stem

if TYPE_CHECKING:
    from oghf.document import Document


class ResultsFolder:
    """`settings` stands for everything but the input that decides a result."""

    def __init__(self, folder: Path, inputs: Sequence[Path], formats: Sequence[str], settings: str) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()  # fail now, not once for each input after its work
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{folder}: results cannot be written there ({cause})") from error
        self._folder, self._formats, self._settings = folder, formats, settings
        self._inputs = {identity_of(path) for path in inputs} - {None}
        self._wanted = Stems(map(own_stem, inputs))
        self._journal, self._taken = Journal(folder), Stems()
        self._by_stem: dict[str, Entry] = {}
        self._stem_of: dict[str, str] = {}
        self._catch_up()

    def is_done(self, source: Path) -> bool:
        entry = self._entry_of(source)
        return (
            entry is not None
            and entry.settings == self._settings
            and all((self._folder / name).is_file() for name in self._in_our_formats(entry.files))
            and entry.digest == digest_of(source)
        )

    def has_results(self, source: Path) -> bool:
        entry = self._entry_of(source)
        return entry is not None and any(stamp_of(self._folder / name) for name in entry.files)

    def store(self, source: Path, document: Document, read_at: Stamp) -> list[str]:
        """Write the results of `source`, whose stamp was `read_at` before it was read.

        Return the names that had to differ from its own.
        """
        digest = digest_of(source)
        if stamp_of(source) != read_at:
            digest = ""
        self._catch_up()
        earlier = self._entry_of(source) or self._entry_before_move(source, digest)
        stem = earlier.stem if earlier else self._free_stem(source)
        old_names = earlier.files if earlier else []
        targets = dict(self._target(document, stem, suffix, old_names) for suffix in self._formats)
        names = [name for files in targets.values() for name in files]

        # From here until all is written, the files are a mix of old and new that nobody may go on from.
        entry = Entry(stem, self._key(source), digest, "", sorted({*names, *old_names}))
        self._journal.add(entry)
        for target in targets:
            document.save(target)
        stale = self._in_our_formats(old_names) - {*names}  # such as the CSV file of a table that is gone
        for name in stale:
            if not self._must_stay(self._folder / name, old_names):
                (self._folder / name).unlink(missing_ok=True)
        self._journal.add(replace(entry, settings=self._settings, files=sorted({*entry.files} - stale)))
        return [target.name for target in targets if target.stem != own_stem(source)]

    def _in_our_formats(self, names: list[str]) -> set[str]:
        return {name for name in names if name.rpartition(".")[2] in self._formats}

    def _catch_up(self) -> None:
        for entry in self._journal.read_new():
            self._by_stem[entry.stem], self._stem_of[entry.input] = entry, entry.stem
            self._taken.add(entry.stem)

    def _key(self, source: Path) -> str:
        path = source.parent.resolve() / source.name
        try:
            return os.path.relpath(path, self._folder.resolve())
        except ValueError:  # on another drive
            return str(path)

    def _entry_of(self, source: Path) -> Entry | None:
        key = self._key(source)
        entry = self._by_stem.get(self._stem_of.get(key, ""))
        return entry if entry and entry.input == key else None

    def _entry_before_move(self, source: Path, digest: str) -> Entry | None:
        """A file that was only moved keeps the name of its results."""
        entry = self._by_stem.get(own_stem(source))
        moved = entry and digest and entry.digest == digest and stamp_of(self._folder / entry.input) is None
        return entry if moved else None

    def _free_stem(self, source: Path) -> str:
        others = (stem for stem in other_stems(source) if stem not in self._wanted)
        return next(stem for stem in chain([own_stem(source)], others) if stem not in self._taken)

    def _target(self, document: Document, stem: str, suffix: str, old_names: list[str]) -> tuple[Path, list[str]]:
        """Return the name to save under and the files that it makes: photo.png, or photo.result.png beside it."""
        parts = chain(["", ".result"], (f".result{number}" for number in count(2)))
        while True:
            target = self._folder / f"{stem}{next(parts)}.{suffix}"
            files = plan_files(document, target)
            if not any(self._must_stay(file, old_names) for file in files):
                return target, [file.name for file in files]

    def _must_stay(self, path: Path, old_names: list[str]) -> bool:
        """Only results are replaced: photo.json may be someone's labels, and any picture the next run's input."""
        if identity_of(path) in self._inputs:
            return True
        head = head_of(path)
        if not os.path.lexists(path) or is_overlay(head) or is_result(head):
            return False
        return kind_of(head) is not None or path.name not in old_names
