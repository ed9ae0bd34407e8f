"""The work on one file, wherever it runs: read it, and write its results as drafts that have no names yet."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from oghf.batch.holdings import holdings_of
from oghf.errors import InputError
from oghf.messages import warnings_to

if TYPE_CHECKING:
    from oghf.assembly import Progress
    from oghf.document import Document, Page
    from oghf.io.sources.page_ranges import Pages

DRAFT_STEM = "draft"


@dataclass(frozen=True)
class Job(ABC):
    """What to do with each file. It is pickled for workers, and its `repr` tells `--resume` what the options were."""

    model: Path | None
    pages: str | None

    MODEL_FIELDS: ClassVar[tuple[str, ...]] = ("model",)
    READS_RESULTS: ClassVar[bool] = False  # whether its inputs are saved JSON, in place of pictures and PDFs

    def model_files(self) -> dict[str, Path]:
        """Return the user's own models, by field. They count by their content, and travel to other machines."""
        return {name: path for name in self.MODEL_FIELDS if (path := getattr(self, name))}

    def with_model_files(self, files: Mapping[str, Path]) -> Job:
        changes: dict[str, Any] = dict(files)
        return replace(self, **changes)

    @abstractmethod
    def load(self) -> None:
        """Load the models, or raise `InputError`. Called once in each process, before its first file."""

    @abstractmethod
    def read(self, source: Path, progress: Progress | None) -> Document: ...


@dataclass(frozen=True)
class PagedJob(Job):
    """A job that reads each page by itself, so that workers can share a file and `--resume` go on within one."""

    model: Path | None = None
    pages: str | None = None

    @abstractmethod
    def read_pages(self, source: Path, pages: Pages, progress: Progress | None) -> Iterator[Page]: ...

    def finish(self, document: Document) -> None:
        """Do what needs all of the pages."""

    def read(self, source: Path, progress: Progress | None) -> Document:
        from oghf.assembly import assembled

        document = assembled(source, self.read_pages(source, self.pages, progress))
        self.finish(document)
        return document


class Task(NamedTuple):
    source: Path
    formats: Sequence[str]
    drafts: Path  # a folder of this task's own
    job: Job | None = None  # in place of the one that the worker loaded
    one_page: bool = False  # leave a file of several pages unread, and list them
    saved: Path | None = None  # a folder that keeps each page as it is read; those that it has are not read again
    part: tuple[int, ...] = ()  # read just these pages into `saved`, and write no results


class Drafted(NamedTuple):
    tables: int
    endings: list[list[str]]  # of each format's files, after DRAFT_STEM: [[".json"], [".png", ".page2.png"]]
    doubtful: int = 0  # cells
    holdings: str = ""
    warnings: Sequence[str] = ()

    def renamed(self, used: Path, shown: Path) -> Drafted:
        return self._replace(warnings=[message.replace(str(used), str(shown)) for message in self.warnings])


class Unfinished(NamedTuple):
    """The outcome of a task with a `part`, or with `one_page` and a longer file."""

    pages: Sequence[int]  # of the part, or of the file
    files: Sequence[str] = ()  # that were added to `saved`

    def renamed(self, used: Path, shown: Path) -> Unfinished:
        return self


class Failed(NamedTuple):
    message: str

    def renamed(self, used: Path, shown: Path) -> Failed:
        """Speak of the user's file, in place of a temporary one."""
        return Failed(self.message.replace(str(used), str(shown)))


Outcome = Drafted | Unfinished | Failed


def perform(job: Job, task: Task, progress: Progress | None = None) -> Outcome:
    warnings: list[str] = []
    try:
        with warnings_to(warnings.append):
            document = _read(task.job or job, task, progress)
            if isinstance(document, Unfinished):
                return document
            files = [_save(document, task, suffix) for suffix in task.formats]
        endings = [[file.name.removeprefix(DRAFT_STEM) for file in group] for group in files]
        doubtful = sum(cell.doubtful for table in document.tables for cell in table.cells)
        return Drafted(len(document.tables), endings, doubtful, holdings_of(document), warnings)
    except Exception as error:  # even a fault of ours on one picture must not cost the rest of a night's batch
        return failure(task.source, error)


def failure(source: Path, error: Exception) -> Failed:
    if isinstance(error, InputError):
        return Failed(str(error))
    if isinstance(error, OSError) and error.strerror:
        return Failed(f"{error.filename or source}: {error.strerror}")
    return Failed(f"{source}: failed with {type(error).__name__}: {error}")


def _read(job: Job, task: Task, progress: Progress | None) -> Document | Unfinished:
    if not isinstance(job, PagedJob) or not (task.one_page or task.saved):
        return job.read(task.source, progress)

    from oghf.batch.saved_pages import gather_pages, page_file, read_and_save
    from oghf.io.sources.pages import page_numbers

    def read(numbers: Sequence[int]) -> Iterator[Page]:
        return job.read_pages(task.source, numbers, None)

    if task.saved and task.part:
        files = []
        for page, _ in read_and_save(read(task.part), task.source, task.saved):
            files.append(page_file(task.saved, page.number))
            if "png" in task.formats:
                from oghf.batch.early_overlays import draw_early

                files.append(draw_early(page, task.saved))
        return Unfinished(task.part, [file.name for file in files])
    numbers = page_numbers(task.source, job.pages)
    if len(numbers) == 1:
        return job.read(task.source, progress)
    if not task.saved:
        return Unfinished(numbers)
    document = gather_pages(task.source, numbers, read, task.saved, progress)
    job.finish(document)
    return document


def _save(document: Document, task: Task, suffix: str) -> list[Path]:
    path = task.drafts / f"{DRAFT_STEM}.{suffix}"
    if suffix == "png" and task.saved:
        from oghf.batch.early_overlays import save_overlays

        return save_overlays(document, path, task.saved)
    return document.save(path)
