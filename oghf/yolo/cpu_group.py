"""Training on CPUs under `torchrun`. Ultralytics shares work among accelerators only, and would train in each alone."""

import atexit
import os
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar

from torch import Tensor, distributed, inference_mode, nn
from ultralytics.cfg import get_save_dir
from ultralytics.utils import RANK, WORLD_SIZE
from ultralytics.utils.torch_utils import select_device

from oghf.errors import InputError

PATIENCE = timedelta(hours=3)  # the others wait while the first process generates the data
Value = TypeVar("Value")


def is_in_cpu_group(args: Any) -> bool:
    return RANK != -1 and select_device(args.device, verbose=False).type == "cpu"


def processes_on_this_machine() -> int:
    return int(os.environ.get("LOCAL_WORLD_SIZE", 1)) if RANK != -1 else 1


def join_cpu_group(args: Any) -> None:
    """Connect to the other processes, and agree on `args.save_dir`."""
    if args.batch < WORLD_SIZE:
        raise InputError(f"batch={args.batch} is shared among {WORLD_SIZE} processes, so it must be that at least")
    if not distributed.is_initialized():
        distributed.init_process_group("gloo", timeout=PATIENCE)
        atexit.register(_leave)
    # Left to themselves, the others would take an earlier run's folder for ours, and delete its results.csv.
    args.save_dir = from_first_process(_prepared_folder(args) if RANK == 0 else None)


def from_first_process(value: Value) -> Value:
    values = [value]
    distributed.broadcast_object_list(values, src=0)
    return values[0]


def reduce_on_cpu(tensor: Tensor, dst: int, op: Any) -> None:
    """Stands for `distributed.reduce`. In older releases, gloo neither averages nor writes to an inference tensor."""
    with inference_mode(False):
        total = tensor.clone()
        distributed.all_reduce(total)
    tensor.copy_(total / WORLD_SIZE if op == distributed.ReduceOp.AVG else total)


class CpuParallel(nn.parallel.DistributedDataParallel):
    """Ultralytics always names a device, which torch refuses for a model on the CPU."""

    def __init__(self, module: nn.Module, device_ids: object, **options: Any) -> None:
        super().__init__(module, **options)


def _prepared_folder(args: Any) -> str:
    folder: Path = get_save_dir(args)
    if not args.resume:
        (folder / "results.csv").unlink(missing_ok=True)  # or all would race to do it
    return str(folder)


def _leave() -> None:
    if distributed.is_initialized():
        distributed.destroy_process_group()
