"""The device, its precision, and this process's place among those that `torchrun` started."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import NamedTuple

import torch
from torch import distributed

from oghf.cores import usable_cores
from oghf.errors import InputError
from oghf.nn.precision import cpu_has_bfloat16

MAX_WORKERS = 8
PATIENCE = timedelta(hours=3)  # the others wait while the first process validates; NCCL would give it ten minutes


class Machine(NamedTuple):
    device: torch.device
    rank: int
    processes: int
    cores: int  # this process's share

    @property
    def workers(self) -> int:
        """Processes that load data. On a CPU the cores are better spent on the model."""
        return 0 if self.device.type == "cpu" else min(self.cores - 1, MAX_WORKERS)

    @property
    def half_type(self) -> torch.dtype | None:
        """The 16-bit type that is fast here, if any is."""
        if self.device.type == "cuda":
            return torch.bfloat16 if torch.cuda.is_bf16_supported(including_emulation=False) else torch.float16
        return torch.bfloat16 if self.device.type == "cpu" and cpu_has_bfloat16() else None


def choose_device(name: str | None) -> torch.device:
    try:
        device = torch.device(name or ("cuda" if torch.cuda.is_available() else "cpu"))
        if device.type == "cuda" and device.index is None:
            device = torch.device("cuda", int(os.environ.get("LOCAL_RANK", 0)))
        torch.zeros(1, device=device)
    except (RuntimeError, AssertionError):
        raise InputError(f"there is no device {name!r} here; try cpu, cuda or cuda:1") from None
    return device


@contextmanager
def joined_machine(device_name: str | None) -> Iterator[Machine]:
    device, processes = choose_device(device_name), int(os.environ.get("WORLD_SIZE", 1))
    cores = max(usable_cores() // int(os.environ.get("LOCAL_WORLD_SIZE", 1)), 1)
    torch.set_num_threads(min(cores, torch.get_num_threads()) if processes == 1 else cores)
    if device.type == "cuda":
        torch.cuda.set_device(device)
    if processes == 1:
        yield Machine(device, 0, 1, cores)
        return
    distributed.init_process_group("nccl" if device.type == "cuda" else "gloo", timeout=PATIENCE)
    try:
        yield Machine(device, distributed.get_rank(), processes, cores)
    finally:
        distributed.destroy_process_group()
