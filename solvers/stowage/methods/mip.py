"""The two-objective model of Azevedo, Chaves and Salles Neto (2014), which extends Avriel et al. (1998)."""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from pydantic import Field

from solvers.core.errors import Declined
from solvers.core.method import MethodParams, method
from solvers.core.search import Search
from solvers.engines.highs import Solver, require_fit, round_up
from solvers.engines.linear import Model
from solvers.stowage.arrays import Ship, Stowage, bay_instability, calls_of, empty_plan, ship_of
from solvers.stowage.methods.common.bounds import empty_bay_bound
from solvers.stowage.model import Instance

# Beyond this HiGHS spends minutes before it first looks at the clock.
_MOST_ENTRIES = 3_000_000


class Params(MethodParams):
    profiles: int = Field(
        5_000, ge=1, le=10**7, description="the most height profiles that a bay may have, or it declines"
    )


class Trips(NamedTuple):
    """A trip is a stay in one slot: the paper's i, v and j, with loaded < lifted ≤ destination."""

    loaded: np.ndarray
    lifted: np.ndarray
    destination: np.ndarray
    made: np.ndarray
    """[stack, tier, trip]: the paper's x."""


@method(Params, deterministic=True, paper=True)
def mip(instance: Instance, params: Params, search: Search) -> None:
    """The integer program with a variable for each slot and each stay in it. For small ships."""
    _require_small(instance, params, search)
    ship, weights, model = ship_of(instance), instance.weights, Model()
    trips = _trips(model, ship, weights.shifts)
    _conserve_containers(model, ship, trips)
    occupied = _one_to_a_slot(model, ship, trips)
    _nothing_floats(model, occupied)
    _lift_from_the_top(model, ship, trips)
    if weights.instability:
        _choose_profiles(model, ship, trips, occupied, weights.instability)

    def offer(values: np.ndarray) -> None:
        search.offer({"calls": calls_of(ship, _plan(ship, trips, values))})

    def bound(value: float) -> None:
        # Where only shifts count, every objective is a whole multiple of their weight.
        search.bound(round_up(value, weights.shifts) if weights.shifts and not weights.instability else value)

    search.report(columns=model.column_count, rows=model.row_count)
    search.bound(empty_bay_bound(instance))
    Solver(model).solve(search, on_solution=offer, on_bound=bound)


def _require_small(instance: Instance, params: Params, search: Search) -> None:
    ports, slots = instance.ports, instance.slots
    columns = slots * (ports**3 - ports) // 6
    entries = columns * (ports + 6) // 2
    if instance.weights.instability:
        profiles = (instance.tiers + 1) ** min(instance.stacks, 64)
        if profiles > params.profiles:
            raise Declined(
                f"instability needs a list of the {instance.tiers + 1}^{instance.stacks} height profiles "
                f"of a bay, and `profiles` allows {params.profiles:,}"
            )
        columns += 2 * ports * instance.bays * profiles
        entries += ports * slots * profiles
    require_fit(search, columns, 3 * ports * slots, entries)
    if entries > _MOST_ENTRIES:
        raise Declined(f"the model has {columns:,} columns and {entries:,} entries; it is for small ships")


def _trips(model: Model, ship: Ship, per_shift: float) -> Trips:
    """Equations 7 and 8, without the trips of containers that are not aboard."""
    triples = np.array(list(combinations_with_replacement(range(len(ship.transport)), 3)))
    loaded, lifted, destination = triples.T
    loaded, lifted, destination = triples[(loaded < lifted) & (ship.aboard[loaded, destination] > 0)].T
    shape = (ship.bays * ship.stacks, ship.tiers, len(loaded))
    return Trips(loaded, lifted, destination, model.binaries(shape, cost=per_shift * (lifted < destination)))


def _conserve_containers(model: Model, ship: Ship, trips: Trips) -> None:
    """Equation 3: a port loads its own containers and those that it shifts."""
    for port, destination in np.argwhere(ship.aboard > 0):
        sign = (trips.destination == destination) * (1 * (trips.loaded == port) - (trips.lifted == port))
        columns = trips.made[..., sign != 0]
        count = ship.transport[port, destination]
        signs = np.broadcast_to(sign[sign != 0], columns.shape)
        model.rows(columns.ravel(), signs.ravel(), lower=count, upper=count)


def _one_to_a_slot(model: Model, ship: Ship, trips: Trips) -> np.ndarray:
    """Equation 4. Returns the paper's y, by [port, stack, tier]."""
    occupied = model.binaries((len(ship.transport) - 1, *trips.made.shape[:2]))
    for port, slots in enumerate(occupied):
        _equate(model, slots, trips.made[..., (trips.loaded <= port) & (port < trips.lifted)])
    return occupied


def _nothing_floats(model: Model, occupied: np.ndarray) -> None:
    """Equation 5."""
    model.rows(np.stack([occupied[..., :-1].ravel(), occupied[..., 1:].ravel()], axis=1), [1, -1], lower=0)


def _lift_from_the_top(model: Model, ship: Ship, trips: Trips) -> None:
    """Equation 6: nothing stays on a container that is lifted."""
    for port in range(1, len(ship.transport) - 1):
        lifted, staying = trips.made[:, :-1, trips.lifted == port], trips.made[:, 1:, _through(trips, port)]
        if lifted.size and staying.size:
            both = np.concatenate([lifted, staying], axis=2)
            model.rows(both.reshape(-1, both.shape[2]), upper=1)


def _choose_profiles(model: Model, ship: Ship, trips: Trips, occupied: np.ndarray, weight: float) -> None:
    """Equation 9: each bay has one of the listed height profiles in each state, and pays its instability.

    Whole occupancies admit only one mixture of profiles, so these variables need not be integer.
    """
    profiles = np.indices((ship.tiers + 1,) * ship.stacks).reshape(ship.stacks, -1)
    sums = zip(
        profiles.sum(0), (profiles**2).sum(0), (2 * np.arange(ship.stacks) + 1) @ profiles, strict=True
    )
    costs = weight * np.array([bay_instability(ship.tiers, ship.stacks, *three) for three in sums])
    fills = profiles[:, None, :] > np.arange(ship.tiers)[:, None]

    kept = model.variables(occupied[1:].shape, upper=1)
    for port, slots in enumerate(kept, start=1):
        _equate(model, slots, trips.made[..., _through(trips, port)])
    for bay in np.concatenate([occupied, kept]).reshape(-1, ship.stacks, ship.tiers):
        chosen = model.variables(len(costs), upper=1, cost=costs)
        model.rows(chosen, lower=1, upper=1)
        _equate(model, bay, np.where(fills, chosen, -1))


def _through(trips: Trips, port: int) -> np.ndarray:
    return (trips.loaded < port) & (port < trips.lifted)


def _equate(model: Model, totals: np.ndarray, parts: np.ndarray) -> None:
    """totals[stack, tier] = Σ parts[stack, tier, :]."""
    columns = np.concatenate([totals[..., None], parts], axis=2).reshape(totals.size, -1)
    model.rows(columns, [-1] + [1] * parts.shape[2], lower=0, upper=0)


def _plan(ship: Ship, trips: Trips, values: np.ndarray) -> Stowage:
    stowage = empty_plan(ship)
    for stack, tier, trip in np.argwhere(values[trips.made] > 0.5):
        loaded, lifted = trips.loaded[trip], trips.lifted[trip]
        stowage.cells[loaded:lifted, stack, tier] = trips.destination[trip]
        stowage.heights[loaded:lifted, stack] += 1
        stowage.kept[loaded + 1 : lifted, stack] += 1
    return stowage
