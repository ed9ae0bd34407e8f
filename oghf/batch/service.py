"""The far end of a worker: the methods that the command calls in it."""

import os
import pickle
import signal
import sys
from queue import SimpleQueue
from threading import Thread
from typing import Any
from warnings import warn

from oghf.batch.job import Failed, Job, Outcome, Task, perform
from oghf.cores import limit_cores
from oghf.errors import InputError, InputWarning
from oghf.messages import warnings_to


class Service:
    def load(self, job: Job, cores: int) -> Failed | list[str]:
        """Return the warnings that loading gave."""
        limit_cores(cores)
        self._job = job
        warnings: list[str] = []
        try:
            with warnings_to(warnings.append):
                job.load()
        except InputError as error:
            return Failed(str(error))
        return warnings

    def ping(self) -> None:
        """Answer, as a sign of life."""

    def perform(self, task: Task) -> Outcome:
        return perform(self._job, task)


def pass_on(loaded: Failed | list[str]) -> None:
    """Raise or warn, at the near end, as `Service.load` did at the far one."""
    if isinstance(loaded, Failed):
        raise InputError(loaded.message)
    for message in loaded:
        warn(message, InputWarning, stacklevel=2)


def serve() -> None:
    """Answer the pickled calls on standard input, on standard output."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the command's to handle
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints must not mix with the answers
    calls: SimpleQueue[tuple[str, tuple[Any, ...]]] = SimpleQueue()
    Thread(target=_listen, args=[calls], daemon=True).start()
    service = Service()
    while True:
        method, arguments = calls.get()
        pickle.dump(getattr(service, method)(*arguments), answers)
        answers.flush()


def _listen(calls: SimpleQueue[tuple[str, tuple[Any, ...]]]) -> None:
    """The input ends with the command, however that died. Then leave at once, even in the middle of a long file."""
    try:
        with os.fdopen(os.dup(sys.stdin.fileno()), "rb") as stream:  # Python aborts at exit if sys.stdin is in use
            while True:
                calls.put(pickle.load(stream))
    except EOFError:
        pass
    except Exception:
        sys.excepthook(*sys.exc_info())
    os._exit(1)
