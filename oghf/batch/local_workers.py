"""Workers on this machine. Each is a new interpreter: a fork would deadlock in OpenCV's or ONNX Runtime's threads."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO, Any, cast

from oghf.batch.job import Job, Outcome, Task
from oghf.batch.pool import Worker, WorkerDied
from oghf.batch.service import pass_on

# `-c` puts the working folder first on the path, where a user's random.py would hide Python's own.
_START = "import sys; sys.path[:] = filter(None, sys.path); from oghf.batch.service import serve; serve()"


def local_workers(job: Job, shares: list[int]) -> list[Callable[[], Worker]]:
    return [partial(_Process, job, cores) for cores in shares]


class _Process:
    def __init__(self, job: Job, cores: int) -> None:
        self._job, self._cores = job, cores
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},  # so that it finds the same modules
            start_new_session=True,  # or a Ctrl-C during its start would print a traceback
        )
        self._calls, self._answers = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)

    def load(self) -> None:
        pass_on(self._call("load", self._job, self._cores))

    def ping(self) -> None:
        self._call("ping")

    def perform(self, task: Task) -> Outcome:
        return self._call("perform", task)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._calls, self._answers):
            with suppress(OSError):
                pipe.close()

    def _call(self, method: str, *arguments: object) -> Any:
        call = pickle.dumps((method, arguments))
        try:
            self._calls.write(call)
            self._calls.flush()
            return pickle.load(self._answers)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):  # a pipe that is broken, closed or cut short
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(5)  # a moment to end by itself, so that its status is its own
            self.kill()
        status = self._process.returncode
        raise WorkerDied(f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit status {status}")
