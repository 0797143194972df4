"""The two searches of `auto`, each cut into slices of a few milliseconds so that they can take turns.

Both ask whether a plan ends by a deadline. Annealing sets it just below the incumbent's makespan, and branch
and bound halfway down to the lower bound. A *round* of annealing is one cooling.
"""

from collections.abc import Iterator
from itertools import count

from solvers.core.search import Search
from solvers.cranes.arrays import Quay, Schedule, offer
from solvers.cranes.methods.auto.annealing import anneal
from solvers.cranes.methods.auto.branch_and_bound import FOUND, NO_PLAN, PAUSED, explore, new_tree
from solvers.cranes.methods.auto.state import ANY_DIRECTION, Subproblem, initial_state
from solvers.cranes.methods.common.timetable import copy_plan
from solvers.cranes.methods.common.unidirectional import unidirectional_schedule
from solvers.engines.annealing import geometric
from solvers.engines.randomness import new_state

# Moves in a slice: a few milliseconds, after which the budget is asked again.
_ANNEALING_EFFORT = 10_000
# Nodes in a slice. A node costs much less than a move.
_PROOF_EFFORT = 100_000
# A round's last temperature, as a share of its first: low enough that the round ends as a descent.
_LAST_TEMPERATURE_SHARE = 0.05
# A round needs a hot, a middle and a cold slice to be a cooling at all.
_LEAST_SLICES = 3
# A larger ship has more moves to try, so its first rounds get a slice for this many tasks.
_TASKS_PER_SLICE = 15
# After this many rounds in each direction, a round is twice as long: slower cooling for a larger budget.
_ROUNDS_TO_DOUBLE = 5


def annealing_slices(
    quay: Quay, incumbent: Schedule, first_temperature: float, time_weight: float, search: Search
) -> Iterator[None]:
    """Ever longer rounds: all cranes to the right, all to the left, then from `incumbent` with turns."""
    state = initial_state(quay, new_state(search))
    hot = first_temperature * quay.duration.mean()
    first_slices = max(_LEAST_SLICES, len(quay.bay) // _TASKS_PER_SLICE)
    for number in count():
        direction = number % 3
        if direction == ANY_DIRECTION:
            copy_plan(incumbent, state.schedule)
        else:
            unidirectional_schedule(quay, state.schedule, direction)
        slices = first_slices * (_ROUNDS_TO_DOUBLE + number // 3) // _ROUNDS_TO_DOUBLE
        for index in range(slices):
            temperature, improved = geometric(hot, _LAST_TEMPERATURE_SHARE * hot, index / (slices - 1)), True
            while improved and not search.stopped():
                subproblem = Subproblem(direction, int(search.upper_bound) * quay.ticks - 1, time_weight)
                if improved := anneal(quay, state, subproblem, temperature, _ANNEALING_EFFORT, incumbent):
                    offer(quay, incumbent, search)
            yield


def proof_slices(quay: Quay, search: Search) -> Iterator[None]:
    """Ask whether a plan ends halfway between the bound and the best plan. Either answer halves the gap."""
    while not search.stopped():
        deadline = int(search.lower_bound + search.upper_bound - 1) // 2
        tree = new_tree(quay, (deadline + 1) * quay.ticks - 1)
        while search.lower_bound <= deadline < search.upper_bound:
            outcome = explore(quay, tree, _PROOF_EFFORT)
            if outcome == FOUND:
                offer(quay, tree.schedule, search)
            elif outcome == NO_PLAN:
                # The search was complete, and makespans are whole numbers.
                search.bound(deadline + 1)
            elif outcome == PAUSED:
                yield
