"""Quay crane scheduling in CP-SAT: optional intervals, an order for each pair of tasks, and load bounds."""

from itertools import combinations
from typing import Any, NamedTuple

from cpsat import Reader, main
from ortools.sat.python import cp_model


class Task(NamedTuple):
    bay: int
    duration: int
    start: Any
    crane: Any
    on: list[Any]


def build(instance: dict[str, Any], model: cp_model.CpModel) -> tuple[Reader, float]:
    cranes, travel, spacing = instance["cranes"], instance["travel_time"], instance["safety_margin"] + 1
    last_bay = max(item["bay"] for item in instance["tasks"] + cranes)
    hint = first_plan(instance)
    horizon = max(end for _, end in hint.values())
    makespan = model.new_int_var(0, horizon, "")
    tasks = [new_task(model, task, cranes, travel, horizon) for task in instance["tasks"]]
    for number, task in enumerate(tasks):
        model.add(makespan >= task.start + task.duration)
        model.add_hint(task.crane, hint[number][0])
        model.add_hint(task.start, hint[number][1] - task.duration)
    for first, second in instance["precedence"]:
        model.add(tasks[second - 1].start >= tasks[first - 1].start + tasks[first - 1].duration)
    for one, other in combinations(tasks, 2):
        keep_apart(model, one, other, travel, spacing)

    # The rest is implied, and makes the search and the bound much stronger.
    for index, crane in enumerate(cranes):
        limit_load(model, tasks, index, crane, travel, last_bay, makespan)
    for bay in {task.bay for task in tasks}:
        near = [task for task in tasks if bay <= task.bay < bay + spacing]
        model.add_no_overlap(model.new_fixed_size_interval_var(t.start, t.duration, "") for t in near)
        model.add(makespan >= sum(task.duration for task in near))
    model.minimize(makespan)

    def read(solver: Any) -> dict[str, Any]:
        return {
            "work": [
                {"task": number, "crane": solver.value(task.crane) + 1, "start": solver.value(task.start)}
                for number, task in enumerate(tasks, start=1)
            ]
        }

    return read, 1.0


def first_plan(instance: dict[str, Any]) -> dict[int, tuple[int, int]]:
    """Each task's crane and end in a sweep of equal shares. Unhinted, CP-SAT often finds no plan at all.

    The tasks must be listed by bay and after their predecessors, as the generator lists them.
    """
    tasks, cranes, travel = instance["tasks"], instance["cranes"], instance["travel_time"]
    spacing, work = instance["safety_margin"] + 1, sum(task["duration"] for task in tasks)
    crane_at = {
        bay: sum(task["duration"] for task in tasks if task["bay"] < bay) * len(cranes) // work
        for bay in {task["bay"] for task in tasks}
    }
    lane = [task["bay"] - spacing * crane_at[task["bay"]] for task in tasks]
    plan: dict[int, tuple[int, int]] = {}
    for number in sorted(range(len(tasks)), key=lane.__getitem__):
        bay = tasks[number]["bay"]
        crane = crane_at[bay]
        start = cranes[crane]["ready"] + travel * abs(bay - cranes[crane]["bay"])
        for other, (other_crane, end) in plan.items():
            if other_crane == crane or (other_crane > crane and lane[other] < lane[number]):
                start = max(start, end + travel * (lane[number] - lane[other]))
        plan[number] = crane, start + tasks[number]["duration"]
    return plan


def new_task(model: Any, task: dict[str, int], cranes: list[Any], travel: int, horizon: int) -> Task:
    start, crane = model.new_int_var(0, horizon, ""), model.new_int_var(0, len(cranes) - 1, "")
    on = [model.new_bool_var("") for _ in cranes]
    model.add_map_domain(crane, on)
    for chosen, one in zip(on, cranes, strict=True):
        model.add(start >= one["ready"] + travel * abs(task["bay"] - one["bay"])).only_enforce_if(chosen)
    return Task(task["bay"], task["duration"], start, crane, on)


def keep_apart(model: Any, one: Task, other: Task, travel: int, spacing: int) -> None:
    """`overlap` is the rule's d where `one` is on the left crane, and −d where it is on the right one."""
    overlap = one.bay - other.bay + spacing * (other.crane - one.crane)
    on_left, on_right, before, after, clear = (model.new_bool_var("") for _ in range(5))
    model.add_exactly_one(before, after, clear)
    model.add_bool_or(on_left, on_right, ~clear)
    for side, opposite, sign in ((on_left, on_right, 1), (on_right, on_left, -1)):
        model.add(sign * (other.crane - one.crane) > 0).only_enforce_if(side)
        model.add(sign * (other.crane - one.crane) <= 0).only_enforce_if(~side)
        model.add(sign * overlap <= 0).only_enforce_if(side, clear)
        model.add(sign * overlap > 0).only_enforce_if(side, ~clear)
        gap = travel * sign * overlap
        model.add(other.start >= one.start + one.duration + gap).only_enforce_if(before, ~opposite)
        model.add(one.start >= other.start + other.duration + gap).only_enforce_if(after, ~opposite)


def limit_load(
    model: Any, tasks: list[Task], index: int, crane: Any, travel: int, last_bay: int, makespan: Any
) -> None:
    """A crane does one task at a time, and needs time for its tasks and for the stretch that they span."""
    model.add_no_overlap(
        model.new_optional_fixed_size_interval_var(task.start, task.duration, task.on[index], "")
        for task in tasks
    )
    left, right = model.new_int_var(1, crane["bay"], ""), model.new_int_var(crane["bay"], last_bay, "")
    used = model.new_bool_var("")
    for task in tasks:
        model.add_implication(task.on[index], used)
        model.add(left <= task.bay).only_enforce_if(task.on[index])
        model.add(right >= task.bay).only_enforce_if(task.on[index])
    work = sum(task.duration * task.on[index] for task in tasks)
    model.add(makespan >= crane["ready"] * used + work + travel * (right - left))


if __name__ == "__main__":
    main(build)
