"""What the multipliers say about the rest of a partial plan, as tables by time."""

from typing import NamedTuple

import numpy as np

from solvers.berth.auto.paths import backward, last_departure
from solvers.berth.auto.queues import BARRED
from solvers.berth.auto.relaxation import Relaxation
from solvers.engines.kernel import kernel

_MOST_ENTRIES = 2**21


class Outlook(NamedTuple):
    """The rest costs at least the unserved ships' `prices` and `delay`, plus each berth's `onward`."""

    prices: np.ndarray
    onward: np.ndarray  # by group and cell: the best path from then on
    delay: np.ndarray  # by period and ship: the least reduced cost of a start from then on
    delayed: np.ndarray  # by period: from this ship on, `delay` is 0
    grid: int  # units of time in a cell
    period: int  # and in a period


def outlook_of(relaxation: Relaxation, margin: float) -> Outlook:
    """`margin` is how far above the bound a plan may lie. It only sets how far ahead the tables reach."""
    prices, groups = relaxation.prices.copy(), range(len(relaxation.copies))
    horizon = last_departure(relaxation.windows, prices, margin)
    cells = 1 + horizon * len(prices) // _MOST_ENTRIES
    onward = np.zeros((len(groups), horizon + 1))
    delay = np.full((horizon // cells + 1, len(prices)), BARRED)
    for group in groups:
        backward(relaxation.of_group(group), prices, 0.0, horizon, onward[group])
        _least_reduced_costs(relaxation.of_group(group), prices, margin, onward[group], cells, delay)
    delay[:, ~np.isin(np.arange(len(prices)), relaxation.windows["ship"])] = 0.0
    delay = np.ascontiguousarray(np.minimum.accumulate(delay[::-1])[::-1])
    # A price can rise by its ship's least reduced cost for free.
    prices, delay = prices + delay[0], delay - delay[0]
    delayed = ((delay > 0) * np.arange(1, len(prices) + 1)).max(axis=1)
    return Outlook(prices, onward, delay, delayed, relaxation.grid, relaxation.grid * cells)


def with_fines(outlook: Outlook, latest: np.ndarray, fine: float) -> Outlook:
    """The outlook were a ship to pay `fine` for each unit of time by which it starts after its `latest`."""
    lateness = (outlook.period * np.arange(len(outlook.delay))[:, None] - latest).clip(0)
    in_time = np.maximum.accumulate(np.where(outlook.delay < BARRED / 2, outlook.delay, 0.0))
    return outlook._replace(delay=in_time + fine * lateness)


@kernel(allocates=False)
def _least_reduced_costs(
    windows: np.ndarray, prices: np.ndarray, margin: float, onward: np.ndarray, cells: int, delay: np.ndarray
) -> None:
    """Lower `delay` to each ship's least reduced cost in each period.

    The first start that is too late to matter stands for all later ones, whose reduced costs are no lower.
    """
    horizon = len(onward) - 1
    for window in windows:
        ship = window["ship"]
        for start in range(window["earliest"], window["latest"] + 1):
            cost = max(window["base"], window["intercept"] + window["slope"] * start) - prices[ship]
            if cost > margin or start >= horizon:
                last = min(window["latest"], horizon) // cells
                delay[last, ship] = min(delay[last, ship], cost)
                break
            cost += onward[min(start + window["handling"], horizon)] - onward[start]
            delay[start // cells, ship] = min(delay[start // cells, ship], cost)
