"""Completion bounds: the least that the rest of a partial plan can cost, as tables by time.

A berth's *cost to go* is its shortest path from a time on, where a visit costs its own cost less its ship's
multiplier. A visit's *reduced cost* is what it adds to that path, and is never negative.

Any completion serves each waiting ship once. Summed along each berth's path, its cost is thus the waiting
ships' multipliers, plus each berth's cost to go, plus the reduced costs of its visits and its idle time. With
each ship's least reduced cost from now on in place of its real one, and nothing for idling, that is a bound.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.methods.auto.fixing import fill_cost_to_go
from solvers.berth.methods.auto.queues import BARRED
from solvers.berth.methods.auto.relaxation import Relaxation
from solvers.berth.methods.auto.shortest_paths import GridCalendar, arc_from, last_departure
from solvers.engines.kernel import kernel

# Of the `delay` table, 16 MB. Beyond that its periods span several cells, which only weakens the bounds.
_MOST_ENTRIES = 2**21


class CompletionBounds(NamedTuple):
    """The rest costs at least the waiting ships' `multipliers` and `delay`, and each berth's `cost_to_go`."""

    multipliers: np.ndarray
    cost_to_go: np.ndarray  # by group and cell: the best path from then on
    delay: np.ndarray  # by period and ship: the least reduced cost of a start from then on
    delayed: np.ndarray  # by period: from this ship on, `delay` is 0
    grid: int  # units of time in a cell
    period: int  # and in a period


def completion_bounds_of(relaxation: Relaxation, margin: float) -> CompletionBounds:
    """`margin` is how far above the bound a plan may lie. It only sets how far ahead the tables reach."""
    multipliers, groups = relaxation.multipliers.copy(), range(len(relaxation.copies))
    horizon = last_departure(relaxation.windows, multipliers, margin)
    cells = 1 + horizon * len(multipliers) // _MOST_ENTRIES
    cost_to_go = np.zeros((len(groups), horizon + 1))
    delay = np.full((horizon // cells + 1, len(multipliers)), BARRED)
    for group in groups:
        subproblem = relaxation.calendar, group, relaxation.of_group(group), multipliers
        fill_cost_to_go(*subproblem, 0.0, horizon, cost_to_go[group])
        _least_reduced_costs(*subproblem, margin, cost_to_go[group], cells, delay)
    # A ship that the grid leaves out has no reduced cost, and 0 is always valid.
    delay[:, ~np.isin(np.arange(len(multipliers)), relaxation.windows["ship"])] = 0.0
    delay = np.ascontiguousarray(np.minimum.accumulate(delay[::-1])[::-1])
    # Every ship pays at least its least reduced cost, so that moves from `delay` into its multiplier.
    multipliers, delay = multipliers + delay[0], delay - delay[0]
    delayed = ((delay > 0) * np.arange(1, len(multipliers) + 1)).max(axis=1)
    return CompletionBounds(multipliers, cost_to_go, delay, delayed, relaxation.grid, relaxation.grid * cells)


def with_penalty(completion: CompletionBounds, latest: np.ndarray, penalty: float) -> CompletionBounds:
    """Estimates, no longer bounds, where a ship pays `penalty` for each unit that it starts past `latest`."""
    lateness = (completion.period * np.arange(len(completion.delay))[:, None] - latest).clip(0)
    in_time = np.maximum.accumulate(np.where(completion.delay < BARRED / 2, completion.delay, 0.0))
    return completion._replace(delay=in_time + penalty * lateness)


@kernel(allocates=False)
def _least_reduced_costs(
    calendar: GridCalendar | None,
    group: int,
    windows: np.ndarray,
    multipliers: np.ndarray,
    margin: float,
    cost_to_go: np.ndarray,
    cells: int,
    delay: np.ndarray,
) -> None:
    """Lower `delay` to each ship's least reduced cost in each period.

    The first start that is too late to matter stands for all later ones. Their reduced costs are no lower,
    since neither a visit's cost nor the cost to go falls with time.
    """
    horizon = len(cost_to_go) - 1
    for window in windows:
        ship = window["ship"]
        for start in range(window["earliest"], window["latest"] + 1):
            first, end, added = arc_from(calendar, group, window, start, horizon)
            if first > window["latest"]:
                break
            cost = max(window["base"], window["intercept"] + window["slope"] * start) - multipliers[ship]
            cost += added
            if cost > margin or start >= horizon:
                last = min(window["latest"], horizon) // cells
                delay[last, ship] = min(delay[last, ship], cost)
                break
            cost += cost_to_go[min(end, horizon)] - cost_to_go[start]
            delay[start // cells, ship] = min(delay[start // cells, ship], cost)
