"""Has the folder's inputs read. The queue is the folder itself: whatever has no result yet, so a restart goes on."""

import os
import sys
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event, Thread
from typing import Any

from oghf.batch.job import DRAFT_STEM, Drafted, Failed, Outcome, Task, Unfinished
from oghf.errors import InputError
from oghf.io.stamps import Stamp, stamp_of
from oghf.messages import error_line
from oghf.serve.folder import Folder, Item
from oghf.serve.readers import Readers

_SECONDS_BETWEEN_SCANS = 2.0  # for files that other programs put there


@dataclass
class _Run:
    """A long file is read a page at a time, so that a request need not wait for all of it."""

    item: Item
    stamp: Stamp  # of the input, from before it was read
    task: Task
    scratch: ExitStack
    future: Future[Outcome] = field(default_factory=Future)
    pages: Sequence[int] = ()  # once they are known to be several
    done: int = 0


class Intake:
    def __init__(self, folder: Folder, readers: Readers) -> None:
        self._folder, self._readers = folder, readers
        self._runs: dict[str, _Run] = {}
        self._failures: dict[str, tuple[Stamp, str]] = {}  # a file that changes, or a restart, gets another try
        self._warnings: dict[str, list[str]] = {}
        self._woken, self._closed = Event(), False
        self._thread = Thread(target=self._watch, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def close(self) -> None:
        self._closed = True
        self.wake()
        self._thread.join()

    def status(self, item: Item) -> dict[str, Any]:
        """A line of the list of documents."""
        line: dict[str, Any] = {"id": item.id, "name": item.name}
        if summary := item.summary:
            counts = {"tables": summary.tables, "doubtful": summary.doubtful, "checked": summary.checked}
            return {**line, "state": "read", **counts, "warnings": self._warnings.get(item.id, [])}
        if cause := item.fault or self._failure_of(item):
            return {**line, "state": "failed", "cause": cause, "can_retry": item.unread}
        if run := self._runs.get(item.id):
            return {**line, "state": "reading", "pages_done": run.done, "pages": len(run.pages) or 1}
        return {**line, "state": "waiting"}

    def retry(self, item: Item) -> None:
        self._failures.pop(item.id, None)
        self.wake()

    def remove(self, item: Item) -> None:
        with self._folder.lock:
            self._folder.remove(item)
            self._failures.pop(item.id, None)
            self._warnings.pop(item.id, None)
            if run := self._runs.get(item.id):
                self._readers.stop(run.future)

    def _watch(self) -> None:
        said = None
        while not self._closed:
            self._woken.clear()
            try:
                with self._folder.lock:
                    self._go_on()
            except (InputError, OSError) as error:  # the disk may be full, or the folder away, for a while
                if said != (said := error_line(error)):
                    print(said, file=sys.stderr)
            self._woken.wait(_SECONDS_BETWEEN_SCANS)

    def _go_on(self) -> None:
        for id, run in list(self._runs.items()):
            if run.future.done() and not self._take_outcome(run):
                run.scratch.close()
                del self._runs[id]
        for item in self._folder.scan():
            if len(self._runs) >= self._readers.size:
                break
            if item.unread and item.input and item.id not in self._runs and not self._failure_of(item):
                scratch, stamp = ExitStack(), stamp_of(item.input)
                task = Task(item.input, ["json"], scratch.enter_context(self._folder.scratch()))
                self._runs[item.id] = _Run(item, stamp, task, scratch)
                self._submit(self._runs[item.id], task._replace(one_page=True))

    def _submit(self, run: _Run, task: Task) -> None:
        run.future = self._readers.submit(task, urgent=False)
        run.future.add_done_callback(lambda _: self.wake())

    def _take_outcome(self, run: _Run) -> bool:
        """Return whether the file has further pages to read."""
        item, source = run.item, run.task.source
        if run.future.cancelled() or stamp_of(source) != run.stamp or os.path.lexists(item.result):
            return False  # it was removed, was still being copied, or another program has read it meanwhile
        outcome = run.future.result().renamed(source, Path(item.name))
        if isinstance(outcome, Unfinished):
            run.pages, run.done = run.pages or outcome.pages, run.done + bool(run.pages)
            page = tuple(run.pages[run.done : run.done + 1])  # after the last, none: the pages are put together
            self._submit(run, run.task._replace(saved=run.task.drafts / "pages", part=page))
            return True
        if isinstance(outcome, Drafted):
            self._warnings[item.id] = list(dict.fromkeys(outcome.warnings))
            try:
                with suppress(FileNotFoundError):
                    self._folder.first_reading(item).unlink()  # of an earlier document of that name
                (run.task.drafts / f"{DRAFT_STEM}.json").rename(item.result)
                return False
            except OSError as error:
                outcome = Failed(f"{item.result.name}: cannot be written ({error.strerror})")
        self._failures[item.id] = run.stamp, outcome.message
        return False

    def _failure_of(self, item: Item) -> str | None:
        stamp, cause = self._failures.get(item.id, (None, None))
        return cause if cause and item.input and stamp == stamp_of(item.input) else None
