"""Shares tasks among workers, and replaces those that die.

A worker holds one task at a time, so a death points at one file. The standard library's pools cannot tell which, and
fail every task at once. Each worker is minded by a thread, which spends its time waiting.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from typing import Protocol

from oghf.batch.job import Failed, Outcome, Task
from oghf.errors import InputError

ATTEMPTS = 3  # at a file, and at starting a worker
TASKS_A_WORKER = 2  # taken from the input at any time: one in work, and one ready


class WorkerDied(Exception):
    """The message says how."""


class Worker(Protocol):
    """A process, here or elsewhere. All but `kill` wait for it, and raise `WorkerDied` if it is gone."""

    def load(self) -> None: ...
    def ping(self) -> None: ...
    def perform(self, task: Task) -> Outcome: ...

    def kill(self) -> None:
        """May be called twice, and from another thread."""


class Pool:
    """`starters` has a function for each worker, which starts it without waiting."""

    def __init__(self, starters: Sequence[Callable[[], Worker]]) -> None:
        self._starters = starters
        self._waiting: SimpleQueue[tuple[Task, int] | None] = SimpleQueue()  # a task, and the deaths at it so far
        self._finished: SimpleQueue[tuple[Task, Outcome] | Exception] = SimpleQueue()
        self._threads: list[Thread] = []
        self._workers: set[Worker] = set()
        self._lock, self._closed = Lock(), False

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Outcome]]:
        """Yield each task with its outcome, as they finish. Raises `InputError` if workers cannot load.

        `tasks` is asked again after each outcome, even if it had run out: an outcome may lead to further tasks.
        """
        tasks, unfinished = iter(tasks), 0
        while True:
            for task in islice(tasks, TASKS_A_WORKER * len(self._starters) - unfinished):
                self._submit(task)
                unfinished += 1
            if not unfinished:
                return
            yield self._next_finished()
            unfinished -= 1

    def close(self) -> None:
        """End the workers at once. When this returns, none of them writes any more."""
        with self._lock:
            self._closed, workers = True, list(self._workers)
        for worker in workers:
            worker.kill()
        for _ in self._threads:
            self._waiting.put(None)
        for thread in self._threads:
            thread.join()

    def _submit(self, task: Task) -> None:
        self._waiting.put((task, 0))
        if len(self._threads) < len(self._starters):  # never more workers than tasks
            thread = Thread(target=self._mind, args=[self._starters[len(self._threads)]], daemon=True)
            thread.start()
            self._threads.append(thread)

    def _next_finished(self) -> tuple[Task, Outcome]:
        while True:
            with suppress(Empty):
                finished = self._finished.get(timeout=0.5)  # on Windows, Ctrl-C cannot break an endless wait
                if isinstance(finished, Exception):
                    raise finished
                return finished

    def _mind(self, start: Callable[[], Worker]) -> None:
        try:
            false_starts = 0
            while worker := self._started(start):
                try:
                    worker.load()
                    false_starts = 0
                    self._feed(worker)
                except WorkerDied as death:
                    false_starts += 1
                    if false_starts == ATTEMPTS:
                        raise InputError(f"a worker could not load its model in {ATTEMPTS} tries ({death})") from None
                finally:
                    worker.kill()
                    with self._lock:
                        self._workers.remove(worker)
        except Exception as error:
            self._finished.put(error)

    def _started(self, start: Callable[[], Worker]) -> Worker | None:
        with self._lock:
            if self._closed:
                return None
            self._workers.add(worker := start())
            return worker

    def _feed(self, worker: Worker) -> None:
        """Return when the worker has died, or the pool is closed."""
        while waiting := self._waiting.get():
            task, deaths = waiting
            try:
                worker.ping()
                deaths += 1  # only now: a worker that died while it was idle says nothing of this file
                self._finished.put((task, worker.perform(task)))
            except WorkerDied as death:
                if deaths < ATTEMPTS:
                    self._waiting.put((task, deaths))  # for any worker, since this one's machine may be gone for good
                else:
                    message = f"{task.source}: its worker died in each of {ATTEMPTS} tries ({death})"
                    self._finished.put((task, Failed(message)))
                return
