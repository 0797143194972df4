"""A Lagrangian dive: fix the first visits of a beam's best partial plan, move the multipliers, and go on.

The multipliers that are best for the whole port grow stale as a plan departs from the relaxation's solution,
and a beam that keeps them leaves some ships behind. Once a *prefix* of visits is fixed, what remains is a
port of its own whose berths open later, so its multipliers can be moved again. In a long plan each *stage*
sees only the next few hundred ships, and the dive's time grows in line with the ships.
It proves nothing.
"""

import math
from dataclasses import replace

import numpy as np

from solvers.berth.arrays import NEVER
from solvers.berth.methods.auto.beam import Beam
from solvers.berth.methods.auto.completion_bounds import completion_bounds_of
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.relaxation import Relaxation
from solvers.berth.methods.auto.scaled import ScaledPort
from solvers.berth.methods.common.schedule import Schedule
from solvers.core.search import Search

# A stage fixes about one visit for each berth, and at least this many, which repay the work of setting it up.
_FEWEST_FIXED = 15
# That number is drawn from this range of factors, so that two dives differ.
_FIXED_FACTORS = (0.8, 1.25)
# How deep the beam looks, in multiples of the visits that are fixed. Less leaves it blind to their effects.
_DEPTH_FACTOR = 2.2
# How many ships that have yet to arrive a stage sees, in the same measure.
_SIGHT_FACTOR = 8
# Steps of the volume algorithm in a stage. It starts from multipliers that are nearly right.
_STEPS = 70
# The range of the gain that those steps aim at, in typical costs. Within it, they aim at the stage's part of
# the gap. The ends did best on nearly solved and on overloaded terminals.
_AIMS = (0.7, 40.0)
# A dive that is behind its time cuts its width and its steps, down to this share.
_LEAST_EFFORT = 0.1
# And it gives up if even then it has only this share of the time that it needs.
_HOPELESS_PACE = 0.5
# For a unit of lateness, in mean weights. It is high, so that the annealing has little to repair.
_PENALTY = 20.0


def dive(
    incumbent: Incumbent, multipliers: np.ndarray, guide: Schedule, width: int, gap: float, until: float
) -> Schedule | None:
    """A plan in which ships may be late, or None if the budget is too small.

    `guide` is any good plan, and `gap` how far it lies above the bound. The dive paces itself to end when the
    share `until` of the budget is spent.
    """
    port, search = incumbent.port, incumbent.search
    ships, berths = port.handling.shape
    plan = Schedule(np.zeros(ships, np.int64), np.zeros(ships, np.int64))
    left, free, multipliers = np.arange(ships), np.zeros(berths, np.int64), multipliers.copy()
    fixed = round(max(_FEWEST_FIXED, berths) * search.rng.uniform(*_FIXED_FACTORS))
    depth, penalty = round(_DEPTH_FACTOR * fixed), _PENALTY * (float(port.weight.mean()) or 1.0)
    effort = 1.0
    while len(left):
        began = search.progress()
        now = max(float(np.median(free)), port.arrival[left[0]])
        sight = np.count_nonzero(port.arrival[left] <= now) + _SIGHT_FACTOR * fixed
        seen = left[:sight] if len(left) > 1.5 * sight else left
        end = int(port.arrival[left[len(seen)]]) if len(seen) < len(left) else NEVER
        # Past the end of what is seen the berths look empty. So the ships that are due near it or later keep
        # their multipliers, and the others must start before it.
        held = guide.starts[seen] > (now + end) / 2
        stage = _Stage(_remainder(port, seen, free, np.where(held, NEVER, end), penalty), search)
        aim = port.typical_cost * float(np.clip(gap * len(seen) / ships / port.typical_cost, *_AIMS))
        relaxation = Relaxation(stage, multipliers[seen], guide.starts[seen], held=held, aim=aim)
        if len(left) < ships:
            relaxation.take_steps(round(_STEPS * math.sqrt(effort)))
        multipliers[seen] = relaxation.multipliers
        completion = completion_bounds_of(relaxation, 3 * port.typical_cost)
        last = len(left) <= depth + fixed
        beam = Beam(stage, completion, math.ceil(effort * width), math.inf, penalty)
        if (steps := beam.opening(len(seen) if last else depth)) is None:
            return None
        steps = steps if last else steps[:fixed]
        for ship, group in zip(seen[steps["ship"]], steps["group"], strict=True):
            port.serve_next(plan, free, ship, stage.port.groups[group])
        left = np.delete(left, steps["ship"])
        needed = (search.progress() - began) * len(left) / fixed
        pace = max(0.0, until - search.progress()) / (needed + 1e-15)
        if effort == _LEAST_EFFORT and pace < _HOPELESS_PACE:
            return None
        effort = min(1.0, max(_LEAST_EFFORT, effort * math.sqrt(pace)))
    return plan


class _Stage(Incumbent):
    """Stands in for the incumbent where the port is only a part of the instance."""

    def __init__(self, port: ScaledPort, search: Search) -> None:
        self.port, self.search = port, search
        self.schedule, self.cost, self.bound = None, math.inf, 0.0

    def raise_bound(self, value: float) -> None:
        self.bound = max(self.bound, value)


def _remainder(
    port: ScaledPort, ships: np.ndarray, free: np.ndarray, last: np.ndarray, penalty: float
) -> ScaledPort:
    """The port for some ships, whose berths open at `free`. Each starts by its `last` time if it can."""
    allowed = port.handling[ships] > 0
    earliest = np.maximum(port.earliest[ships], free)
    lateness = (earliest - port.latest[ships]).clip(0)
    base = (
        port.base[ships] + port.weight[ships, None] * (earliest - port.earliest[ships]) + penalty * lateness
    )
    latest = np.minimum(port.latest[ships], last[:, None])
    return replace(
        port,
        handling=port.handling[ships],
        earliest=earliest * allowed,
        latest=np.maximum(latest, earliest) * allowed,
        base=base * allowed,
        weight=port.weight[ships],
        calendar=port.calendar and port.calendar.for_ships(ships),
    )
