"""Hands out a run's tasks and takes in their outcomes. Only this touches the results folder's names and journal."""

from __future__ import annotations

import math
import shutil
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.batch.job import DRAFT_STEM, Drafted, Failed, Outcome, Task, Unfinished, failure
from oghf.batch.results_folder import Claim, ResultsFolder
from oghf.batch.tally import Tally
from oghf.errors import InputError
from oghf.messages import message_line

if TYPE_CHECKING:
    from tqdm import tqdm

MOST_PAGES_A_PART = 8  # a PDF is opened once for so many anyway, and on Ray an interruption loses the parts under way
PARTS_A_WORKER = 4  # at least, where there are pages enough, so that the workers finish together


@dataclass
class _LongFile:
    last_task: Task  # puts the pages together
    pages: int
    unread: int  # pages in parts that are waiting or under way
    failed: Failed | None = None


class Books(Iterator[Task]):
    """An iterator that may go on after it has run out, since settling a task can add others.

    A file of several pages comes back from its first task unread. With `workers`, its pages are then shared out in
    parts. A last task reads whichever pages are left, and writes the results.
    """

    def __init__(self, folder: ResultsFolder, bar: tqdm, tally: Tally, resume: bool, workers: int | None) -> None:
        self._folder, self._bar, self._tally, self._resume, self._workers = folder, bar, tally, resume, workers
        self._first_tasks: Iterator[Task] = iter(())
        self._files_to_come = 0
        self._further_tasks: deque[Task] = deque()
        self._claims: dict[Path, Claim] = {}
        self._long_files: dict[Path, _LongFile] = {}
        self._general_warnings: set[str] = set()
        self.failures: dict[str, str] = {}

    def plan(self, sources: Sequence[Path], formats: Sequence[str], drafts: Path) -> None:
        tasks = (Task(source, formats, drafts / str(number), one_page=True) for number, source in enumerate(sources))
        self._first_tasks, self._files_to_come = filter(self._claim, tasks), len(sources)

    def __next__(self) -> Task:
        return self._further_tasks.popleft() if self._further_tasks else next(self._first_tasks)

    def settle(self, task: Task, outcome: Outcome) -> None:
        if task.part:
            self._settle_part(task, outcome)
            return
        outcome = outcome.renamed(task.drafts / DRAFT_STEM, self._folder.path / self._claims[task.source].stem)
        try:
            if isinstance(outcome, Unfinished):
                self._share_out(task, outcome.pages)
                return
            if isinstance(outcome, Drafted):
                self._store(task, outcome)
        except (InputError, OSError) as error:
            outcome = failure(task.source, error)
        if isinstance(outcome, Failed):
            self._fail(task.source, outcome)
        del self._claims[task.source]
        shutil.rmtree(task.drafts, ignore_errors=True)

    def say(self, message: str) -> None:
        self._bar.write(message_line(message), file=sys.stderr)

    def show_pages(self, done: int, total: int) -> None:
        self._bar.set_postfix_str(f"page {done + 1} of {total}" if done < total else "")

    def _claim(self, task: Task) -> bool:
        """Return whether the task is to be done."""
        self._files_to_come -= 1
        try:
            if not (self._resume and self._folder.is_done(task.source)):
                self._claims[task.source] = self._folder.claim(task.source)
                return True
        except (InputError, OSError) as error:
            self._fail(task.source, failure(task.source, error))
            return False
        self._tally.skipped += 1
        self._bar.update()
        return False

    def _share_out(self, task: Task, pages: Sequence[int]) -> None:
        from oghf.batch.saved_pages import page_file

        saved = self._folder.saved_pages(task.source, self._resume)
        last_task = task._replace(one_page=False, saved=saved)
        unread = [number for number in pages if not page_file(saved, number).exists()]
        if len(unread) < len(pages):
            self.say(f"{task.source}: {len(pages) - len(unread)} of its {len(pages)} pages were read before")
        if self._workers is None or len(unread) <= (size := self._part_size(len(unread), self._workers)):
            self._further_tasks.append(last_task)
            return
        self._long_files[task.source] = _LongFile(last_task, len(pages), len(unread))
        parts = (tuple(unread[start : start + size]) for start in range(0, len(unread), size))
        self._further_tasks.extend(last_task._replace(part=part) for part in parts)

    def _part_size(self, pages: int, workers: int) -> int:
        if self._files_to_come > PARTS_A_WORKER * workers:  # other files keep the workers busy
            return MOST_PAGES_A_PART
        return min(math.ceil(pages / (PARTS_A_WORKER * workers)), MOST_PAGES_A_PART)

    def _settle_part(self, task: Task, outcome: Outcome) -> None:
        file = self._long_files[task.source]
        file.unread -= len(task.part)
        if isinstance(outcome, Failed) and not file.failed:
            file.failed = outcome
            for waiting in [other for other in self._further_tasks if other.source == task.source]:
                self._further_tasks.remove(waiting)
                file.unread -= len(waiting.part)
        self.show_pages(file.pages - file.unread, file.pages)
        if not file.unread:
            del self._long_files[task.source]
            if file.failed:
                self.settle(file.last_task, file.failed)
            else:
                self._further_tasks.appendleft(file.last_task)

    def _store(self, task: Task, drafted: Drafted) -> None:
        claim = self._claims[task.source]
        for message in drafted.warnings:
            if message not in self._general_warnings:
                self.say(message)
            if not any(name in message for name in (task.source.name, str(self._folder.path / claim.stem))):
                self._general_warnings.add(message)  # such as of a GPU that is not used: once is enough
        if drafted.endings:
            self._folder.store(
                claim, task.drafts / DRAFT_STEM, drafted, lambda text: self.say(f"{task.source}: {text}")
            )
        self._tally.read += 1
        self._tally.tables += drafted.tables
        self._tally.bare += not drafted.tables
        self._tally.doubtful += drafted.doubtful
        self._bar.update()

    def _fail(self, source: Path, failed: Failed) -> None:
        warning = "; the results of an earlier run are still there" if self._folder.has_results(source) else ""
        self.say(failed.message + warning)
        self.failures[str(source)] = failed.message
        self._tally.failed += 1
        self._bar.update()
