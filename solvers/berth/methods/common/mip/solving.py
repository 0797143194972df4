"""Solving a formulation: the warm start, fixed berths, and reporting its plans and bounds."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from solvers.berth import PROBLEM
from solvers.berth.arrays import Port, cost_of, port_of
from solvers.berth.methods.common.clashes import proven_infeasible
from solvers.berth.methods.common.mip.preprocessing import tightened
from solvers.berth.methods.common.plans import cost_unit, placements, plan_of
from solvers.berth.methods.common.schedule import Schedule, on_time, without_idling
from solvers.berth.model import Instance
from solvers.core.departures import Added, Departure, improvements
from solvers.core.errors import Declined, InputError
from solvers.core.method import MethodParams, When
from solvers.core.run import run_stage
from solvers.core.search import Search
from solvers.core.stopwatch import off_the_clock
from solvers.engines.highs import Solver, round_up
from solvers.engines.linear import Model

# Under a weak bound, strong branching and restarts take long and tell little.
_BIG_M_OPTIONS = {"mip_pscost_minreliable": 0, "mip_allow_restart": False}
_WARM = When("warm_start != null")


class MipParams(MethodParams):
    # Martin et al. start from their BRKGA.
    warm_start: Annotated[str | None, Departure(also_printed=("brkga",))] = Field(
        None, description="a method whose plan the solver starts from"
    )
    warm_improved: Annotated[
        bool,
        Departure(),
        Added(lambda params: params.warm_improved or not _improvements_of(params.warm_start)),
    ] = Field(False, description="run the warm start with our improvements on, and not as printed")
    warm_share: Annotated[float, _WARM] = Field(
        0.2, gt=0, lt=1, description="share of the budget that the warm start may take"
    )
    fix_berths: Annotated[bool, _WARM] = Field(
        False, description="keep the warm start's berths and optimise only the order, which gives no bound"
    )
    presolve: bool = Field(True, description="use HiGHS's presolve")

    @field_validator("warm_start")
    @classmethod
    def _known_method(cls, name: str | None) -> str | None:
        if name is not None:
            with off_the_clock():
                PROBLEM.method(name)
        return name

    @model_validator(mode="after")
    def _berths_come_from_a_start(self) -> Self:
        if self.fix_berths and self.warm_start is None:
            raise InputError("needs a warm_start, whose berths it keeps", "fix_berths")
        return self


class BigMParams(MipParams):
    strengthen: Annotated[bool, Departure(True)] = Field(
        False, description="shorten the horizon and add valid inequalities; false is the model as printed"
    )


class ModelInput(NamedTuple):
    """What a formulation is built for. It must admit `start`, whatever else it cuts off."""

    port: Port
    start: Schedule | None
    strengthen: bool


class Formulation(NamedTuple):
    """`write` sets the variables that are not 0 in a plan, and `read` finds the plan in their values."""

    model: Model
    write: Callable[[Schedule, np.ndarray], None]
    read: Callable[[np.ndarray], Schedule]


def solve_formulation(
    instance: Instance,
    params: MipParams,
    search: Search,
    formulate: Callable[[ModelInput, Search], Formulation],
) -> None:
    if proven_infeasible(instance, search):
        return
    port, origin = _from_first_arrival(port_of(instance))
    start = _warm_start(instance, port, params, search)
    if params.fix_berths:
        if start is None:
            return
        port.handling[np.arange(len(port.opens)) != start.berths[:, np.newaxis]] = 0
    strengthen = isinstance(params, BigMParams) and params.strengthen
    try:
        model, write, read = formulate(
            ModelInput(tightened(port, start) if strengthen else port, start, strengthen), search
        )
    except Declined as reason:
        if start is None:
            raise
        search.note(f"this is the warm start's plan: {reason}")
        return
    search.report(columns=model.column_count, rows=model.row_count)
    if search.stopped():
        return
    unit, values = cost_unit(instance), None
    if start is not None:
        write(start, values := np.zeros(model.column_count))

    def offer(found: np.ndarray) -> None:
        berths, starts = plan = without_idling(port, read(found))
        if on_time(port, plan):
            search.offer(plan_of(instance, berths.tolist(), starts + origin), cost_of(port, berths, starts))

    def bound(value: float) -> None:
        # No cost is negative, and every objective is a multiple of the unit.
        search.bound(max(0.0, round_up(value, unit) if unit else value))

    options = _BIG_M_OPTIONS if isinstance(params, BigMParams) else {}
    solver = Solver(model, presolve="choose" if params.presolve else "off", **options)
    # With fixed berths the model leaves plans out, so its bound is none for the instance.
    outcome = solver.solve(
        search, start=values, on_solution=offer, on_bound=None if params.fix_berths else bound
    )
    if params.fix_berths:
        search.report(order_proven=outcome.optimal)
    elif outcome.infeasible and search.plan is None:
        search.infeasible("no plan keeps every deadline and the hours of every berth")


def _from_first_arrival(port: Port) -> tuple[Port, int]:
    """Small times keep a model well conditioned."""
    origin = int(port.arrival.min())
    times = {name: getattr(port, name) - origin for name in ("arrival", "deadline", "opens", "closes")}
    return port._replace(**times), origin


def _improvements_of(name: str | None) -> dict[str, Any]:
    with off_the_clock():
        return {} if name is None else improvements(PROBLEM.method(name).params)


def _warm_start(instance: Instance, port: Port, params: MipParams, search: Search) -> Schedule | None:
    if params.warm_start is None:
        return None
    stage = search.part(params.warm_share, bounds=False)
    try:
        settings = _improvements_of(params.warm_start) if params.warm_improved else {}
        run_stage(instance, params.warm_start, stage, **settings)
    except Declined as reason:
        search.note(f"the warm start declined: {reason}")
    if stage.plan is None:
        search.note(f"the warm start, {params.warm_start}, found no plan")
        return None
    search.report(warm_start_objective=stage.upper_bound)
    return without_idling(port, Schedule(*map(np.array, placements(instance, stage.plan))))
