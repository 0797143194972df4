"""The column generation of Mauri, Oliveira and Lorena (2010), which they call ATP/PL.

`master.py` is the set-partitioning master problem, and `training.py` its heuristic pricing.
"""

from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from solvers.berth.methods.atp_lp.columns import Column, table_of
from solvers.berth.methods.atp_lp.master import SPARE_COLUMNS_FOR_EACH_ROW, Master
from solvers.berth.methods.atp_lp.training import RECENT_COLUMNS, Settings, new_population, price_columns
from solvers.berth.methods.common.clashes import proven_infeasible
from solvers.berth.methods.common.plans import cost_unit
from solvers.berth.methods.common.relaxed_objective import Penalised, RelaxedObjective
from solvers.berth.methods.common.sequences import (
    Sequences,
    empty_sequences,
    fcfs_sequences,
    fill_sequences,
    update_incumbent,
)
from solvers.berth.model import Instance
from solvers.core.departures import Added, Departure
from solvers.core.memory import require_memory
from solvers.core.method import Tune, method
from solvers.core.search import Search
from solvers.engines.highs import require_fit
from solvers.engines.randomness import new_state

# Of the budget. The rest is kept for the final MIP, which makes a plan of the columns.
_SHARE_FOR_GENERATION = 0.75
# A turn is `dive` populations. The pause lets the duals of the whole LP guide the pricing again.
_TURNS_BETWEEN_DIVES = 10


class Params(Penalised):
    population: Annotated[int, Tune(4, 60, log=True)] = Field(
        10, ge=1, le=10_000, description="columns with which each population starts"
    )
    step: Annotated[float, Tune(0.0001, 0.1, log=True)] = Field(
        0.001, ge=0, le=1000, description="how fast the rank needed to survive rises"
    )
    generations: Annotated[int, Tune(10, 200, log=True)] = Field(
        70, ge=0, le=10_000, description="offspring made for each set of duals"
    )
    base: Annotated[float, Tune(0.05, 0.6)] = Field(
        0.10, gt=0, le=1, description="share of the best columns from which a base parent is drawn"
    )
    mutation: Annotated[float, Tune(0, 1)] = Field(
        0.60, ge=0, le=1, description="chance that an offspring mutates"
    )
    neighbourhood: Annotated[int, Tune(2, 50, log=True)] = Field(
        6, ge=0, le=1000, description="changes that training tries on a column"
    )
    d: Annotated[float, Tune(0.001, 1, log=True)] = Field(
        0.01, ge=0, le=1000, description="weight in a column's rank of its quality, against its training"
    )
    max_columns: int = Field(70_000, ge=1, le=10**8, description="columns at which generation ends")
    iterations: int = Field(10_000, ge=1, le=10**9, description="populations after which generation ends")
    dive: Annotated[int, Departure(40)] = Field(
        0,
        ge=0,
        le=10**9,
        description="populations between two fixings of a column; 0, as in the paper, never dives",
    )
    operators: Annotated[Literal["exchange", "printed"], Departure("exchange")] = Field(
        "printed",
        description="printed: the paper's, under which columns only grow; exchange: ships also leave them",
    )
    first_columns: Annotated[
        Literal["random", "fcfs"], Departure("fcfs"), Added(lambda params: params.first_columns == "fcfs")
    ] = Field(
        "random",
        description="random: the paper's, each ship at any berth that takes it; fcfs: that method's plan, "
        "which is the default with operators=exchange",
    )

    @model_validator(mode="before")
    @classmethod
    def _our_operators_have_our_start(cls, values: Any) -> Any:
        ours = isinstance(values, dict) and values.get("operators") == "exchange"
        return {"first_columns": "fcfs"} | values if ours else values


@method(Params, paper=True)
def atp_lp(instance: Instance, params: Params, search: Search) -> None:
    """Column generation priced by population training, then a MIP. An iteration is one population's life."""
    if proven_infeasible(instance, search):
        return
    _require_memory(instance, params, search)
    objective = RelaxedObjective(instance, params, search)
    sequences = (
        fcfs_sequences(objective) if params.first_columns == "fcfs" else _distribute(objective, search)
    )
    # Leaving one ship out must cost more than the whole first plan.
    artificial_cost = 2 * (float(sequences.rest[:, 0].sum()) + objective.typical_cost)
    master = Master(
        objective.port.handling.shape,
        artificial_cost,
        cost_unit(instance),
        partial(_offer, objective, sequences),
    )
    master.add(_columns_of(sequences, late=False))
    if params.first_columns == "random":
        master.add_late(_columns_of(sequences, late=True))
    stage = search.part(_SHARE_FOR_GENERATION, iterations=search.budget.iterations)
    _generate(master, objective, params, stage)
    master.release()
    solved = master.solve(search)
    search.report(iterations=stage.iterations, columns=len(master.columns))
    if solved:
        search.report(master_lp=master.value)
        master.solve_integer(search)


def _distribute(objective: RelaxedObjective, search: Search) -> Sequences:
    """Figures 2 and 3: by arrival, each ship goes to a random berth that takes it, even if it ends late."""
    port, sequences = objective.port, empty_sequences(objective)
    berths = np.where(port.handling > 0, search.rng.random(port.handling.shape), -1).argmax(axis=1)
    fill_sequences(sequences, port.arrival.argsort(kind="stable"), berths)
    update_incumbent(sequences, objective.incumbent)
    objective.offer()
    return sequences


def _generate(master: Master, objective: RelaxedObjective, params: Params, search: Search) -> None:
    rates = {name: getattr(params, name) for name in Settings._fields if name != "exchange"}
    settings = Settings(**rates, exchange=params.operators == "exchange")
    population, changed = new_population(objective, settings, master.duals, new_state(search)), True
    next_turn = _TURNS_BETWEEN_DIVES * params.dive
    while (
        search.iterations < params.iterations and len(master.columns) < params.max_columns and search.step()
    ):
        if changed:
            if not master.solve(search):
                return
            basis = table_of(master.basis)
        changed = master.add(price_columns(population, basis))
        if search.iterations == next_turn:
            next_turn += params.dive * (1 if master.dive(search.rng) else _TURNS_BETWEEN_DIVES)
            changed = True


def _require_memory(instance: Instance, params: Params, search: Search) -> None:
    rows = instance.size + len(instance.berths)
    columns = 2 * SPARE_COLUMNS_FOR_EACH_ROW * rows
    require_fit(search, columns, rows, columns * rows / len(instance.berths))
    stored = params.population + params.generations + RECENT_COLUMNS
    require_memory(
        search, 8.0 * stored * instance.size, f"training holds {stored:,} × {instance.size:,} places"
    )


def _columns_of(sequences: Sequences, late: bool) -> list[Column]:
    return [
        Column(berth, tuple(sequences.ships[berth, :length].tolist()), float(sequences.rest[berth, 0]))
        for berth, length in enumerate(sequences.length)
        if length and bool(sequences.late[berth]) == late
    ]


def _offer(objective: RelaxedObjective, sequences: Sequences, columns: list[Column]) -> None:
    for column in columns:
        sequences.berths[list(column.ships)] = column.berth
    fill_sequences(
        sequences, np.array([ship for column in columns for ship in column.ships]), sequences.berths
    )
    update_incumbent(sequences, objective.incumbent)
    objective.offer()
