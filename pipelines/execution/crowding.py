"""Whether the runs of a local campaign can each have a core, as far as that can be known before the start."""

import os

import psutil

from solvers.core.machine import cpu_capacity

# Long enough for ten of the system's ticks on each core, and short beside Ray's start.
_SAMPLE_SECONDS = 0.1
# Runs with less than this share of a core each will be flagged as starved.
_LEAST_SHARE = 0.75

_CONSEQUENCE = "so their times, and what they find within a time limit, will not compare with other runs'"


def too_few_cores(workers: int) -> str | None:
    """A warning, if the machine or the container has fewer cores than `workers`."""
    capacity = cpu_capacity()
    if workers <= capacity:
        return None
    has = f"{capacity:g} core{'s' * (capacity > 1)}" if capacity >= 1 else f"{capacity:.2g} of a core"
    advice = f"Use --workers {int(capacity)}." if capacity >= 1 else "Give the container a whole core."
    return (
        f"There is only {has} for {workers} worker{'s' * (workers > 1)}. Runs will get about "
        f"{capacity / workers:.0%} of a core, {_CONSEQUENCE}. {advice}"
    ).replace("is only", "are only" if capacity > 1 else "is only")


def too_busy(workers: int) -> str | None:
    """A warning, if other programs leave too few of the cores free. Those that give way do not count."""
    loads = psutil.cpu_times_percent(_SAMPLE_SECONDS, percpu=True)
    ours = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(len(loads))
    loads = [load for core, load in enumerate(loads) if core in ours] or loads
    # Over less than a second, psutil's percentages do not add up to 100.
    busy = sum((load.user + load.system) / (sum(load) or 1) for load in loads)
    if len(loads) - busy >= _LEAST_SHARE * workers:
        return None
    return (
        f"Other programs keep {busy:.1f} of this machine's {len(loads)} cores busy. While they do, runs will "
        f"wait for a core, {_CONSEQUENCE}."
    )
