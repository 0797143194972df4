"""The population training algorithm (ATP) of Oliveira and Lorena (2002), as the pricing of berth columns.

A column's quality g is its cost over the sum of its duals, and f is the best g that training finds near it.
Columns with a low g that training cannot better rank highest, and a rising threshold α culls the rest.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.arrays import Port
from solvers.berth.methods.atp_lp.columns import (
    Column,
    Table,
    can_take,
    column_at,
    copy_column,
    evaluate,
    insert,
    move_to_berth,
    new_table,
    place_by_arrival,
    remove,
)
from solvers.berth.methods.common.relaxed_objective import RelaxedObjective
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, uniform

# Rows of the population's table.
_TRIAL = 0  # the neighbour that training is trying
_TRAINED = 1  # the column that training has reached
_FIRST_MEMBER = 2

# The most columns that one pricing hands to the master, which keeps the LP from swelling.
RECENT_COLUMNS = 256
# Slots for the hashes of columns met, 8 MB in all. A collision only lets a column count as new again.
_SIGNATURES = 2**20


class Settings(NamedTuple):
    population: int
    generations: int
    step: float
    base: float
    mutation: float
    neighbourhood: int
    d: float
    exchange: bool


class Population(NamedTuple):
    """The columns that evolve, with all that their evaluation reads and records."""

    port: Port
    penalties: np.ndarray
    settings: Settings
    cost_shift: float  # added to each ship's cost and dual, so that g tells apart columns with no wait
    duals: np.ndarray  # the ships', then the berths'
    by_arrival: np.ndarray
    choice_count: np.ndarray  # by ship, how many berths take it
    table: Table
    members: np.ndarray  # the rows of the survivors, best rank first
    ranks: np.ndarray  # by row
    recent: Table  # a ring of the last columns met that are on time and have no positive reduced cost
    gains: np.ndarray  # by row of that, whether the reduced cost is negative
    found: np.ndarray  # of one number: how many have been
    signatures: np.ndarray  # a hash table of those
    state: np.ndarray


def new_population(
    objective: RelaxedObjective, settings: Settings, duals: np.ndarray, state: np.ndarray
) -> Population:
    port, rows = objective.port, _FIRST_MEMBER + settings.population + settings.generations
    return Population(
        port=port,
        penalties=objective.penalties,
        settings=settings,
        cost_shift=0.0 if port.service else objective.typical_cost,
        duals=duals,
        by_arrival=port.arrival.argsort(kind="stable"),
        choice_count=np.count_nonzero(port.handling, axis=1),
        table=new_table(rows, len(port.arrival)),
        members=np.zeros(rows, np.int64),
        ranks=np.zeros(rows),
        recent=new_table(RECENT_COLUMNS, len(port.arrival)),
        gains=np.zeros(RECENT_COLUMNS, bool),
        found=np.zeros(1, np.int64),
        signatures=np.zeros(_SIGNATURES, np.int64),
        state=state,
    )


def price_columns(population: Population, basis: Table) -> list[Column]:
    """One run of the algorithm. Returns the columns met that are on time and have a negative reduced cost."""
    before = int(population.found[0])
    _evolve(population, basis)
    after = int(population.found[0])
    rows = (count % RECENT_COLUMNS for count in range(max(before, after - RECENT_COLUMNS), after))
    return [column_at(population.recent, row) for row in rows if population.gains[row]]


@kernel(allocates=False)
def _evolve(population: Population, basis: Table) -> None:
    """Figure 7 of Mauri et al. (2010)."""
    settings, state = population.settings, population.state
    members, ranks = population.members, population.ranks
    first_offspring = _FIRST_MEMBER + settings.population
    worst, size, threshold = 0.0, 0, 0.0
    for row in range(_FIRST_MEMBER, first_offspring):
        _initialise(population, basis, row)
        worst = max(worst, _quality(population, row))
    for row in range(_FIRST_MEMBER, first_offspring):
        size = _add_member(population, size, row, worst)
    for generation in range(settings.generations):
        if size == 0:
            return
        offspring = first_offspring + generation
        base = members[below(state, max(1, int(settings.base * size)))]
        _crossover(population, base, members[below(state, size)], offspring)
        if uniform(state) < settings.mutation:
            _mutate(population, offspring)
        size = _add_member(population, size, offspring, worst)
        spread = ranks[members[0]] - ranks[members[size - 1]]
        threshold += settings.step * size * spread / (settings.generations - generation)
        while size and ranks[members[size - 1]] <= threshold:
            size -= 1


@kernel(inline=True)
def _initialise(population: Population, basis: Table, row: int) -> None:
    """A first member is one berth's share of the ships when they spread at random, or a known good column."""
    table, state = population.table, population.state
    origin = below(state, 4) if population.settings.exchange else 0
    if origin == 1 and population.found[0]:
        copy_column(population.recent, below(state, min(population.found[0], RECENT_COLUMNS)), table, row)
    elif origin > 0 and len(basis.berths):
        copy_column(basis, below(state, len(basis.berths)), table, row)
    else:
        table.berths[row], table.lengths[row] = below(state, len(population.port.opens)), 0
        for ship in population.by_arrival:
            allowed = population.port.handling[ship, table.berths[row]]
            if allowed and not below(state, population.choice_count[ship]):
                insert(table, row, table.lengths[row], ship)


