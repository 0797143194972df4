"""The BRKGA of Martin et al. (order decoder) and of Azevedo, Chaves and Salles Neto (interval decoder)."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from solvers.berth.methods.common.clashes import proven_infeasible
from solvers.berth.methods.common.decoders import Decoder
from solvers.berth.methods.common.relaxed_objective import Penalised, RelaxedObjective
from solvers.berth.model import Instance
from solvers.core.departures import Added, Departure
from solvers.core.method import method
from solvers.core.schema import Whole
from solvers.core.search import Search
from solvers.engines.brkga import Population, Rates

# The settings of Azevedo et al., whose decoder this is. Their BRKGA has no restarts.
_INTERVAL_SETTINGS = {"elite": 0.20, "mutants": 0.20, "inherit": 0.65, "restart": 0}


class Params(Penalised, Rates):
    decoder: Literal["order", "interval"] = Field(
        "order",
        description="order: each ship in turn takes the berth that is free first; interval: a key picks the "
        "berth too, and elite, mutants, inherit and restart default to 0.20, 0.20, 0.65 and 0",
    )
    restart: Whole = Field(200, ge=0, description="generations before a restart; 0 is never")
    restart_when: Annotated[
        Literal["due", "stalled"],
        Departure("stalled"),
        Added(lambda params: params.restart_when == "stalled" or not params.restart),
    ] = Field(
        "due", description="due: every generation counts towards a restart; stalled: a gain resets the count"
    )
    patience: Whole = Field(400, ge=0, description="generations without gain before it stops; 0 is never")

    @model_validator(mode="before")
    @classmethod
    def _settings_of_the_decoders_paper(cls, values: Any) -> Any:
        by_interval = isinstance(values, dict) and values.get("decoder") == "interval"
        return _INTERVAL_SETTINGS | values if by_interval else values


@method(Params, paper=True)
def brkga(instance: Instance, params: Params, search: Search) -> None:
    """A biased random-key genetic algorithm with restarts. An iteration is a generation."""
    if proven_infeasible(instance, search):
        return
    objective = RelaxedObjective(instance, params, search)
    population = Population(instance.size, params, Decoder(objective, params.decoder), search)
    for _ in population.generations(
        params.restart,
        params.patience,
        objective.raise_penalties_until_feasible,
        periodic=params.restart_when == "due",
    ):
        pass
