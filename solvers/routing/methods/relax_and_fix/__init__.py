"""Relax-and-fix over the five integer families of the arc model."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from solvers.core.departures import Departure
from solvers.core.method import Tune, method
from solvers.core.schema import Real
from solvers.core.search import Search
from solvers.engines.strengthening import Strengthening
from solvers.routing.arrays import Season
from solvers.routing.methods.common.arc_model import ArcModel
from solvers.routing.methods.common.construction import construct
from solvers.routing.methods.common.infeasibility import proven_infeasible
from solvers.routing.methods.common.route_evaluator import RouteEvaluator
from solvers.routing.methods.relax_and_fix.cuts import add_cuts
from solvers.routing.methods.relax_and_fix.stages import Stages
from solvers.routing.methods.relax_and_fix.voyage_polishing import polish_over_voyages
from solvers.routing.model import Instance

# The paper's five orders of the integer families.
STRATEGIES = {
    "A": ("x", "g", "y", "yd", "aux"),
    "B": ("x", "g", "aux", "y", "yd"),
    "C": ("x", "aux", "g", "y", "yd"),
    "D": ("x", "y", "g", "yd", "aux"),
    "E": ("x", "y", "yd", "g", "aux"),
}
# What a study tries: equal stages, more time for the first or the fourth, and less or more polishing.
STAGE_SHARE_CHOICES = (
    (1, 1, 1, 1, 1),
    (4, 1, 1, 1, 1),
    (1, 1, 1, 4, 1),
    (1, 1, 1, 1, 1, 1),
    (1, 1, 1, 1, 1, 15),
)
# Polishing over voyages is the stronger kind, so it may take most of that stage's time.
VOYAGE_POLISH_SHARE = 0.8


class Params(Strengthening):
    strategy: Annotated[Literal["A", "B", "C", "D", "E"], Tune()] = Field(
        "A", description="the order in which the families of variables become integer"
    )
    construct_: Annotated[bool, Tune()] = Field(
        False, alias="construct", description="start from the routes of `constructive`"
    )
    stage_shares: Annotated[tuple[Annotated[Real, Field(gt=0)], ...], Tune(choices=STAGE_SHARE_CHOICES)] = (
        Field(
            (1.0, 1.0, 1.0, 1.0, 1.0),
            description="weights of the five stages' time; a sixth is the polishing's, by default their sum, "
            "and a seventh the last repair's, by default a tenth of that",
        )
    )
    polish: Annotated[Literal["voyages", "arcs"], Departure("voyages")] = Field(
        "arcs",
        description="arcs: polishing keeps to the arc model; voyages: it starts on auto's list of voyages, "
        "and strengthen defaults to true",
    )

    @model_validator(mode="before")
    @classmethod
    def _our_polishing_has_our_rows(cls, values: Any) -> Any:
        ours = isinstance(values, dict) and values.get("polish") == "voyages"
        return {"strengthen": True} | values if ours else values

    @field_validator("stage_shares")
    @classmethod
    def _one_for_each_stage(cls, shares: tuple[float, ...]) -> tuple[float, ...]:
        if not 5 <= len(shares) <= 7:
            raise ValueError(
                f"expected 5 shares, or up to 7 with polishing and last repair, got {len(shares)}"
            )
        return shares


@method(Params, paper=True)
def relax_and_fix(instance: Instance, params: Params, search: Search) -> None:
    """Five stages that each make one more family of variables integer, then polishing and a last repair.

    An iteration is one re-solve of a few ships or ports.
    """
    season = Season.of(instance)
    if proven_infeasible(instance, season, search):
        return
    arcs = ArcModel(season, search, elastic=True, strengthen=params.strengthen)
    if params.strengthen:
        add_cuts(arcs)
    stages = Stages(arcs, RouteEvaluator(instance, season, search), search)
    timer = _StageTimer(params.stage_shares, stages, search)
    first, *others = STRATEGIES[params.strategy]
    trips = construct(season, search.rng) if params.construct_ else {}

    with timer.stage(first) as stage:
        stages.first(first, {ship: trip.route for ship, trip in trips.items()}, stage)
    for family in others:
        with timer.stage(family) as stage:
            stages.advance(family, stage)
    unpolished = stages.value
    with timer.stage("polish") as stage:
        if params.polish == "voyages":
            polish_over_voyages(stages, stage.part(VOYAGE_POLISH_SHARE, iterations=search.budget.iterations))
        stages.polish(stage)
    if stages.value < unpolished - 1e-6:
        with timer.stage("repair") as stage:
            stages.recombine(stage)


class _StageTimer:
    """Gives each stage its share of the time that is left, and reports what it made of it."""

    def __init__(self, shares: tuple[float, ...], stages: Stages, search: Search) -> None:
        self._shares = list(shares)
        if len(self._shares) == 5:
            self._shares.append(sum(shares))
        if len(self._shares) == 6:
            self._shares.append(self._shares[5] / 10)
        self._stages, self._search = stages, search
        self._log: list[dict[str, Any]] = []

    @contextmanager
    def stage(self, name: str) -> Iterator[Search]:
        search, stages = self._search, self._stages
        ahead, began, repairs = self._shares[len(self._log) :], search.elapsed(), stages.repairs
        yield search.part(ahead[0] / sum(ahead))
        self._log.append(
            {
                "stage": name,
                "seconds": round(search.elapsed() - began, 3),
                "value": round(stages.value, 3) if stages.feasible else None,
                "repairs": stages.repairs - repairs,
            }
        )
        search.report(stages=list(self._log))
