"""Instances for the conformance suite, and an exhaustive search that shares nothing with the methods."""

from collections import Counter
from functools import cache
from itertools import product

from hypothesis import strategies as st

from solvers.stowage import PROBLEM

EXACT = {"mip"}
PLANLESS = set()
VARIANTS = {}
ITERATIONS = {"genetic": 3}

WORKED_EXAMPLE = [[0, 2, 4, 3], [0, 0, 1, 3], [0, 0, 0, 4], [0, 0, 0, 0]]


def voyage(transport, bays=1, tiers=2, stacks=2, **weights):
    fields = {"bays": bays, "tiers": tiers, "stacks": stacks, "transport": transport}
    return PROBLEM.instance(fields | ({"weights": weights} if weights else {}))


def generated(seed=0, weights=None, **settings):
    instance = PROBLEM.generate(settings, seed)
    return PROBLEM.instance(instance.to_dict() | ({"weights": weights} if weights else {}))


@st.composite
def voyages(draw):
    """Any small valid instance, from an empty ship to a full one."""
    ports, bays, tiers, stacks = (draw(st.integers(*ends)) for ends in ((2, 8), (1, 3), (1, 4), (1, 3)))
    transport = [[0] * ports for _ in range(ports)]
    free = bays * tiers * stacks
    for port, row in enumerate(transport):
        free += sum(earlier[port] for earlier in transport)
        for destination in draw(st.permutations(range(port + 1, ports))):
            row[destination] = draw(st.integers(0, free))
            free -= row[destination]
    shifts, instability = draw(st.sampled_from([(1, 1), (1, 0), (0, 1), (0.5, 20)]))
    return voyage(transport, bays, tiers, stacks, shifts=shifts, instability=instability)


def tiny(seed):
    weights = [None, {"shifts": 1, "instability": 2}, {"shifts": 2.5}, {"instability": 1}][seed % 4]
    bays, tiers, stacks = [(1, 3, 2), (1, 2, 2), (1, 4, 1), (2, 2, 1)][(seed + seed // 4) % 4]
    matrix = "mixed" if seed % 3 == 1 else "full"
    return generated(seed, weights, ports=5, bays=bays, tiers=tiers, stacks=stacks, matrix=matrix)


def middling():
    return generated(1, {"shifts": 1, "instability": 1}, ports=10, bays=2, tiers=5, stacks=3, matrix="full")


def busy():
    return generated(ports=25, bays=2, tiers=10, stacks=6, matrix="full")


def impossible():
    return []


def optimum(instance):
    """Try every discharge and every loading at every port."""
    tiers, width, weights = instance.tiers, instance.stacks, instance.weights

    def instability_cost(ship):
        total = 0
        for first in range(0, len(ship), width):
            bay = ship[first : first + width]
            slots = [(tier + 0.5, at + 0.5) for at, stack in enumerate(bay) for tier in range(len(stack))]
            up, across = (sum(axis) / len(slots) for axis in zip(*slots, strict=True)) if slots else (0, 0)
            total += (up - tiers / 2) ** 2 + (across - width / 2) ** 2
        return weights.instability * total

    def loadings(ship, waiting):
        if not ship:
            yield from [] if +waiting else [()]
            return
        for rest in loadings(ship[1:], waiting) if waiting.total() <= tiers * (len(ship) - 1) else ():
            yield (ship[0], *rest)
        for destination in +waiting if len(ship[0]) < tiers else ():
            yield from loadings(((*ship[0], destination), *ship[1:]), waiting - Counter([destination]))

    @cache
    def after_discharge(port, ship, shifted):
        waiting = Counter(shifted) + Counter(dict(enumerate(instance.transport[port])))
        return min(instability_cost(full) + on_arrival(port + 1, full) for full in loadings(ship, waiting))

    @cache
    def on_arrival(port, ship):
        if port == instance.ports - 1:
            return 0
        costs = []
        for kept in product(*(range((*stack, port).index(port) + 1) for stack in ship)):
            left = tuple(stack[:count] for stack, count in zip(ship, kept, strict=True))
            shifted = sorted(
                d for stack, count in zip(ship, kept, strict=True) for d in stack[count:] if d != port
            )
            later = after_discharge(port, left, tuple(shifted))
            costs.append(weights.shifts * len(shifted) + instability_cost(left) + later)
        return min(costs)

    return after_discharge(0, ((),) * (instance.bays * width), ())
