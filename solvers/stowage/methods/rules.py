"""One given sequence of the paper's rules."""

import numpy as np
from pydantic import Field, field_validator

from solvers.core.errors import InputError
from solvers.core.method import MethodParams, method
from solvers.core.schema import Whole
from solvers.core.search import Search
from solvers.stowage.methods.common.incumbent import tracking_incumbent
from solvers.stowage.methods.common.rules import RULES
from solvers.stowage.methods.common.simulation import cost_of, new_simulation, simulate
from solvers.stowage.model import Instance


class Params(MethodParams):
    sequence: list[Whole] = Field(
        [1], min_length=1, description="a rule from 1 to 12 for each port but the last, or one rule for all"
    )

    @field_validator("sequence")
    @classmethod
    def _known_rules(cls, sequence: list[int]) -> list[int]:
        for port, rule in enumerate(sequence, start=1):
            if not 1 <= rule <= len(RULES):
                raise ValueError(f"port {port} has rule {rule}, and the rules are 1 to {len(RULES)}")
        return sequence


@method(Params, deterministic=True, paper=True)
def rules(instance: Instance, params: Params, search: Search) -> None:
    """Simulate a given sequence of loading and discharging rules."""
    given, needed = len(params.sequence), instance.ports - 1
    if given not in (1, needed):
        cause = f"has {given} rules, and {instance.ports} ports need {needed}: one for each but the last"
        raise InputError(cause, "sequence")
    simulation = new_simulation(instance)
    simulate(simulation, np.resize(params.sequence, needed) - 1)
    with tracking_incumbent(instance, search) as incumbent:
        incumbent.update(simulation.stowage, cost_of(simulation, instance.weights))
