"""The column generation of Mauri, Oliveira and Lorena (2010), which they call ATP/PL."""

from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from solvers.berth.atp.columns import Column, table_of
from solvers.berth.atp.master import SPARE_COLUMNS_FOR_EACH_ROW, Master
from solvers.berth.atp.training import RECENT_COLUMNS, Settings, breed_columns, new_breeder
from solvers.berth.heuristics.lines import Lines, first_come_lines, keep_if_best, line_up
from solvers.berth.heuristics.pricing import Penalised, Pricing
from solvers.berth.model import Instance
from solvers.berth.plans import cost_unit, refuted
from solvers.core.memory import require_memory
from solvers.core.method import Tune, method
from solvers.core.search import Search
from solvers.engines.highs import require_fit
from solvers.engines.randomness import new_state

_SHARE_FOR_GENERATION = 0.75
_TURNS_BETWEEN_DIVES = 10


class Params(Penalised):
    population: Annotated[int, Tune(4, 60, log=True)] = Field(
        10, ge=1, le=10_000, description="columns that found each population"
    )
    step: Annotated[float, Tune(0.0001, 0.1, log=True)] = Field(
        0.001, ge=0, le=1000, description="how fast the rank needed to survive rises"
    )
    generations: Annotated[int, Tune(10, 200, log=True)] = Field(
        70, ge=0, le=10_000, description="children bred for each set of duals"
    )
    base: Annotated[float, Tune(0.05, 0.6)] = Field(
        0.10, gt=0, le=1, description="share of the best columns from which a base parent is drawn"
    )
    mutation: Annotated[float, Tune(0, 1)] = Field(
        0.60, ge=0, le=1, description="chance that a child mutates"
    )
    neighbourhood: Annotated[int, Tune(2, 50, log=True)] = Field(
        6, ge=0, le=1000, description="changes that training tries on a column"
    )
    d: Annotated[float, Tune(0.001, 1, log=True)] = Field(
        0.01, ge=0, le=1000, description="weight in a column's rank of its quality, against its training"
    )
    max_columns: int = Field(70_000, ge=1, le=10**8, description="columns at which generation ends")
    iterations: int = Field(10_000, ge=1, le=10**9, description="populations after which generation ends")
    dive: int = Field(
        40,
        ge=0,
        le=10**9,
        description="populations between two fixings of a column; 0, as in the paper, never dives",
    )
    operators: Literal["exchange", "printed"] = Field(
        "exchange",
        description="printed: the paper's, under which columns only grow; exchange: ships also leave them",
    )


@method(Params)
def atp_lp(instance: Instance, params: Params, search: Search) -> None:
    """Column generation priced by population training, then a MIP. An iteration is one population's life."""
    if refuted(instance, search):
        return
    _require_room(instance, params, search)
    pricing = Pricing(instance, params, search)
    lines = first_come_lines(pricing)
    dear = 2 * (float(lines.rest[:, 0].sum()) + pricing.typical_cost)
    master = Master(pricing.port.handling.shape, dear, cost_unit(instance), partial(_offer, pricing, lines))
    master.add(_on_time_columns(lines))
    stage = search.part(_SHARE_FOR_GENERATION, iterations=search.budget.iterations)
    _generate(master, pricing, params, stage)
    master.release()
    solved = master.solve(search)
    search.report(iterations=stage.iterations, columns=len(master.columns))
    if solved:
        search.report(master_lp=master.value)
        master.pick(search)


def _generate(master: Master, pricing: Pricing, params: Params, search: Search) -> None:
    rates = {name: getattr(params, name) for name in Settings._fields if name != "exchange"}
    settings = Settings(**rates, exchange=params.operators == "exchange")
    breeder, changed = new_breeder(pricing, settings, master.duals, new_state(search)), True
    next_turn = _TURNS_BETWEEN_DIVES * params.dive
    while (
        search.iterations < params.iterations and len(master.columns) < params.max_columns and search.step()
    ):
        if changed:
            if not master.solve(search):
                return
            basis = table_of(master.basis)
        changed = master.add(breed_columns(breeder, basis))
        if search.iterations == next_turn:
            next_turn += params.dive * (1 if master.dive(search.rng) else _TURNS_BETWEEN_DIVES)
            changed = True


def _require_room(instance: Instance, params: Params, search: Search) -> None:
    rows = instance.size + len(instance.berths)
    columns = 2 * SPARE_COLUMNS_FOR_EACH_ROW * rows
    require_fit(search, columns, rows, columns * rows / len(instance.berths))
    bred = params.population + params.generations + RECENT_COLUMNS
    require_memory(search, 8.0 * bred * instance.size, f"training holds {bred:,} × {instance.size:,} places")


def _on_time_columns(lines: Lines) -> list[Column]:
    return [
        Column(berth, tuple(lines.ships[berth, :length].tolist()), float(lines.rest[berth, 0]))
        for berth, length in enumerate(lines.length)
        if length and not lines.late[berth]
    ]


def _offer(pricing: Pricing, lines: Lines, columns: list[Column]) -> None:
    for column in columns:
        lines.berths[list(column.ships)] = column.berth
    line_up(lines, np.array([ship for column in columns for ship in column.ships]), lines.berths)
    keep_if_best(lines, pricing.best)
    pricing.offer()
