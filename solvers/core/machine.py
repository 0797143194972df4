"""The cores and the memory that this process may use, within the limits of a container or a batch job."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

_MEMBERSHIPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def cpu_capacity() -> float:
    """The CPU seconds that can be had in a second. Under a quota it can be a fraction."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = [float(cores)]
    for group in _control_groups("cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            if len(quota_and_period := _limits(group, *files)) == 2:
                quotas.append(quota_and_period[0] / quota_and_period[1])
    return min(quotas)


def usable_cores() -> int:
    """How many runs of one thread can each have a whole core, and at least one."""
    return max(1, math.floor(cpu_capacity()))


def usable_memory() -> int:
    """The machine's bytes, or fewer under a limit."""
    import psutil

    files = ("memory.max", "memory.high", "memory.limit_in_bytes")
    limits = [limit for group in _control_groups("memory") for limit in _limits(group, *files)]
    return min([psutil.virtual_memory().total, *limits])


def _control_groups(controller: str) -> Iterator[Path]:
    """This process's group and those above it, in both versions of Linux's cgroups. Each can set a limit."""
    for line in _text(_MEMBERSHIPS).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            root, own = _GROUPS / controller if controllers else _GROUPS, Path(path.lstrip("/"))
            yield from (root / group for group in (own, *own.parents))


def _limits(group: Path, *files: str) -> list[int]:
    """The numbers in these files. No limit is written as `max` or -1."""
    words = (word for name in files for word in _text(group / name).split())
    return [int(word) for word in words if word.isdecimal() and int(word)]


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
