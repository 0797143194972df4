from functools import cache
from itertools import permutations, product

from solvers.stowage_cranes import PROBLEM
from tests.solvers.cranes import cases as cranes

EXACT = set()
PLANLESS = set()
VARIANTS = {"genetic": [{"population": 8}]}
ITERATIONS = {"auto": 4, "genetic": 4, "sequential": 4}


def tiny(seed):
    """Three bays of one stack, so that brute force can list every layout."""
    shape = {"ports": 4, "bays": 3, "tiers": 2, "stacks": 1, "safety_margin": seed % 2}
    return PROBLEM.generate(shape | {"matrix": ("mixed", "full")[seed // 2 % 2]}, seed)


def middling():
    return PROBLEM.generate({"ports": 8, "stacks": 4, "matrix": "full"}, 1)


def busy():
    return PROBLEM.generate({"ports": 20, "matrix": "full"}, 2)


def impossible():
    return []


def optimum(instance):
    """The least berth time, by a shortest path through every layout at every port."""

    @cache
    def makespan(moves):
        tasks = [(bay, count) for bay, count in enumerate(moves, start=1) if count]
        rail = {"travel_time": instance.travel_time, "safety_margin": instance.safety_margin}
        return cranes.optimum(cranes.ship(tasks, [crane.bay for crane in instance.cranes], **rail))

    def call_time(port, before, after):
        def can_keep(old, new):
            return [n for n in range(len(old) + 1) if old[:n] == new[:n] and port not in old[:n]]

        return min(
            sum(
                makespan(tuple(len(stack) - count for stack, count in zip(layout, kept, strict=True)))
                for layout in (before, after)
            )
            for kept in product(*map(can_keep, before, after))
        )

    costs = {((),) * instance.bays: 0}
    for port in range(instance.ports):
        costs = {
            after: min(cost + call_time(port, before, after) for before, cost in costs.items())
            for after in layouts(instance, port)
        }
    return min(costs.values())


def layouts(instance, port):
    later = range(port + 1, instance.ports)
    aboard = [to for row in instance.transport[: port + 1] for to in later for _ in range(row[to])]
    tiers = instance.tiers
    return {
        tuple(tuple(filter(None, slots[first : first + tiers])) for first in range(0, len(slots), tiers))
        for slots in set(permutations(aboard + [0] * (instance.slots - len(aboard))))
    }
