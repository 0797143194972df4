"""A crane schedule as a table: each crane's tasks in order of time."""

from collections.abc import Iterator
from typing import Any

from solvers.cranes.check import jobs_of
from solvers.cranes.model import Instance, Solution


def rows(instance: Instance, solution: Solution) -> Iterator[dict[str, Any]]:
    for job in sorted(jobs_of(instance, solution), key=lambda job: job.crane):
        yield {
            "task": job.task,
            "crane": job.crane,
            "start": job.start,
            "end": job.end,
            "bay": job.bay,
            "duration": job.end - job.start,
        }
