"""From a command's arguments to a folder of results, with progress, messages and the exit status."""

from __future__ import annotations

import argparse
import shutil
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.batch.arguments import DEFAULT_FORMATS
from oghf.batch.fingerprint import fingerprint
from oghf.batch.job import DRAFT_STEM, Drafted, Failed, Job, Outcome, Task, failure, perform
from oghf.batch.results_folder import Claim, ResultsFolder
from oghf.batch.stems import own_stem
from oghf.cores import shares_of_cores, usable_cores
from oghf.errors import InputError
from oghf.io.results.save import FORMATS
from oghf.io.sources.inputs import find_inputs
from oghf.messages import error_line, message_line

if TYPE_CHECKING:
    from tqdm import tqdm

Runner = Callable[[Iterable[Task]], Iterator[tuple[Task, Outcome]]]
_COUNTED = {"tables": "table", "read": "file"}
_REMARKS = {"bare": "without a table", "kept": "done before", "failed": "failed"}


def run_batch(args: argparse.Namespace, job: Job) -> int:
    """Do `job` on the inputs in `args`, which `add_batch_arguments` defined. Return the exit status."""
    from tqdm import tqdm

    sources, errors = find_inputs(args.inputs)
    for error in errors:
        print(error_line(error), file=sys.stderr)
    if not sources:
        return 1
    in_this_process = args.workers is None and args.ray is None
    if in_this_process:
        job.load()  # a bad model is one error, not one for each input
    formats = sorted(set(args.format or DEFAULT_FORMATS), key=FORMATS.index)
    models = job.model_files()
    settings = fingerprint(models.values(), (formats, job.with_model_files(dict.fromkeys(models, Path()))))
    folder = ResultsFolder(args.out.expanduser(), sources, formats, settings)
    try:
        with ExitStack() as stack:
            drafts = stack.enter_context(folder.drafts())
            bar = stack.enter_context(tqdm(total=len(sources), unit="file", leave=False, disable=None))  # on a terminal
            run = partial(_one_by_one, job, bar) if in_this_process else _pool(args, job, len(sources), stack)
            books = _Books(folder, bar, Counter(failed=len(errors)))
            for task, outcome in run(books.tasks(sources, formats, drafts, args.resume)):
                books.settle(task, outcome)
    except KeyboardInterrupt:
        print("oghf: interrupted; the same command with --resume goes on from here", file=sys.stderr)
        return 130
    if books.tally["read"] or books.tally["kept"]:
        print(message_line(_summary(books.tally, args.out)), file=sys.stderr)
    return 1 if books.tally["failed"] else 0


def _one_by_one(job: Job, bar: tqdm, tasks: Iterable[Task]) -> Iterator[tuple[Task, Outcome]]:
    def show_pages(done: int, total: int) -> None:
        bar.set_postfix_str(f"page {done + 1} of {total}" if done < total else "")

    return ((task, perform(job, task, show_pages)) for task in tasks)


def _pool(args: argparse.Namespace, job: Job, files: int, stack: ExitStack) -> Runner:
    from oghf.batch.local_workers import local_workers
    from oghf.batch.pool import Pool
    from oghf.batch.ray_session import LOCAL, ray_session

    shares = shares_of_cores(min(args.workers or usable_cores(), files))
    if args.ray is None:
        starters = local_workers(job, shares)
    else:
        stack.enter_context(ray_session(args.ray, local_cpus=len(shares)))
        from oghf.batch.ray_workers import cluster_cpus, ray_workers

        starters = ray_workers(job, shares if args.ray == LOCAL else [1] * min(args.workers or cluster_cpus(), files))
    return stack.enter_context(closing(Pool(starters))).run


class _Books:
    """Hands out the tasks and takes in their outcomes. Only this touches the results folder's names and journal."""

    def __init__(self, folder: ResultsFolder, bar: tqdm, tally: Counter[str]) -> None:
        self._folder, self._bar, self.tally = folder, bar, tally
        self._claims: dict[Path, Claim] = {}

    def tasks(self, sources: Sequence[Path], formats: Sequence[str], drafts: Path, resume: bool) -> Iterator[Task]:
        for number, source in enumerate(sources):
            try:
                if resume and self._folder.is_done(source):
                    self._count(kept=1)
                    continue
                self._claims[source] = self._folder.claim(source)
            except (InputError, OSError) as error:
                self._fail(source, failure(source, error))
            else:
                yield Task(source, formats, drafts / str(number))

    def settle(self, task: Task, outcome: Outcome) -> None:
        claim, draft = self._claims.pop(task.source), task.drafts / DRAFT_STEM
        if isinstance(outcome, Drafted):
            self._store(claim, draft, outcome)
        else:
            self._fail(task.source, outcome.renamed(draft, self._folder.path / own_stem(task.source)))
        shutil.rmtree(task.drafts, ignore_errors=True)

    def _store(self, claim: Claim, draft: Path, drafted: Drafted) -> None:
        try:
            renamed = self._folder.store(claim, draft, drafted.endings)
        except (InputError, OSError) as error:
            self._fail(claim.source, failure(claim.source, error))
            return
        if renamed:
            self._say(f"{claim.source}: saved as {', '.join(renamed)}, to replace no other file")
        self._count(read=1, tables=drafted.tables, bare=not drafted.tables)

    def _fail(self, source: Path, failed: Failed) -> None:
        warning = "; the results of an earlier run are still there" if self._folder.has_results(source) else ""
        self._say(failed.message + warning)
        self._count(failed=1)

    def _say(self, message: str) -> None:
        self._bar.write(message_line(message), file=sys.stderr)

    def _count(self, **amounts: int) -> None:
        self.tally.update(amounts)
        self._bar.update()


def _summary(tally: Counter[str], out: Path) -> str:
    tables, files = (f"{tally[key]} {noun}{'s' * (tally[key] != 1)}" for key, noun in _COUNTED.items())
    remarks = "".join(f", {tally[key]} {remark}" for key, remark in _REMARKS.items() if tally[key])
    return f"{tables} in {files}{remarks}; results are in {out}"
