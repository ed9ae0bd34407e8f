"""The folder that a batch writes to: who gets which name, what may be replaced, and what is done already."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from oghf.batch.holdings import content_digest, in_format, short_hash
from oghf.batch.job import Drafted
from oghf.batch.journal import Entry, Journal
from oghf.batch.keeping import keep, reason_to_keep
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
        self._catch_up()
        entry = self._entry_of(source)
        return entry is not None and any(stamp_of(self.path / name) for name in entry.files)

    def json_of(self, source: Path) -> Path:
        self._catch_up()
        entry = self._entry_of(source)
        names = [name for name in entry.files if _format_of(name) == "json"] if entry else []
        if not names:
            raise InputError(f"{source}: its result is no longer listed in {self.path}")
        return self.path / names[0]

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
        earlier = self._entry_of(source) or self._entry_holding(source)
        return Claim(source, stamp_of(source), earlier.stem if earlier else self._free_stem(source))

    def saved_pages(self, source: Path, resume: bool) -> Path:
        """Return the folder for the pages of a long file. It holds only those that this run may go on from."""
        folder = self._pages_of(source) / short_hash((digest_of(source), self._settings))
        if not resume:
            shutil.rmtree(folder, ignore_errors=True)
        return folder

    def store(self, claim: Claim, draft: Path, drafted: Drafted, say: Callable[[str], None]) -> None:
        """Move an input's results into place, and `say` what was kept, or named unlike the input."""
        digest = digest_of(claim.source)
        if stamp_of(claim.source) != claim.stamp:
            digest = ""
        with self._journal.locked():
            self._catch_up()
            entry = Entry(claim.stem, self.key(claim.source), digest, self._settings, [])
            if earlier := self._entry_of(claim.source) or self._entry_before_move(claim.source, digest):
                entry = replace(earlier, input=entry.input, digest=digest, settings=self._settings)
            elif earlier := self._entry_holding(claim.source):
                entry = earlier
            elif claim.stem in self._taken:  # by another run, meanwhile
                entry = replace(entry, stem=self._free_stem(claim.source))
            first_names = self._replace_files(entry, draft, drafted, say)
        shutil.rmtree(self._pages_of(claim.source), ignore_errors=True)
        usual = {own_stem(claim.source) + group[0] for group in drafted.endings}
        if renamed := [name for name in first_names if name not in usual]:
            say(f"saved as {', '.join(renamed)}, to replace no other file")

    def _replace_files(self, entry: Entry, draft: Path, drafted: Drafted, say: Callable[[str], None]) -> list[str]:
        """`entry` lists the files as they are. Return the name of each format's first file."""
        drafts = {ending: draft.with_name(draft.name + ending) for group in drafted.endings for ending in group}
        digest_by_ending = {ending: content_digest(path) for ending, path in drafts.items()}
        bases = [self._base(entry, {ending: digest_by_ending[ending] for ending in group}) for group in drafted.endings]
        names = {base + ending: ending for base, group in zip(bases, drafted.endings, strict=True) for ending in group}
        digests = {name: digest_by_ending[ending] for name, ending in names.items()}
        holdings = {suffix: in_format(drafted.holdings, suffix) for suffix in self._formats}

        stale = self._in_our_formats(entry.files) - {*names}  # such as the CSV file of a table that is gone
        doomed = [*names, *(name for name in sorted(stale) if not self._must_stay(self.path / name, entry.files))]
        reasons = {
            name: reason
            for name in doomed
            if (reason := reason_to_keep(self.path / name, entry, digests.get(name), holdings[_format_of(name)]))
        }
        keep(self.path, entry.stem, reasons, say)

        # From here until all is moved, the files are a mix of old and new that nobody may go on from.
        files, digests = sorted({*names, *entry.files}), entry.digests | digests
        entry = replace(entry, files=files, digests=digests, holdings=entry.holdings | holdings)
        self._journal.add(replace(entry, settings=""))
        for name in doomed:
            try:
                if name in names:
                    drafts[names[name]].replace(self.path / name)
                else:
                    (self.path / name).unlink(missing_ok=True)
            except OSError as error:
                raise InputError(f"{self.path / name}: cannot be written ({error.strerror})") from error
        digests = {name: digest for name, digest in digests.items() if name not in stale}
        gone = {name for name in stale if identity_of(self.path / name) not in self._inputs}
        self._journal.add(replace(entry, files=sorted({*files} - gone), digests=digests))
        return [base + group[0] for base, group in zip(bases, drafted.endings, strict=True)]

    def _pages_of(self, source: Path) -> Path:
        return self.path / f".oghf-{short_hash(self.key(source))}.pages"

    def _in_our_formats(self, names: list[str]) -> set[str]:
        return {name for name in names if _format_of(name) in self._formats}

    def _catch_up(self) -> None:
        for entry in self._journal.read_new():
            self._by_stem[entry.stem], self._stem_of[entry.input] = entry, entry.stem
            self._taken.add(entry.stem)

    def key(self, source: Path) -> str:
        """Return what the journal calls a file."""
        path = source.parent.resolve() / source.name
        try:
            return os.path.relpath(path, self.path.resolve())
        except ValueError:  # on another drive
            return str(path)

    def _entry_of(self, source: Path) -> Entry | None:
        key = self.key(source)
        entry = self._by_stem.get(self._stem_of.get(key, ""))
        return entry if entry and entry.input == key else None

    def _entry_holding(self, source: Path) -> Entry | None:
        """A result that is written again in other formats adds them to its own input's results."""
        entry = self._by_stem.get(own_stem(source))
        return entry if entry and self.key(source) in entry.files else None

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

    def _base(self, entry: Entry, digests: dict[str, str]) -> str:
        """Return what a format's names start with: photo, or photo.result if photo.png is no result."""

        def is_open(path: Path, digest: str) -> bool:
            if not self._must_stay(path, entry.files):
                return True
            # Where the journal is gone, a file is still known to be a result by being this very one.
            unlisted = not entry.files and identity_of(path) not in self._inputs
            return unlisted and path.is_file() and content_digest(path) == digest

        parts = chain(["", ".result"], (f".result{number}" for number in count(2)))
        while True:
            base = entry.stem + next(parts)
            if all(is_open(self.path / (base + ending), digest) for ending, digest in digests.items()):
                return base

    def _must_stay(self, path: Path, old_names: list[str]) -> bool:
        """Only results are replaced: photo.json may be someone's labels, and any picture the next run's input."""
        if identity_of(path) in self._inputs or path.is_dir():
            return True
        head = head_of(path)
        if not os.path.lexists(path) or is_overlay(head) or is_result(head):
            return False
        return kind_of(head) is not None or path.name not in old_names


def _format_of(name: str) -> str:
    return name.rpartition(".")[2]
