"""From a command's arguments to a folder of results, with progress, messages and the exit status."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from oghf.batch.arguments import chosen_formats
from oghf.batch.books import Books
from oghf.batch.fingerprint import fingerprint
from oghf.batch.job import Job, Outcome, PagedJob, Task, perform
from oghf.batch.results_folder import ResultsFolder
from oghf.batch.saved_results import find_results
from oghf.batch.tally import Tally
from oghf.cores import shares_of_cores, usable_cores
from oghf.errors import InputError
from oghf.io.signatures import head_of, kind_of
from oghf.io.sources.inputs import find_inputs
from oghf.messages import error_text, tell, warnings_to

Runner = Callable[[Iterable[Task]], Iterator[tuple[Task, Outcome]]]


def run_batch(args: argparse.Namespace, job: Job) -> int:
    """Do `job` on the inputs in `args`, which `add_batch_arguments` defined. Return the exit status."""
    sources, errors = (find_results if job.READS_RESULTS else find_inputs)(args.inputs)
    tell(map(error_text, errors))
    tally, places = Tally(failed=len(errors)), []
    try:
        if sources:
            folder, failures = _run(args, job, sources, tally)
            places = [args.out] if (tally.read or tally.skipped) and chosen_formats(args, job.READS_RESULTS) else []
            unmatched = {text.rpartition(": ")[0] or text: text for text in map(error_text, errors)}
            if args.combine and _combine(args.combine, job, folder, sources, unmatched | failures, tally):
                places.append(args.combine)
    except KeyboardInterrupt:
        tell([f"interrupted after {tally}; the same command with --resume goes on from here"])
        return 130
    tell([f"{tally}; results are in {' and '.join(map(str, places))}" if places else str(tally)])
    return 1 if tally.failed else 0


def _run(
    args: argparse.Namespace, job: Job, sources: Sequence[Path], tally: Tally
) -> tuple[ResultsFolder, dict[str, str]]:
    """Return the folder, and a message for each input that failed."""
    from tqdm import tqdm

    in_this_process = args.workers is None and args.ray is None
    if in_this_process:
        with warnings_to(lambda message: tell([message])):
            job.load()  # a bad model is one error, not one for each input
    formats = chosen_formats(args, job.READS_RESULTS)
    models = job.model_files()
    settings = fingerprint(models.values(), (formats, job.with_model_files(dict.fromkeys(models, Path()))))
    folder = ResultsFolder(args.out.expanduser(), sources, formats, settings)
    with ExitStack() as stack:
        drafts = stack.enter_context(folder.drafts())
        bar = stack.enter_context(tqdm(total=len(sources), unit="file", leave=False, disable=None))  # on a terminal
        run, workers = (None, None) if in_this_process else _pool(args, job, sources, stack)
        books = Books(folder, bar, tally, args.resume, workers)
        books.plan(sources, formats, drafts)
        stack.enter_context(warnings_to(books.say))  # from workers as they load
        for task, outcome in run(books) if run else ((task, perform(job, task, books.show_pages)) for task in books):
            books.settle(task, outcome)
    return folder, books.failures


def _combine(
    path: Path, job: Job, folder: ResultsFolder, sources: Sequence[Path], failures: dict[str, str], tally: Tally
) -> bool:
    """Return whether the file was written."""
    from oghf.batch.combine.command import combine_results

    try:
        tally.failed += combine_results(path, job, folder, sources, failures)
    except InputError as error:
        tell([str(error)])
        tally.failed += 1
        return False
    return True


def _pool(args: argparse.Namespace, job: Job, sources: Sequence[Path], stack: ExitStack) -> tuple[Runner, int]:
    """Return what runs tasks on workers, and how many there are."""
    from oghf.batch.local_workers import local_workers
    from oghf.batch.pool import Pool
    from oghf.batch.ray_session import LOCAL, ray_session

    def needed(workers: int) -> int:
        may_have_pages = (kind_of(head_of(source)) in ("PDF", "TIFF") for source in sources[:workers])
        return workers if isinstance(job, PagedJob) and any(may_have_pages) else min(workers, len(sources))

    shares = shares_of_cores(needed(args.workers or usable_cores()))
    if args.ray is None:
        starters = local_workers(job, shares)
    else:
        stack.enter_context(ray_session(args.ray, local_cpus=len(shares)))
        from oghf.batch.ray_workers import cluster_cpus, ray_workers

        starters = ray_workers(job, shares if args.ray == LOCAL else [1] * needed(args.workers or cluster_cpus()))
    return stack.enter_context(closing(Pool(starters))).run, len(starters)
