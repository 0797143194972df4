"""The population training algorithm (ATP) of Oliveira and Lorena (2002), as the pricer of berth columns.

A column's quality g is its cost over the sum of its duals, and f is the best g that training finds near it.
Columns with a low g that training cannot better rank highest, and a rising threshold α culls the rest.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.arrays import Port
from solvers.berth.atp.columns import (
    Column,
    Table,
    admits,
    column_at,
    copy_column,
    insert,
    move_to_berth,
    new_table,
    place_by_arrival,
    remove,
    schedule,
)
from solvers.berth.heuristics.pricing import Pricing
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, uniform

# The first rows of the population's table hold the columns under training.
_TRIAL, _TRAINED, _FIRST_MEMBER = 0, 1, 2
RECENT_COLUMNS = 256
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


class Breeder(NamedTuple):
    port: Port
    fines: np.ndarray
    settings: Settings
    toll: float  # added to each ship's cost and dual, so that g tells apart columns in which nobody waits
    duals: np.ndarray  # the ships', then the berths'
    by_arrival: np.ndarray
    choice_count: np.ndarray  # by ship, how many berths take it
    table: Table
    members: np.ndarray  # the rows of the living, best rank first
    ranks: np.ndarray  # by row
    recent: Table  # a ring of the last columns met that are on time and have no positive reduced cost
    gains: np.ndarray  # by row of that, whether the reduced cost is negative
    found: np.ndarray  # of one number: how many have been
    signatures: np.ndarray  # a hash table of those
    state: np.ndarray


def new_breeder(pricing: Pricing, settings: Settings, duals: np.ndarray, state: np.ndarray) -> Breeder:
    port, rows = pricing.port, _FIRST_MEMBER + settings.population + settings.generations
    return Breeder(
        port=port,
        fines=pricing.fines,
        settings=settings,
        toll=0.0 if port.service else pricing.typical_cost,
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


def breed_columns(breeder: Breeder, basis: Table) -> list[Column]:
    """One run of the algorithm. Returns the columns met that are on time and have a negative reduced cost."""
    before = int(breeder.found[0])
    _evolve(breeder, basis)
    after = int(breeder.found[0])
    rows = (count % RECENT_COLUMNS for count in range(max(before, after - RECENT_COLUMNS), after))
    return [column_at(breeder.recent, row) for row in rows if breeder.gains[row]]


@kernel(allocates=False)
def _evolve(breeder: Breeder, basis: Table) -> None:
    """Figure 7 of Mauri et al. (2010)."""
    settings, members, ranks, state = breeder.settings, breeder.members, breeder.ranks, breeder.state
    first_child = _FIRST_MEMBER + settings.population
    worst, size, threshold = 0.0, 0, 0.0
    for row in range(_FIRST_MEMBER, first_child):
        _found(breeder, basis, row)
        worst = max(worst, _quality(breeder, row))
    for row in range(_FIRST_MEMBER, first_child):
        size = _admit(breeder, size, row, worst)
    for generation in range(settings.generations):
        if size == 0:
            return
        child, base = first_child + generation, members[below(state, max(1, int(settings.base * size)))]
        _cross(breeder, base, members[below(state, size)], child)
        if uniform(state) < settings.mutation:
            _vary(breeder, child)
        size = _admit(breeder, size, child, worst)
        spread = ranks[members[0]] - ranks[members[size - 1]]
        threshold += settings.step * size * spread / (settings.generations - generation)
        while size and ranks[members[size - 1]] <= threshold:
            size -= 1


@kernel(inline=True)
def _found(breeder: Breeder, basis: Table, row: int) -> None:
    """A founder is one berth's share of the ships when they spread at random, or a known good column."""
    table, state = breeder.table, breeder.state
    origin = below(state, 4) if breeder.settings.exchange else 0
    if origin == 1 and breeder.found[0]:
        copy_column(breeder.recent, below(state, min(breeder.found[0], RECENT_COLUMNS)), table, row)
    elif origin > 0 and len(basis.berths):
        copy_column(basis, below(state, len(basis.berths)), table, row)
    else:
        table.berths[row], table.lengths[row] = below(state, len(breeder.port.opens)), 0
        for ship in breeder.by_arrival:
            if breeder.port.handling[ship, table.berths[row]] and not below(
                state, breeder.choice_count[ship]
            ):
                insert(table, row, table.lengths[row], ship)


