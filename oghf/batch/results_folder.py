"""The folder that a batch writes to: who gets which name, what may be replaced, and what is done already."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from oghf.batch.journal import Entry, Journal
from oghf.batch.stems import Stems, other_stems, own_stem
from oghf.errors import InputError
from oghf.io.signatures import head_of, is_overlay, is_result, kind_of
from oghf.io.stamps import Stamp, digest_of, identity_of, stamp_of


class Claim(NamedTuple):
    source: Path
    stamp: Stamp  # from before it was read
    stem: str


class ResultsFolder:
    """`settings` stands for everything but the input that decides a result."""

    def __init__(self, folder: Path, inputs: Sequence[Path], formats: Sequence[str], settings: str) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()  # fail now, not once for each input after its work
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{folder}: results cannot be written there ({cause})") from error
        self.path, self._formats, self._settings = folder, formats, settings
        self._inputs = {identity_of(path) for path in inputs} - {None}
        self._wanted = Stems(map(own_stem, inputs))
        self._journal, self._taken, self._claimed = Journal(folder), Stems(), Stems()
        self._by_stem: dict[str, Entry] = {}
        self._stem_of: dict[str, str] = {}
        self._catch_up()

    def is_done(self, source: Path) -> bool:
        entry = self._entry_of(source)
        return (
            entry is not None
            and entry.settings == self._settings
            and all((self.path / name).is_file() for name in self._in_our_formats(entry.files))
            and entry.digest == digest_of(source)
        )

    def has_results(self, source: Path) -> bool:
        entry = self._entry_of(source)
        return entry is not None and any(stamp_of(self.path / name) for name in entry.files)

    @contextmanager
    def drafts(self) -> Iterator[Path]:
        """Yield a hidden folder for results that have no name yet. It is inside, so that naming one is a rename."""
        folder = self.path / f".oghf-{secrets.token_hex(6)}.part"
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def claim(self, source: Path) -> Claim:
        """Call before reading an input. Names then follow the order of the inputs, whichever is finished first."""
        earlier = self._entry_of(source)
        return Claim(source, stamp_of(source), earlier.stem if earlier else self._free_stem(source))

    def store(self, claim: Claim, draft: Path, endings: Sequence[Sequence[str]]) -> list[str]:
        """Move an input's results into place. For each format, they are `draft` with each of the `endings`.

        Return the names that had to differ from the input's own.
        """
        source, digest = claim.source, digest_of(claim.source)
        if stamp_of(source) != claim.stamp:
            digest = ""
        self._catch_up()
        earlier = self._entry_of(source) or self._entry_before_move(source, digest)
        if earlier:
            stem, old_names = earlier.stem, earlier.files
        else:  # another run may have taken the name meanwhile
            stem, old_names = self._free_stem(source) if claim.stem in self._taken else claim.stem, []
        formats = [(self._base(stem, group, old_names), group) for group in endings]
        names = {base + ending: ending for base, group in formats for ending in group}

        # From here until all is moved, the files are a mix of old and new that nobody may go on from.
        entry = Entry(stem, self._key(source), digest, "", sorted({*names, *old_names}))
        self._journal.add(entry)
        for name, ending in names.items():
            try:
                draft.with_name(draft.name + ending).replace(self.path / name)
            except OSError as error:
                raise InputError(f"{self.path / name}: cannot be written ({error.strerror})") from error
        stale = self._in_our_formats(old_names) - {*names}  # such as the CSV file of a table that is gone
        for name in stale:
            if not self._must_stay(self.path / name, old_names):
                (self.path / name).unlink(missing_ok=True)
        self._journal.add(replace(entry, settings=self._settings, files=sorted({*entry.files} - stale)))
        return [base + group[0] for base, group in formats if base != own_stem(source)]

    def _in_our_formats(self, names: list[str]) -> set[str]:
        return {name for name in names if name.rpartition(".")[2] in self._formats}

    def _catch_up(self) -> None:
        for entry in self._journal.read_new():
            self._by_stem[entry.stem], self._stem_of[entry.input] = entry, entry.stem
            self._taken.add(entry.stem)

    def _key(self, source: Path) -> str:
        path = source.parent.resolve() / source.name
        try:
            return os.path.relpath(path, self.path.resolve())
        except ValueError:  # on another drive
            return str(path)

    def _entry_of(self, source: Path) -> Entry | None:
        key = self._key(source)
        entry = self._by_stem.get(self._stem_of.get(key, ""))
        return entry if entry and entry.input == key else None

    def _entry_before_move(self, source: Path, digest: str) -> Entry | None:
        """A file that was only moved keeps the name of its results."""
        entry = self._by_stem.get(own_stem(source))
        moved = entry and digest and entry.digest == digest and stamp_of(self.path / entry.input) is None
        return entry if moved else None

    def _free_stem(self, source: Path) -> str:
        others = (stem for stem in other_stems(source) if stem not in self._wanted)
        stems = chain([own_stem(source)], others)
        stem = next(stem for stem in stems if stem not in self._taken and stem not in self._claimed)
        self._claimed.add(stem)
        return stem

    def _base(self, stem: str, endings: Sequence[str], old_names: list[str]) -> str:
        """Return what a format's names start with: photo, or photo.result if photo.png is no result."""
        parts = chain(["", ".result"], (f".result{number}" for number in count(2)))
        while True:
            base = stem + next(parts)
            if not any(self._must_stay(self.path / (base + ending), old_names) for ending in endings):
                return base

    def _must_stay(self, path: Path, old_names: list[str]) -> bool:
        """Only results are replaced: photo.json may be someone's labels, and any picture the next run's input."""
        if identity_of(path) in self._inputs:
            return True
        head = head_of(path)
        if not os.path.lexists(path) or is_overlay(head) or is_result(head):
            return False
        return kind_of(head) is not None or path.name not in old_names
