"""An instance and a schedule as arrays, for the kernels. Tasks and cranes count from 0 here."""

import heapq
from typing import Any, NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.cranes.model import Instance


class Quay(NamedTuple):
    """Tasks stand in order of bay. One of no duration is absent, so a caller can reuse the arrays.

    Times are in ticks. Where an instance has k tasks that take no time, a unit has k + 1 ticks and each of
    those tasks takes one. No chain of tasks then gains a whole unit, so rounding down gives the true times.
    """

    bay: np.ndarray
    duration: np.ndarray
    number: np.ndarray  # of each task in the instance
    pairs: np.ndarray  # of precedence, each after all the pairs that end in its first task
    pairs_into: np.ndarray  # for each task, the range of `pairs` that end in it
    ready: np.ndarray
    initial_bay: np.ndarray  # of each crane
    travel: int  # the time to travel one bay
    spacing: int  # the safety margin plus one
    ticks: int  # in a unit of the instance's time


class Schedule(NamedTuple):
    """`crane` and `sweep` are the decisions, from which `timetable` works out the rest."""

    crane: np.ndarray
    sweep: np.ndarray  # the pass along the ship that does a task: even ones go right, odd ones left
    key: np.ndarray  # by which `order` is sorted
    order: np.ndarray  # in which the tasks are timed
    end: np.ndarray
    previous: np.ndarray  # the task before on the same crane, or −1
    latest: np.ndarray  # each crane's last task, or −1
    workload: np.ndarray  # each crane's work, for the searches that keep count of it


def pack(instance: Instance) -> Quay:
    ordered = _topological_order(instance)
    numbers = sorted(ordered, key=lambda number: instance.tasks[number - 1].bay)
    index = {number: task for task, number in enumerate(numbers)}
    before: dict[int, list[int]] = {number: [] for number in ordered}
    for first, second in dict.fromkeys(instance.precedence):
        before[second].append(index[first])
    pairs: list[tuple[int, int]] = []
    pairs_into = np.zeros((len(numbers), 2), np.int64)
    for number, firsts in before.items():
        pairs_into[index[number]] = len(pairs), len(pairs) + len(firsts)
        pairs += [(first, index[number]) for first in firsts]
    ticks = 1 + sum(task.duration == 0 for task in instance.tasks)
    return Quay(
        bay=_wholes([instance.tasks[number - 1].bay for number in numbers]),
        duration=_wholes([instance.tasks[number - 1].duration * ticks or 1 for number in numbers]),
        number=_wholes(numbers),
        pairs=_wholes(pairs).reshape(-1, 2),
        pairs_into=pairs_into,
        ready=_wholes([crane.ready * ticks for crane in instance.cranes]),
        initial_bay=_wholes([crane.bay for crane in instance.cranes]),
        travel=instance.travel_time * ticks,
        spacing=instance.safety_margin + 1,
        ticks=ticks,
    )


def new_schedule(quay: Quay) -> Schedule:
    crane, sweep, key, end, previous = np.zeros((5, len(quay.bay)), np.int64)
    latest, workload = np.zeros((2, len(quay.initial_bay)), np.int64)
    return Schedule(
        crane, sweep, key, np.arange(len(quay.bay), dtype=np.int64), end, previous, latest, workload
    )


def work_of(quay: Quay, schedule: Schedule, label: str = "task") -> list[dict[str, Any]]:
    """The lines of the plan, with each task's number under `label`."""
    lines = np.column_stack([quay.number, schedule.crane + 1, (schedule.end - quay.duration) // quay.ticks])
    present = sorted(lines[quay.duration > 0].tolist())
    return [{label: number, "crane": crane, "start": start} for number, crane, start in present]


def makespan_of(schedule: Schedule) -> int:
    return int(schedule.end.max(initial=0))


def offer(quay: Quay, schedule: Schedule, search: Search) -> None:
    makespan = makespan_of(schedule) // quay.ticks
    if search.improves(makespan):
        search.offer({"work": work_of(quay, schedule)}, makespan)


def first_moves(quay: Quay) -> np.ndarray:
    """By task and crane, the earliest start that the crane's ready time and starting bay allow."""
    return quay.ready + quay.travel * np.abs(quay.bay[:, None] - quay.initial_bay)


def _wholes(values: list[Any]) -> np.ndarray:
    return np.array(values, dtype=np.int64)


def _topological_order(instance: Instance) -> list[int]:
    """The tasks' numbers, each after its predecessors and otherwise as low as can be."""
    in_degree = [0] * (instance.size + 1)
    successors: list[list[int]] = [[] for _ in in_degree]
    for first, second in instance.precedence:
        in_degree[second] += 1
        successors[first].append(second)
    free = [number for number in range(1, instance.size + 1) if not in_degree[number]]
    order = []
    while free:
        order.append(heapq.heappop(free))
        for successor in successors[order[-1]]:
            in_degree[successor] -= 1
            if not in_degree[successor]:
                heapq.heappush(free, successor)
    return order
