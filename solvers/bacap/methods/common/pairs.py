"""What two ships must pay, beyond their cheapest columns, to keep out of each other's way.

The paper's graph G2 is complete, and an edge weighs the two ships' cheapest columns plus this surplus. Its
heaviest matching covers every ship, with the artificial vertex if their number is odd. So LB2 is the trivial
bound plus the heaviest matching of surpluses, and only ships whose cheapest columns overlap have one.

The bound is valid because a matching puts each ship in at most one pair, and in any plan a pair costs at
least what it would alone on the quay. The crane supply is left out, which can only lower that cost.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from solvers.bacap.arrays import Terminal, longest_stays
from solvers.bacap.methods.common.columns import (
    best_starts,
    columns_at,
    ideal_position_of,
    positions_of,
    shifted,
)
from solvers.bacap.methods.common.sides import Plane, fill_profile, side_count
from solvers.bacap.model import Instance
from solvers.core.errors import Declined
from solvers.core.search import Search

Pair = tuple[int, int]

# In periods. A ship's columns and its profile grow with the span, and must fit in memory.
_LONGEST_SPAN = 2_000_000


def incompatible_pairs(cheapest: np.ndarray) -> Iterator[Pair]:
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
        # A longer horizon holds nothing cheaper for the two: see `last_useful_period`.
        one_after_the_other = int(terminal.ships["ready"][ships].max() + stays[ships].sum())
        shortened = terminal._replace(horizon=min(terminal.horizon, one_after_the_other))
        surplus = _cheapest_together(shortened, pair) - float(cheapest["cost"][ships].sum())
        if surplus == np.inf:
            one, other = (instance.ships[ship].id for ship in pair)
            search.infeasible(f"ships {one!r} and {other!r} cannot both be served within the horizon")
            break
        if surplus > 0:
            surpluses[pair] = surplus
    return surpluses


def second_cheapest(terminal: Terminal, ship: int) -> float:
    """The cost of the ship's second cheapest column, or infinity where it has only one."""
    # The cost never falls once the ship is ready, so two cheapest columns start by the period after.
    shortened = terminal._replace(horizon=min(terminal.horizon, _after_a_short_wait(terminal, ship)))
    costs = np.append(_undominated_columns(shortened, ship)["cost"], np.inf)
    return float(np.partition(costs, 1)[1])


def _after_a_short_wait(terminal: Terminal, ship: int) -> int:
    return int(terminal.ships["ready"][ship] + 1 + longest_stays(terminal)[ship])


def _cheapest_together(terminal: Terminal, pair: Pair) -> float:
    origin = int(terminal.ships["est"][list(pair)].min())
    plane = Plane(terminal.quay_length, terminal.horizon - origin)
    profiles = np.empty((2, side_count(plane)))
    for ship, profile in zip(pair, profiles, strict=True):
        columns = shifted(_undominated_columns(terminal, ship), -origin)
        fill_profile(plane, columns, columns["cost"].copy(), profile)
    # Two columns are compatible just when one lies in a side and the other in the rest of that side.
    return float((profiles[0] + profiles[1, ::-1]).min())


def _undominated_columns(terminal: Terminal, ship: int) -> np.ndarray:
    """The columns at the ideal position and the best ones elsewhere. They hold the cheapest in any side.

    A side that limits the periods allows the ideal position, where a stay is no longer and costs no more.
    A side that limits the sections allows each position's best start.
    """
    if (span := terminal.horizon - terminal.ships["est"][ship]) > _LONGEST_SPAN:
        raise Declined(
            f"a ship has {span:,} periods to choose from, which is too fine a grid: use longer periods"
        )
    ideal = ideal_position_of(terminal, ship)
    elsewhere = np.delete(positions_of(terminal, ship), ideal)
    return np.concatenate([columns_at(terminal, ship, ideal), best_starts(terminal, ship, elsewhere)])
