"""The first upper bound."""

from solvers.bacap.arrays import offer, terminal_of
from solvers.bacap.methods.common.quay import insert_by_arrival
from solvers.bacap.model import Instance
from solvers.core.method import MethodParams, method
from solvers.core.search import Search


@method(deterministic=True)
def greedy(instance: Instance, params: MethodParams, search: Search) -> None:
    """By arrival, give each ship its cheapest position, start and crane count that still fit."""
    if (terminal := terminal_of(instance, search)) is None:
        return
    visits = insert_by_arrival(terminal, search)
    if visits is None:
        return
    offer(instance, visits, search)
    if len(late := visits["ship"][visits["end"] > instance.horizon]):
        search.note(f"no room was left for ship {instance.ships[late[0]].id!r} within the horizon")
