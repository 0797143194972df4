import random
from itertools import combinations

from solvers.cranes import PROBLEM

EXACT = {"mip", "mip-time-indexed", "auto"}
PLANLESS = set()
VARIANTS = {
    "rules": [{"rule": rule} for rule in (1, 2, 3, 4)],
    "mip": [{"strengthen": True}],
    "mip-time-indexed": [{"strengthen": True}],
}
ITERATIONS = {}


def ship(tasks, cranes, **fields):
    """`tasks` are pairs of bay and duration, and `cranes` starting bays or pairs of bay and ready time."""
    cranes = [(crane, 0) if isinstance(crane, int) else crane for crane in cranes]
    return PROBLEM.instance(
        {
            "cranes": [{"bay": bay, "ready": ready} for bay, ready in cranes],
            "tasks": [{"bay": bay, "duration": duration} for bay, duration in tasks],
            **fields,
        }
    )


def tiny(seed):
    """Awkward on purpose: late and crowded cranes, any margin and speed, and pairs across bays."""
    rng = random.Random(seed)
    cranes = (2, 3, 2, 1)[seed % 4]
    tasks = 4 if cranes == 3 else 5
    in_turn = rng.sample(range(1, tasks + 1), tasks)
    return ship(
        [(rng.randint(1, 6), rng.randint(1, 7)) for _ in range(tasks)],
        sorted((rng.randint(1, 6), rng.choice([0, 0, 3])) for _ in range(cranes)),
        travel_time=(1, 0, 2)[seed % 3],
        safety_margin=rng.randint(0, 2),
        precedence=[pair for pair in combinations(in_turn, 2) if rng.random() < 0.15],
    )


def middling():
    return PROBLEM.generate({"tasks": 60, "cranes": 6, "longest": 500}, 1)


def busy():
    return PROBLEM.generate({"tasks": 40, "cranes": 4, "longest": 20}, 3)


def impossible():
    return []


def optimum(instance):
    """Try every order of the tasks and every crane for each, with each start as early as the rules allow."""
    travel, best = instance.travel_time, float("inf")

    def clear_at(bay, crane, other_bay, other_crane, end):
        if crane == other_crane:
            return end + travel * abs(bay - other_bay)
        (left, left_bay), (right, right_bay) = sorted([(crane, bay), (other_crane, other_bay)])
        d = left_bay - right_bay + (instance.safety_margin + 1) * (right - left)
        return end + d * travel if d > 0 else 0

    def extend(done, makespan):
        nonlocal best
        if len(done) == instance.size:
            best = makespan
        for number, task in enumerate(instance.tasks, start=1):
            firsts = [first for first, second in instance.precedence if second == number]
            if number in done or any(first not in done for first in firsts):
                continue
            for index, crane in enumerate(instance.cranes):
                end = task.duration + max(
                    [crane.ready + travel * abs(task.bay - crane.bay)]
                    + [done[first][2] for first in firsts]
                    + [clear_at(task.bay, index, *other) for other in done.values()]
                )
                if max(makespan, end) < best:
                    extend(done | {number: (task.bay, index, end)}, max(makespan, end))

    extend({}, 0)
    return best
