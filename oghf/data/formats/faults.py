"""Faults in label files are collected, so that one run reports them all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from oghf.errors import InputError


class LabelError(InputError):
    """Every fault found, each as `file:line: cause`."""

    def __init__(self, faults: Sequence[str]) -> None:
        super().__init__(faults)  # as the only argument, so that the error can cross a process border
        self.faults = list(faults)

    def __str__(self) -> str:
        return "\n".join(self.faults)


class Fault(Exception):
    """A cause, raised by code that may not know the file or the line."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


def describe(file: Path, line: int | None, cause: object) -> str:
    return f"{file}:{line}: {cause}" if line else f"{file}: {cause}"


@contextmanager
def collect(faults: list[str], file: Path, line: int | None = None) -> Iterator[None]:
    """Record a fault of the block in `faults`, and go on after the block."""
    try:
        yield
    except Fault as fault:
        faults.append(describe(file, fault.line or line, fault))
    except OSError as error:
        faults.append(describe(file, line, error.strerror or error))
