"""How much of the machine this process may use."""

import math
import os
import sys
from functools import cache
from pathlib import Path

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")

_limit = sys.maxsize


def usable_cores() -> int:
    """Return the number of cores that this process may use, which `taskset`, a quota or `limit_cores` can lower."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(_limit, cores, _quota(CGROUPS, OWN_CGROUPS))


@cache
def _quota(root: Path, own_groups: Path) -> int:
    """Return the tightest CPU quota, in whole cores, of this process's cgroup and those above it: `docker --cpus`."""
    folders: list[Path] = []
    for line in _text(own_groups).splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):  # version 2 names none
            # A container may be told its path on the host, and have that folder mounted as the root.
            group, mount = Path(path.lstrip("/")), root / "cpu" if controllers else root
            folders += (mount / each for each in (group, *group.parents))
    return min(map(_quota_in, folders), default=sys.maxsize)


def _quota_in(folder: Path) -> int:
    text = _text(folder / "cpu.max") or f"{_text(folder / 'cpu.cfs_quota_us')} {_text(folder / 'cpu.cfs_period_us')}"
    try:
        quota, period = map(int, text.split())
    except ValueError:  # "max", or no such files
        return sys.maxsize
    return math.ceil(quota / period) if min(quota, period) > 0 else sys.maxsize


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""


def shares_of_cores(processes: int) -> list[int]:
    """Divide the usable cores as evenly as they go. Every process gets one at least."""
    each, spare = divmod(usable_cores(), processes)
    return [max(1, each + (index < spare)) for index in range(processes)]


def limit_cores(count: int) -> None:
    """Keep this process to `count` threads of work. Call it first: numpy and torch size their pools on import."""
    global _limit
    _limit = count
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), str(count)))
    import cv2

    cv2.setNumThreads(count)
