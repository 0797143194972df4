"""The simulated annealing of Azevedo, Chaves and Salles Neto (2014)."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from solvers.core.method import MethodParams, Tune, method
from solvers.core.search import Search
from solvers.engines.annealing import Cooling, accepts
from solvers.engines.randomness import new_state
from solvers.stowage.methods.common.incumbent import tracking_incumbent
from solvers.stowage.methods.common.rules import RULES
from solvers.stowage.methods.common.simulation import copy_from, cost_of, new_simulation, simulate
from solvers.stowage.model import Instance


class Params(MethodParams):
    hot: Annotated[float, Tune(0.02, 2.0, log=True)] = Field(
        0.2, gt=0, le=1000, description="the first temperature, as a share of the best cost so far"
    )
    cold: Annotated[float, Tune(0.0002, 0.02, log=True)] = Field(
        0.005, gt=0, le=1000, description="the last temperature, as a share of the best cost so far"
    )

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.cold > self.hot:
            raise ValueError(f"cold ({self.cold:g}) must not be above hot ({self.hot:g})")
        return self


@method(Params, paper=True)
def annealing(instance: Instance, params: Params, search: Search) -> None:
    """Anneal a sequence of rules. An iteration changes the rule of one port."""
    current, trial = new_simulation(instance), new_simulation(instance)
    cooling, random = Cooling(params.hot, params.cold), new_state(search)
    simulate(current, search.rng.integers(len(RULES), size=instance.ports - 1))
    copy_from(0, current, trial)
    cost = cost_of(current, instance.weights)
    with tracking_incumbent(instance, search) as incumbent:
        incumbent.update(current.stowage, cost)
        while search.step():
            sequence = current.rules[:-1].copy()
            port = int(search.rng.integers(len(sequence)))
            sequence[port] = (sequence[port] + search.rng.integers(1, len(RULES))) % len(RULES)
            simulate(trial, sequence)
            trial_cost = cost_of(trial, instance.weights)
            incumbent.update(trial.stowage, trial_cost)
            if accepts(random, trial_cost - cost, cooling.at(search.progress()) * incumbent.cost):
                current, trial, cost = trial, current, trial_cost
            copy_from(port, current, trial)
