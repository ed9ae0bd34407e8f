"""Where a writer's bytes go: to a path, whole or not at all, or to a file that is open already."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import BinaryIO

from oghf.io.atomic import atomic_write

Destination = Path | BinaryIO


def opened(destination: Destination) -> AbstractContextManager[BinaryIO]:
    return atomic_write(destination) if isinstance(destination, Path) else nullcontext(destination)
