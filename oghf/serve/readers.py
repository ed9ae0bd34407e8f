"""The batch workers, kept running, and one queue of tasks for them. A thread minds each worker."""

from collections.abc import Callable
from concurrent.futures import Future
from itertools import count
from queue import PriorityQueue
from threading import Lock, Thread

from oghf.batch.job import Failed, Job, Outcome, Task
from oghf.batch.local_workers import local_workers
from oghf.batch.pool import ATTEMPTS, Worker, WorkerDied
from oghf.cores import shares_of_cores
from oghf.errors import InputError

_CLOSE, _URGENT, _BACKGROUND = range(3)


class Readers:
    def __init__(self, job: Job, workers: int) -> None:
        self.job, self.size = job, workers
        self._queue: PriorityQueue[tuple[int, int, tuple[Task, Future[Outcome]] | None]] = PriorityQueue()
        self._numbers = count()
        self._lock, self._closed = Lock(), False
        self._workers: set[Worker] = set()
        self._at_work: dict[Future[Outcome], Worker] = {}
        self._stopped: set[Future[Outcome]] = set()
        self._threads: list[Thread] = []

    def start(self) -> None:
        """Return when every worker has its models. Raises `InputError` if they cannot be loaded."""
        loads = []
        for starter in local_workers(self.job, shares_of_cores(self.size)):
            loaded: Future[None] = Future()
            loads.append(loaded)
            self._threads.append(Thread(target=self._mind, args=[starter, loaded], daemon=True))
            self._threads[-1].start()
        for loaded in loads:
            loaded.result()

    def submit(self, task: Task, *, urgent: bool) -> Future[Outcome]:
        """Urgent tasks, for which somebody waits, go before the folder's files."""
        future: Future[Outcome] = Future()
        self._queue.put((_URGENT if urgent else _BACKGROUND, next(self._numbers), (task, future)))
        return future

    def stop(self, future: Future[Outcome]) -> None:
        """Give up a task. If it is being read, its worker is ended and another takes its place."""
        with self._lock:
            if future.done() or future.cancel():
                return
            self._stopped.add(future)
            worker = self._at_work.get(future)
        if worker:
            worker.kill()

    def close(self) -> None:
        with self._lock:
            self._closed, workers = True, list(self._workers)
        for _ in self._threads:
            self._queue.put((_CLOSE, next(self._numbers), None))
        for worker in workers:
            worker.kill()
        for thread in self._threads:
            thread.join()

    def _mind(self, starter: Callable[[], Worker], loaded: Future[None]) -> None:
        try:
            worker: Worker | None = self._loaded(starter)
            loaded.set_result(None)
        except Exception as error:
            loaded.set_exception(error)
            return
        while waiting := self._queue.get()[2]:
            task, future = waiting
            if future.set_running_or_notify_cancel():
                try:
                    worker, outcome = self._perform(worker, starter, task, future)
                except Exception as error:  # such as a model file that has gone: the next task tries again
                    worker, outcome = None, Failed(f"{task.source}: no worker could be started ({error})")
                with self._lock:
                    self._at_work.pop(future, None)
                future.set_result(outcome)
                self._stopped.discard(future)

    def _perform(
        self, worker: Worker | None, starter: Callable[[], Worker], task: Task, future: Future[Outcome]
    ) -> tuple[Worker | None, Outcome]:
        deaths = 0
        while True:
            fresh, worker = worker is None, worker or self._loaded(starter)
            with self._lock:
                if future in self._stopped:
                    return worker, Failed(f"{task.source}: was stopped")
                self._at_work[future] = worker
            try:
                if not fresh:
                    worker.ping()  # one that died while it was idle says nothing of this file
                deaths += 1
                return worker, worker.perform(task)
            except WorkerDied as death:
                self._end(worker)
                worker = None
                if deaths == ATTEMPTS:
                    return None, Failed(f"{task.source}: its worker died in each of {ATTEMPTS} tries ({death})")

    def _loaded(self, starter: Callable[[], Worker]) -> Worker:
        with self._lock:
            if self._closed:
                raise InputError("the server is stopping")
            self._workers.add(worker := starter())
        try:
            worker.load()
        except (WorkerDied, InputError) as error:
            self._end(worker)
            died = isinstance(error, WorkerDied)
            raise InputError(f"a worker died while it loaded its models ({error})" if died else str(error)) from None
        return worker

    def _end(self, worker: Worker) -> None:
        worker.kill()
        with self._lock:
            self._workers.discard(worker)
