"""The two searches of `auto`, each cut into slices of a few milliseconds so that they can take turns."""

from collections.abc import Iterator
from itertools import count

from solvers.core.search import Search
from solvers.cranes.arrays import Quay, Schedule, offer
from solvers.cranes.auto.annealer import ANY_WAY, Setting, anneal, new_walker
from solvers.cranes.auto.proof import FOUND, NO_PLAN, PAUSED, explore, new_tree
from solvers.cranes.auto.sweep import sweep
from solvers.cranes.timetable import copy_plan
from solvers.engines.annealing import geometric
from solvers.engines.randomness import new_state

_ANNEALING_EFFORT, _PROOF_EFFORT = 10_000, 100_000
_COOLING = 0.05


def annealing_slices(
    quay: Quay, best: Schedule, heat: float, thrift: float, search: Search
) -> Iterator[None]:
    """Ever longer rounds: from a sweep to the right, from one to the left, then from `best` with turns."""
    walker = new_walker(quay, new_state(search))
    hot = heat * quay.duration.mean()
    for number in count():
        way = number % 3
        if way == ANY_WAY:
            copy_plan(best, walker.schedule)
        else:
            sweep(quay, walker.schedule, way)
        slices = max(3, len(quay.bay) // 15) * (5 + number // 3) // 5
        for index in range(slices):
            temperature, improved = geometric(hot, _COOLING * hot, index / (slices - 1)), True
            while improved and not search.stopped():
                setting = Setting(way, int(search.upper_bound) - 1, thrift)
                if improved := anneal(quay, walker, setting, temperature, _ANNEALING_EFFORT, best):
                    offer(quay, best, search)
            yield


def proof_slices(quay: Quay, search: Search) -> Iterator[None]:
    """Ask whether a plan ends halfway between the bound and the best plan. Either answer halves the gap."""
    while not search.stopped():
        tree = new_tree(quay, int(search.lower_bound + search.upper_bound - 1) // 2)
        while search.lower_bound <= tree.goal < search.upper_bound:
            outcome = explore(quay, tree, _PROOF_EFFORT)
            if outcome == FOUND:
                offer(quay, tree.schedule, search)
            elif outcome == NO_PLAN:
                search.bound(tree.goal + 1)
            elif outcome == PAUSED:
                yield
