"""The rules of a crane schedule, and its makespan."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from solvers.core.verdict import Verdict, Violation
from solvers.cranes.model import Instance, Solution

# Only a plan that already breaks `travel` has unfinished jobs, and a huge one must still be checked quickly.
_MOST_UNFINISHED = 10


class Job(NamedTuple):
    """A line of the plan with the facts of its task. Jobs sort by time."""

    start: int
    end: int
    task: int
    crane: int
    bay: int
    name: str


def check(instance: Instance, solution: Solution, name: Callable[[int], str] | None = None) -> Verdict:
    """`name` gives the words for a task's number in the messages, where "task 3 (bay 5)" will not do."""

    def describe(task: int) -> str:
        return name(task) if name else f"task {task} (bay {instance.tasks[task - 1].bay})"

    jobs = jobs_of(instance, solution, describe)
    on_rail = [job for job in jobs if 1 <= job.crane <= len(instance.cranes)]
    undone = list(_done_once(instance, solution, describe))
    violations = [
        *undone,
        *_known_crane(instance, jobs),
        *_first_move(instance, on_rail),
        *_travel(instance, on_rail),
        *_precedence(instance, jobs),
        *_interference(instance, on_rail),
    ]
    if undone:
        return Verdict(None, violations)
    makespan = max((job.end for job in jobs), default=0)
    details = {"makespan": makespan, "cranes_used": len({job.crane for job in on_rail})}
    return Verdict(makespan, violations, details)


def jobs_of(instance: Instance, solution: Solution, describe: Callable[[int], str] = str) -> list[Job]:
    """The first line of each task that exists, in order of time."""
    jobs: dict[int, Job] = {}
    for work in solution.work:
        if 1 <= work.task <= len(instance.tasks) and work.task not in jobs:
            task = instance.tasks[work.task - 1]
            end = work.start + task.duration
            jobs[work.task] = Job(work.start, end, work.task, work.crane, task.bay, describe(work.task))
    return sorted(jobs.values())


def _done_once(instance: Instance, solution: Solution, describe: Callable[[int], str]) -> Iterator[Violation]:
    times = Counter(work.task for work in solution.work)
    for task in range(1, len(instance.tasks) + 1):
        if (count := times.pop(task, 0)) != 1:
            fault = f"is done {count} times" if count else "is never done"
            yield Violation("done-once", f"{describe(task)} {fault}")
    for task in times:
        yield Violation("done-once", f"there is no task {task}: the {instance.size} tasks count from 1")


def _known_crane(instance: Instance, jobs: list[Job]) -> Iterator[Violation]:
    for job in jobs:
        if not 1 <= job.crane <= len(instance.cranes):
            message = f"{job.name} is on crane {job.crane}, but the cranes are 1 to {len(instance.cranes)}"
            yield Violation("known-crane", message)


def _first_move(instance: Instance, jobs: list[Job]) -> Iterator[Violation]:
    for job in jobs:
        crane = instance.cranes[job.crane - 1]
        arrival = crane.ready + instance.travel_time * abs(job.bay - crane.bay)
        if job.start < arrival:
            yield Violation(
                "first-move",
                f"{job.name} starts at {job.start}, but crane {job.crane}, which is ready at {crane.ready} "
                f"in bay {crane.bay}, cannot be there before {arrival}",
            )


def _travel(instance: Instance, jobs: list[Job]) -> Iterator[Violation]:
    latest: dict[int, Job] = {}
    for job in jobs:
        if before := latest.get(job.crane):
            arrival = before.end + instance.travel_time * abs(job.bay - before.bay)
            if job.start < arrival:
                yield Violation(
                    "travel",
                    f"crane {job.crane} ends {before.name} at {before.end}, so it cannot start "
                    f"{job.name} before {arrival}, but does at {job.start}",
                )
        latest[job.crane] = job


def _precedence(instance: Instance, jobs: list[Job]) -> Iterator[Violation]:
    by_task = {job.task: job for job in jobs}
    for first, second in instance.precedence:
        before, after = by_task.get(first), by_task.get(second)
        if before and after and after.start < before.end:
            yield Violation(
                "precedence",
                f"{before.name} must end before {after.name} starts, "
                f"but it ends at {before.end} and that starts at {after.start}",
            )


def _interference(instance: Instance, jobs: list[Job]) -> Iterator[Violation]:
    """Each job against the latest job of every other crane, and those that the crane had no time to leave.

    A crane that keeps the travel rule and is clear with its latest job is clear with all its earlier ones.
    """
    open_jobs: dict[int, list[Job]] = {}
    for job in jobs:
        for before in chain.from_iterable(open_jobs.values()):
            left, right = (before, job) if before.crane < job.crane else (job, before)
            overlap = left.bay - right.bay + (instance.safety_margin + 1) * (right.crane - left.crane)
            clear = before.end + overlap * instance.travel_time
            if before.crane != job.crane and overlap > 0 and job.start < clear:
                yield Violation(
                    "interference",
                    f"crane {before.crane} ends {before.name} at {before.end} and is in the way of crane "
                    f"{job.crane} until {clear}, but that starts {job.name} at {job.start}",
                )
                break
        unfinished = [
            before
            for before in open_jobs.get(job.crane, ())
            if job.start < before.end + instance.travel_time * abs(job.bay - before.bay)
        ]
        open_jobs[job.crane] = [job, *sorted(unfinished, key=lambda before: -before.end)[:_MOST_UNFINISHED]]
