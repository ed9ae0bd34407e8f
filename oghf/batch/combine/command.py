"""`--combine`: reads a run's results back one at a time, so that those which `--resume` skipped count too."""

from __future__ import annotations

import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from oghf.batch.combine.combiner import Combiner
from oghf.batch.holdings import content_digest, holdings_of, short_hash
from oghf.batch.job import Job, failure
from oghf.batch.journal import Entry, Journal
from oghf.batch.keeping import keep, reason_to_keep
from oghf.batch.results_folder import ResultsFolder
from oghf.document import Document
from oghf.errors import InputError
from oghf.messages import tell, warnings_to
from oghf.values import interpret


def combine_results(
    path: Path, job: Job, folder: ResultsFolder, sources: Iterable[Path], failures: Mapping[str, str]
) -> int:
    """`failures` has a message for each input that failed, by its name. Return how many more failed here."""
    drafts = path.with_name(f".oghf-{secrets.token_hex(6)}.part")
    holdings, failed = [], 0
    try:
        with Combiner(drafts / path.name) as combiner:
            for name, message in failures.items():
                combiner.add_failure(name, message)
            for source in (source for source in sources if str(source) not in failures):
                try:
                    document = _result_of(source, job, folder)
                    combiner.add(document, None if job.READS_RESULTS else str(source))
                    grids = [word for word in holdings_of(document).split() if ":text:" not in word]
                    holdings.append(short_hash((document.source, grids))[:8])
                except InputError as error:
                    message = f"{source}: left out of {path.name} ({error})"
                    tell([message])
                    combiner.add_failure(str(source), message)
                    failed += 1
            said: list[str] = []
            with warnings_to(said.append):
                files = combiner.write()
        tell(message.replace(str(drafts / path.name), str(path)) for message in said)
        _put_in_place(files, path, " ".join(holdings), folder, lambda text: tell([f"{path}: {text}"]))
    except (InputError, OSError) as error:
        raise InputError(failure(path, error).renamed(drafts, path.parent).message) from error
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
    return failed


def _result_of(source: Path, job: Job, folder: ResultsFolder) -> Document:
    with warnings_to(lambda _: None):  # they were given when it was read
        if job.READS_RESULTS:
            return job.read(source, None)
        document = Document.load(folder.json_of(source))
        interpret(document)  # it may have been corrected
        return document


def _put_in_place(
    drafts: Sequence[Path], path: Path, holdings: str, folder: ResultsFolder, say: Callable[[str], None]
) -> None:
    """The journal has a line for the combined file too, so that an edited or fuller one is kept like any result."""
    journal, key = Journal(folder.path), folder.key(path)
    stem, digests = f".combined-{short_hash(key)}", {draft.name: content_digest(draft) for draft in drafts}
    with journal.locked():
        earlier = None
        for entry in journal.read_new():
            earlier = entry if entry.stem == stem else earlier
        stale = (
            [name for name in earlier.files if name not in digests and name.startswith(path.stem)] if earlier else []
        )
        reasons = {
            name: reason
            for name in [*digests, *stale]
            if (reason := reason_to_keep(path.with_name(name), earlier, digests.get(name), holdings))
        }
        keep(path.parent, path.stem, reasons, say)
        for draft in drafts:
            draft.replace(path.with_name(draft.name))
        for name in stale:
            path.with_name(name).unlink(missing_ok=True)
        journal.add(Entry(stem, key, "", "", list(digests), digests, {path.suffix[1:].lower(): holdings}))
