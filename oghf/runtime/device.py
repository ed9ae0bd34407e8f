"""Where models run. A call chooses with `on_device`, and every model, loaded before or after, follows that choice."""

import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, TypeVar

from oghf.errors import InputError, InputWarning

Device = str | None  # "cpu" or "cuda:N". None is the first GPU if the model's runtime has one, or else the CPU
CPU = "cpu"
Loaded = TypeVar("Loaded")

_chosen: ContextVar[Device] = ContextVar("device", default=None)


def parse_device(value: object) -> Device:
    """Take torch's names and Ultralytics' numbers: None, "auto", "cpu", "cuda", "cuda:1", "1", 1, or a torch.device."""
    name = "auto" if value is None else str(value).strip().lower()
    if name in ("auto", CPU):
        return CPU if name == CPU else None
    if found := re.fullmatch(r"(?:cuda|gpu)(?::([0-9]{1,3}))?|([0-9]{1,3})", name):
        return f"cuda:{int(found[1] or found[2] or 0)}"
    raise InputError(f"device is {value!r}: expected auto, cpu, cuda, or one GPU such as cuda:1")


def gpu_index(device: Device) -> int:
    return int(device.removeprefix("cuda:")) if device else 0


@contextmanager
def on_device(value: object) -> Iterator[None]:
    """Choose for this thread, within the block. None leaves an outer block's choice."""
    token = _chosen.set(_chosen.get() if value is None else parse_device(value))
    try:
        yield
    finally:
        _chosen.reset(token)


class PerDevice(Generic[Loaded]):
    """A model, loaded once for each device that it is used on. So whoever caches it need not know of devices.

    It is loaded for the chosen device at once, so that a bad file fails early.
    """

    def __init__(self, load: Callable[[Device], Loaded]) -> None:
        self._load, self._lock = load, threading.Lock()
        self._loaded: dict[Device, Loaded] = {}
        self.get()

    def get(self) -> Loaded:
        device = _chosen.get()
        with self._lock:
            if device not in self._loaded:
                self._loaded[device] = self._load(device)
            return self._loaded[device]


def warn_of_unused_gpu(device: Device, cause: str) -> None:
    """No file is named: the cause is the same for every model, and equal warnings are shown once."""
    warnings.warn(f"{device or 'the GPU'} is not used, and the CPU runs in its place: {cause}", InputWarning, 1)
