"""Workers on Ray. Models, inputs and results travel in pieces, so no disk is shared and no file is held whole."""

import secrets
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from oghf.batch.fingerprint import digest_of_code
from oghf.batch.job import DRAFT_STEM, Drafted, Failed, Job, Outcome, Task, Unfinished, failure
from oghf.batch.pool import Worker, WorkerDied
from oghf.batch.service import Service, pass_on
from oghf.errors import InputError
from oghf.io.atomic import atomic_write
from oghf.io.stamps import Stamp, stamp_of

PIECE_BYTES = 8 << 20
SECONDS_TO_TIDY = 2


def cluster_cpus() -> int:
    return max(1, int(ray.cluster_resources().get("CPU", 0)))


def ray_workers(job: Job, shares: list[int]) -> list[Callable[[], Worker]]:
    """Each worker reserves one of Ray's CPUs, and runs as many threads as its share says."""
    # The second thread lets a busy worker tidy up. Ray would keep a record of every call, for its dashboard.
    actor = ray.remote(_ServiceWithFiles).options(num_cpus=1, max_concurrency=2, enable_task_events=False)
    code = digest_of_code()
    return [partial(_Actor, actor, job, cores, code, secrets.token_hex(8)) for cores in shares]


class _ServiceWithFiles(Service):
    def begin(self, name: str) -> tuple[Path, str]:
        """Return a folder of this worker's own, and which oghf it runs."""
        folder = Path(tempfile.gettempdir(), f"oghf-worker-{name}")
        self.remove(folder)  # of a worker that died here, and whose name this one takes
        folder.mkdir(mode=0o700)
        return folder, digest_of_code()

    def append(self, path: Path, piece: bytes) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            file.write(piece)

    def piece(self, path: Path, offset: int) -> bytes:
        with path.open("rb") as file:
            file.seek(offset)
            return file.read(PIECE_BYTES)

    def remove(self, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)


class _Actor:
    def __init__(self, actor: Any, job: Job, cores: int, code: str, name: str) -> None:
        self._actor, self._job, self._cores, self._code = actor.remote(), job, cores, code
        self._name = name
        self._folder: Path | None = None
        self._held: tuple[Path, Stamp] | None = None

    def load(self) -> None:
        folder, code = self._call("begin", self._name)
        self._folder, self._desk, self._inbox = folder, folder / "task", folder / "input"
        if code != self._code:
            raise InputError("a worker has another version of oghf: install the same one on every machine")
        here = self._job.model_files()
        there = {name: self._send(path.expanduser(), folder / name) for name, path in here.items()}
        loaded = self._call("load", self._job.with_model_files(there), self._cores)
        if isinstance(loaded, Failed):
            for name in here:
                loaded = loaded.renamed(there[name], here[name])
        pass_on(loaded)

    def ping(self) -> None:
        self._call("ping")

    def perform(self, task: Task) -> Outcome:
        try:
            there = task._replace(source=self._input(task.source), drafts=self._desk / "drafts")
            if task.saved:
                there = there._replace(saved=self._desk / "pages")
                for path in () if task.part else sorted(task.saved.glob("[!.]*")):
                    self._send(path, self._desk / "pages")
            outcome = self._call("perform", there)
            self._fetch_work(outcome, there, task)
            outcome = outcome.renamed(there.source, task.source).renamed(there.drafts, task.drafts)
        except (InputError, OSError) as error:
            outcome = failure(task.source, error)
        self._call("remove", self._desk)
        if not isinstance(outcome, Unfinished):
            self._drop_input()
        return outcome

    def kill(self) -> None:
        if self._folder:
            with suppress(RayError):
                ray.get(self._actor.remove.remote(self._folder), timeout=SECONDS_TO_TIDY)
        ray.kill(self._actor)

    def _input(self, source: Path) -> Path:
        """The worker keeps a long file from one part to the next."""
        if self._held != (held := (source, stamp_of(source))):
            self._drop_input()
            self._held = held
            self._send(source, self._inbox)
        return self._inbox / source.name

    def _drop_input(self) -> None:
        if self._held:
            self._call("remove", self._inbox)
        self._held = None

    def _fetch_work(self, outcome: Outcome, there: Task, here: Task) -> None:
        if isinstance(outcome, Drafted):
            for name in (DRAFT_STEM + ending for endings in outcome.endings for ending in endings):
                self._fetch(there.drafts / name, here.drafts / name)
        elif isinstance(outcome, Unfinished) and there.saved and here.saved:
            for name in outcome.files:
                self._fetch(there.saved / name, here.saved / name)

    def _send(self, path: Path, folder: Path) -> Path:
        if path.exists() and not path.is_file():  # opening a pipe can wait for ever
            raise InputError(f"{path}: is a pipe, a device or a folder, not a file")
        with path.open("rb") as file:
            while True:
                piece = file.read(PIECE_BYTES)
                self._call("append", folder / path.name, piece)
                if len(piece) < PIECE_BYTES:
                    return folder / path.name

    def _fetch(self, there: Path, here: Path) -> None:
        with atomic_write(here) as file:
            while file.write(self._call("piece", there, file.tell())) == PIECE_BYTES:
                pass

    def _call(self, method: str, *arguments: object) -> Any:
        try:
            return ray.get(getattr(self._actor, method).remote(*arguments))
        except RayTaskError as error:  # such as a full disk there: another machine may do better
            raise WorkerDied(f"{type(error.cause).__name__}: {error.cause}") from None
        except RayError as error:
            raise WorkerDied(_cause_of(error)) from None


def _cause_of(error: RayError) -> str:
    """Ray's messages run to many lines. If a worker failed at its start, the last one says why."""
    cause = str(error).strip().splitlines()[-1] if getattr(error, "actor_init_failed", False) else ""
    return f"Ray's {type(error).__name__}{': ' * bool(cause)}{cause}"
