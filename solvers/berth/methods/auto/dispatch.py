"""Dispatching rules: orders in which to serve the ships, for the first plans.

No one rule suits every port. Order of arrival does well in a quiet one, earliest deadline under tight
deadlines, and Smith's rule (weight over handling time) in a congested one. Each is quick, so all are tried.
"""

from collections.abc import Iterator

import numpy as np

from solvers.berth.methods.auto.scaled import ScaledPort
from solvers.engines.kernel import kernel

_MOST_SHIPS_BY_PRIORITY = 10_000  # that rule takes time in the square of the ships
_CALL = np.dtype([("arrival", "f8"), ("latest", "f8"), ("work", "f8"), ("priority", "f8"), ("turn", "i8")])


def dispatching_orders(port: ScaledPort) -> Iterator[np.ndarray]:
    """By arrival, by deadline, by latest start, and by priority at several guesses of the berths' pace."""
    ships, berths = port.handling.shape
    due = (port.latest + port.handling).max(axis=1)
    yield np.arange(ships)
    yield np.argsort(due, kind="stable")
    by_latest = np.argsort(due - port.quickest, kind="stable")
    yield by_latest
    if ships > _MOST_SHIPS_BY_PRIORITY:
        return
    calls = np.zeros(ships, _CALL)
    calls["arrival"], calls["latest"] = port.arrival, due - 1.5 * port.quickest
    calls["priority"] = port.weight / port.quickest
    for pace in (1.0, 0.96, 0.92, 0.85, 0.7):
        calls["work"], calls["turn"] = port.quickest / (pace * berths), -1
        queue = calls[by_latest]
        _apply_smiths_rule(queue)
        yield by_latest[np.argsort(queue["turn"])]


@kernel(allocates=False)
def _apply_smiths_rule(calls: np.ndarray) -> None:
    """Serve by Smith's rule, as if all berths were one fast one. `calls` are in order of latest start."""
    now = 0.0
    for turn in range(len(calls)):
        chosen = _next_call(calls, now)
        calls[chosen]["turn"] = turn
        now = max(now, calls[chosen]["arrival"]) + calls[chosen]["work"]


@kernel(allocates=False)
def _next_call(calls: np.ndarray, now: float) -> int:
    """The waiting ship of highest priority that leaves time for those due before it, or the next to come."""
    chosen, coming, busy_until, spare = -1, -1, now, np.inf
    for index in range(len(calls)):
        call = calls[index]
        if call["turn"] >= 0:
            continue
        if call["arrival"] > now:
            if coming < 0 or call["arrival"] < calls[coming]["arrival"]:
                coming = index
        elif chosen < 0 or (call["work"] <= spare and call["priority"] > calls[chosen]["priority"]):
            chosen = index
        spare = min(spare, call["latest"] - busy_until)
        busy_until += call["work"]
    return chosen if chosen >= 0 else coming
