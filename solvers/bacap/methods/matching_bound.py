"""The paper's two lower bounds, theorems 1 and 2."""

from functools import cache, partial

import networkx

from solvers.bacap.arrays import terminal_of
from solvers.bacap.methods.common.columns import cheapest_columns
from solvers.bacap.methods.common.pairs import Pair, incompatible_pairs, pair_surpluses, second_cheapest
from solvers.bacap.model import Instance
from solvers.core.method import MethodParams, method
from solvers.core.search import Search

# networkx cannot be interrupted, so a matching that would not end in time is not begun.
_SECONDS_PER_VERTEX_AND_EDGE = 1e-6


@method(deterministic=True, paper=True)
def matching_bound(instance: Instance, params: MethodParams, search: Search) -> None:
    """The lower bounds LB1 and LB2, by maximum-weight matchings of ships. It gives no plan."""
    if (terminal := terminal_of(instance, search)) is None:
        return
    cheapest = cheapest_columns(terminal)
    trivial = float(cheapest["cost"].sum())
    search.bound(trivial)
    search.report(trivial=round(trivial, 9), lb1=None, lb2=None)

    surpluses = pair_surpluses(instance, terminal, incompatible_pairs(cheapest), cheapest, search)
    if search.record.infeasible:
        return
    # LB1: of two ships whose cheapest columns overlap, one must pay for at least its second cheapest. A
    # matching counts no ship twice, so these regrets add up. For LB2, see `common/pairs.py`.
    # Where two ships can keep apart for nothing, one has a second column as cheap as its first.
    second = cache(partial(second_cheapest, terminal))
    regrets = {
        pair: min(second(ship) - cheapest["cost"][ship] for ship in pair)
        for pair in surpluses
        if not search.stopped()
    }
    for name, weights in (("lb1", regrets), ("lb2", surpluses)):
        weight = None if search.stopped() else _matching_weight_in_time(weights, search)
        if weight is None:
            search.note(f"the time did not suffice for {name.upper()}")
            return
        search.bound(trivial + weight)
        search.report(**{name: round(trivial + weight, 9)})


def _matching_weight_in_time(weights: dict[Pair, float], search: Search) -> float | None:
    graph = networkx.Graph(
        (*pair, {"weight": float(weight)}) for pair, weight in weights.items() if weight > 0
    )
    total = 0.0
    for ships in networkx.connected_components(graph):
        part = graph.subgraph(ships).copy()
        if len(part) * part.number_of_edges() * _SECONDS_PER_VERTEX_AND_EDGE > search.remaining():
            return None
        total += sum(part.edges[edge]["weight"] for edge in sorted(networkx.max_weight_matching(part)))
    return total
