"""`rules`: one of four dispatch rules."""

from typing import Annotated

from pydantic import Field

from solvers.core.method import MethodParams, Tune, method
from solvers.core.search import Search
from solvers.cranes.arrays import new_schedule, offer, pack
from solvers.cranes.methods.common.dispatch import RULES, follow_rule
from solvers.cranes.model import Instance


class Params(MethodParams):
    rule: Annotated[int, Tune(choices=(1, 2, 3, 4))] = Field(
        1,
        ge=1,
        le=RULES,
        description="1, 2: equal blocks of bays; 3, 4: of equal work; 1, 3 sweep right and 2, 4 left",
    )


@method(Params, deterministic=True, paper=True)
def rules(instance: Instance, params: Params, search: Search) -> None:
    """Give each crane a block of bays by a dispatch rule, and sweep them all one way."""
    quay = pack(instance)
    schedule = new_schedule(quay)
    follow_rule(quay, params.rule, schedule)
    offer(quay, schedule, search)