@kernel(inline=True)
def _crossover(population: Population, base: int, guide: int, offspring: int) -> None:
    """The base takes the guide's ships: all of them or, in exchange for its own, those from some time on."""
    port, table, since = population.port, population.table, 0
    copy_column(table, base, table, offspring)
    if population.settings.exchange:
        since = port.arrival[below(population.state, len(port.arrival))]
        for place in range(table.lengths[offspring] - 1, -1, -1):
            if port.arrival[table.ships[offspring, place]] >= since:
                remove(table, offspring, place)
    for place in range(table.lengths[guide]):
        ship = table.ships[guide, place]
        if port.arrival[ship] >= since and can_take(port, table, offspring, ship):
            insert(table, offspring, place_by_arrival(port, table, offspring, ship), ship)


@kernel(from_python=False)
def _mutate(population: Population, row: int) -> None:
    """Swap two ships or, with `exchange`, also change the berth or drop, add or replace a ship."""
    port, table, state = population.port, population.table, population.state
    length, ship = table.lengths[row], below(state, len(port.arrival))
    draw = uniform(state) if population.settings.exchange else 0.0
    if draw < 0.15:
        if length > 1:
            one = below(state, length)
            other = (one + 1 + below(state, length - 1)) % length
            table.ships[row, one], table.ships[row, other] = table.ships[row, other], table.ships[row, one]
    elif draw < 0.3:
        move_to_berth(port, table, row, below(state, len(port.opens)))
    elif draw < 0.4:
        if length:
            remove(table, row, below(state, length))
    elif can_take(port, table, row, ship):
        place = place_by_arrival(port, table, row, ship) if below(state, 4) else below(state, length + 1)
        if draw < 0.6 or not length:
            insert(table, row, place, ship)
        else:
            table.ships[row, min(max(place - below(state, 2), 0), length - 1)] = ship


@kernel(from_python=False)
def _quality(population: Population, row: int) -> float:
    """g. A column that the master could use is noted on the way."""
    table, duals = population.table, population.duals
    on_time = evaluate(population.port, population.penalties, table, row)
    cost, dual_sum = table.costs[row], duals[len(population.port.arrival) + table.berths[row]]
    for place in range(table.lengths[row]):
        dual_sum += duals[table.ships[row, place]]
    noise = 1e-7 * (population.cost_shift + cost)
    if on_time and cost <= dual_sum + noise and (_is_new(population, row) or cost < dual_sum - noise):
        copy_column(table, row, population.recent, population.found[0] % RECENT_COLUMNS)
        population.gains[population.found[0] % RECENT_COLUMNS] = cost < dual_sum - noise
        population.found[0] += 1
    shift = population.cost_shift * table.lengths[row]
    return (cost + shift) / (dual_sum + shift) if dual_sum + shift > 0 else cost + shift


@kernel(inline=True)
def _is_new(population: Population, row: int) -> bool:
    signature = population.table.berths[row] + 1
    for place in range(population.table.lengths[row]):
        signature = (signature * 1_000_003 + population.table.ships[row, place] + 1) % 1_000_000_000_039
    slot = signature % _SIGNATURES
    seen, population.signatures[slot] = population.signatures[slot] == signature, signature
    return not seen


@kernel(from_python=False)
def _add_member(population: Population, size: int, row: int, worst: float) -> int:
    """Train a column, and put it among the members by its rank δ. Returns their new number."""
    members, ranks, quality = population.members, population.ranks, _quality(population, row)
    ranks[row] = population.settings.d * (worst - quality) - (quality - _train(population, row, quality))
    place = size
    while place > 0 and ranks[members[place - 1]] < ranks[row]:
        members[place] = members[place - 1]
        place -= 1
    members[place] = row
    return size + 1


@kernel(inline=True)
def _train(population: Population, row: int, quality: float) -> float:
    """f. The paper's training walks on from every trial; with `exchange` it undoes those that do harm."""
    table = population.table
    copy_column(table, row, table, _TRAINED)
    for _ in range(population.settings.neighbourhood):
        copy_column(table, _TRAINED, table, _TRIAL)
        _mutate(population, _TRIAL)
        trial = _quality(population, _TRIAL)
        if trial <= quality or not population.settings.exchange:
            copy_column(table, _TRIAL, table, _TRAINED)
        quality = min(quality, trial)
    return quality
