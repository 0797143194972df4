"""What two ships must pay, beyond their cheapest columns, to keep out of each other's way.

The paper's graph G2 is complete, and an edge weighs the two ships' cheapest columns plus this surplus. Its
heaviest matching covers every ship, with the artificial vertex if their number is odd. So LB2 is the trivial
bound plus the heaviest matching of surpluses, and only ships whose cheapest columns clash have one.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from solvers.bacap.columns import best_starts, columns_at, home_of, positions_of, shifted
from solvers.bacap.model import Instance
from solvers.bacap.sides import Plane, fill_profile, side_count
from solvers.bacap.terminal import Terminal, longest_stays
from solvers.core.errors import Declined
from solvers.core.search import Search

Pair = tuple[int, int]

_LONGEST_SPAN = 2_000_000


def clashes(cheapest: np.ndarray) -> Iterator[Pair]:
    """The pairs of ships whose cheapest columns are not compatible."""
    visits = cheapest[np.argsort(cheapest["start"], kind="stable")]
    for place, (visit, end) in enumerate(
        zip(visits, np.searchsorted(visits["start"], visits["end"]), strict=True)
    ):
        during = visits[place + 1 : end]
        met = during[(during["position"] < visit["right"]) & (visit["position"] < during["right"])]
        yield from ((int(visit["ship"]), other) for other in met["ship"].tolist())


def pair_surpluses(
    instance: Instance, terminal: Terminal, pairs: Iterable[Pair], cheapest: np.ndarray, search: Search
) -> dict[Pair, float]:
    """The positive surpluses, as far as time allows. A pair that cannot coexist is reported as a proof."""
    stays, surpluses = longest_stays(terminal), {}
    for pair in pairs:
        if search.remaining() <= 0:
            break
        ships = list(pair)
        one_after_the_other = int(terminal.ships["ready"][ships].max() + stays[ships].sum())
        near = terminal._replace(horizon=min(terminal.horizon, one_after_the_other))
        surplus = _cheapest_together(near, pair) - float(cheapest["cost"][ships].sum())
        if surplus == np.inf:
            one, other = (instance.ships[ship].id for ship in pair)
            search.infeasible(f"ships {one!r} and {other!r} cannot both be served within the horizon")
            break
        if surplus > 0:
            surpluses[pair] = surplus
    return surpluses


def second_cheapest(terminal: Terminal, ship: int) -> float:
    """The cost of the ship's second cheapest column, or infinity where it has only one."""
    near = terminal._replace(horizon=min(terminal.horizon, _after_a_short_wait(terminal, ship)))
    costs = np.append(_frontier(near, ship)["cost"], np.inf)
    return float(np.partition(costs, 1)[1])


def _after_a_short_wait(terminal: Terminal, ship: int) -> int:
    return int(terminal.ships["ready"][ship] + 1 + longest_stays(terminal)[ship])


def _cheapest_together(terminal: Terminal, pair: Pair) -> float:
    origin = int(terminal.ships["est"][list(pair)].min())
    plane = Plane(terminal.quay_length, terminal.horizon - origin)
    profiles = np.empty((2, side_count(plane)))
    for ship, profile in zip(pair, profiles, strict=True):
        columns = shifted(_frontier(terminal, ship), -origin)
        fill_profile(plane, columns, columns["cost"].copy(), profile)
    return float((profiles[0] + profiles[1, ::-1]).min())


def _frontier(terminal: Terminal, ship: int) -> np.ndarray:
    """The columns at the best position and the best ones elsewhere. They hold the cheapest in any side."""
    if (span := terminal.horizon - terminal.ships["est"][ship]) > _LONGEST_SPAN:
        raise Declined(
            f"a ship has {span:,} periods to choose from, which is too fine a grid: use longer periods"
        )
    home = home_of(terminal, ship)
    elsewhere = np.delete(positions_of(terminal, ship), home)
    return np.concatenate([columns_at(terminal, ship, home), best_starts(terminal, ship, elsewhere)])
