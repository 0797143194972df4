"""A method of your own. An edit to this file makes its runs count as missing."""

from typing import Annotated, Any

import quaylab


class Params(quaylab.MethodParams):
    # A campaign sets it or tries a grid of values, and a study looks within the range.
    noise: Annotated[float, quaylab.Tune(0, 40)] = 5.0


@quaylab.method("berth")
def shuffled(instance: Any, params: Params, search: quaylab.Search) -> None:
    """Give each ship, in a slightly shuffled order of arrival, the berth where it ends first."""
    while search.step():
        ships = sorted(instance.ships, key=lambda ship: ship.arrival + params.noise * search.rng.random())
        free = {berth.id: berth.opens for berth in instance.berths}
        visits = []
        for ship in ships:
            ends = {at: max(free[at], ship.arrival) + handling for at, handling in ship.handling.items()}
            berth = min(ends, key=ends.__getitem__)
            free[berth] = ends[berth]
            visits.append({"ship": ship.id, "berth": berth, "start": ends[berth] - ship.handling[berth]})
        search.offer({"visits": visits})  # The checker costs each plan, and the best is kept.