@kernel(inline=True)
def _cross(breeder: Breeder, base: int, guide: int, child: int) -> None:
    """The base takes the guide's ships: all of them or, in exchange for its own, those from some time on."""
    port, table, since = breeder.port, breeder.table, 0
    copy_column(table, base, table, child)
    if breeder.settings.exchange:
        since = port.arrival[below(breeder.state, len(port.arrival))]
        for place in range(table.lengths[child] - 1, -1, -1):
            if port.arrival[table.ships[child, place]] >= since:
                remove(table, child, place)
    for place in range(table.lengths[guide]):
        ship = table.ships[guide, place]
        if port.arrival[ship] >= since and admits(port, table, child, ship):
            insert(table, child, place_by_arrival(port, table, child, ship), ship)


@kernel(from_python=False)
def _vary(breeder: Breeder, row: int) -> None:
    """Swap two ships or, with `exchange`, also change the berth or drop, add or replace a ship."""
    port, table, state = breeder.port, breeder.table, breeder.state
    length, ship = table.lengths[row], below(state, len(port.arrival))
    draw = uniform(state) if breeder.settings.exchange else 0.0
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
    elif admits(port, table, row, ship):
        place = place_by_arrival(port, table, row, ship) if below(state, 4) else below(state, length + 1)
        if draw < 0.6 or not length:
            insert(table, row, place, ship)
        else:
            table.ships[row, min(max(place - below(state, 2), 0), length - 1)] = ship


@kernel(from_python=False)
def _quality(breeder: Breeder, row: int) -> float:
    """g. A column that the master could use is noted on the way."""
    table, duals = breeder.table, breeder.duals
    on_time = schedule(breeder.port, breeder.fines, table, row)
    cost, worth = table.costs[row], duals[len(breeder.port.arrival) + table.berths[row]]
    for place in range(table.lengths[row]):
        worth += duals[table.ships[row, place]]
    noise = 1e-7 * (breeder.toll + cost)
    if on_time and cost <= worth + noise and (_is_new(breeder, row) or cost < worth - noise):
        copy_column(table, row, breeder.recent, breeder.found[0] % RECENT_COLUMNS)
        breeder.gains[breeder.found[0] % RECENT_COLUMNS] = cost < worth - noise
        breeder.found[0] += 1
    tolls = breeder.toll * table.lengths[row]
    return (cost + tolls) / (worth + tolls) if worth + tolls > 0 else cost + tolls


@kernel(inline=True)
def _is_new(breeder: Breeder, row: int) -> bool:
    signature = breeder.table.berths[row] + 1
    for place in range(breeder.table.lengths[row]):
        signature = (signature * 1_000_003 + breeder.table.ships[row, place] + 1) % 1_000_000_000_039
    slot = signature % _SIGNATURES
    seen, breeder.signatures[slot] = breeder.signatures[slot] == signature, signature
    return not seen


@kernel(from_python=False)
def _admit(breeder: Breeder, size: int, row: int, worst: float) -> int:
    """Train a column, and put it among the members by its rank δ. Returns their new number."""
    members, ranks, quality = breeder.members, breeder.ranks, _quality(breeder, row)
    ranks[row] = breeder.settings.d * (worst - quality) - (quality - _train(breeder, row, quality))
    place = size
    while place > 0 and ranks[members[place - 1]] < ranks[row]:
        members[place] = members[place - 1]
        place -= 1
    members[place] = row
    return size + 1


@kernel(inline=True)
def _train(breeder: Breeder, row: int, quality: float) -> float:
    """f. The paper's training walks on from every trial; with `exchange` it undoes those that do harm."""
    table = breeder.table
    copy_column(table, row, table, _TRAINED)
    for _ in range(breeder.settings.neighbourhood):
        copy_column(table, _TRAINED, table, _TRIAL)
        _vary(breeder, _TRIAL)
        trial = _quality(breeder, _TRIAL)
        if trial <= quality or not breeder.settings.exchange:
            copy_column(table, _TRIAL, table, _TRAINED)
        quality = min(quality, trial)
    return quality
