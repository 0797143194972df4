"""Searches for a user's method to call, on a problem of their own or on one of Quaylab's.

The three that work on random keys take the method's own three arguments, and these:

- `keys`: how many keys the decoder takes, or a function of the instance that says so.
- `decode(instance, keys)` makes a solution of an array of numbers in [0, 1). It may raise `BrokenRule`, or
  give None or a solution that the checker refuses. Those keys then rank last.
- `cost(instance, solution)` is a quick objective, with its own sign. Without it the checker sees every
  solution, and with it only those that would be the best so far. An infinite cost ranks last.
- `plan(solution)` puts a solution in the problem's JSON form, where `decode` gives another.

`instance` goes only to these functions, so it may be any data that they need. Where `decode` and `cost` are
both compiled by numba, the search returns to Python only for a new best solution.
"""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BaseModel

from solvers.core import mistakes
from solvers.core.errors import InputError
from solvers.core.schema import validate
from solvers.core.search import Search
from solvers.core.stopwatch import off_the_clock

with off_the_clock():  # A method may be the first to name this module.
    from solvers.engines.decoder import Encoding
    from solvers.engines.key_loops import order
    from solvers.engines.keyed import ENGINES, AnnealingParams, BrkgaParams, ClusteringParams
    from solvers.engines.linear import Model
    from solvers.engines.mip import solve_mip

__all__ = [
    "AnnealingParams",
    "BrkgaParams",
    "ClusteringParams",
    "Model",
    "annealing",
    "brkga",
    "brkga_cs",
    "order",
    "solve_mip",
]

Function = Callable[..., Any]
Params = BaseModel | Mapping[str, Any] | None
Keys = int | Callable[[Any], int]


def brkga(
    instance: Any,
    params: Params,
    search: Search,
    *,
    keys: Keys,
    decode: Function,
    cost: Function | None = None,
    plan: Function | None = None,
) -> None:
    """Run the BRKGA of Gonçalves and Resende (2011). An iteration is a generation.

    Args:
        instance: What `decode` and `cost` take first.
        params: A `BrkgaParams`, a mapping of its fields, or a model that has some of them.
        search: The method's third argument, or a part of it. It is offered each better plan.
        keys: The number of keys.
        decode: The decoder.
        cost: A quick objective.
        plan: From a solution to the problem's JSON form.

    Raises:
        InputError: A parameter is wrong, or one of the functions failed.
    """
    _run("brkga", instance, params, search, keys, decode, cost, plan)


def brkga_cs(
    instance: Any,
    params: Params,
    search: Search,
    *,
    keys: Keys,
    decode: Function,
    cost: Function | None = None,
    plan: Function | None = None,
) -> None:
    """Run a BRKGA that feeds clustering search (Oliveira et al. 2013). An iteration is a generation.

    Args:
        instance: What `decode` and `cost` take first.
        params: A `ClusteringParams`, a mapping of its fields, or a model that has some of them.
        search: The method's third argument, or a part of it. It is offered each better plan.
        keys: The number of keys.
        decode: The decoder.
        cost: A quick objective.
        plan: From a solution to the problem's JSON form.

    Raises:
        InputError: A parameter is wrong, or one of the functions failed.
    """
    _run("brkga-cs", instance, params, search, keys, decode, cost, plan)


def annealing(
    instance: Any,
    params: Params,
    search: Search,
    *,
    keys: Keys,
    decode: Function,
    cost: Function | None = None,
    plan: Function | None = None,
) -> None:
    """Run simulated annealing, whose moves swap two keys or redraw one. An iteration is a temperature.

    Args:
        instance: What `decode` and `cost` take first.
        params: An `AnnealingParams`, a mapping of its fields, or a model that has some of them.
        search: The method's third argument, or a part of it. It is offered each better plan.
        keys: The number of keys.
        decode: The decoder.
        cost: A quick objective.
        plan: From a solution to the problem's JSON form.

    Raises:
        InputError: A parameter is wrong, or one of the functions failed.
    """
    _run("annealing", instance, params, search, keys, decode, cost, plan)


def _run(name: str, instance: Any, params: Params, search: Search, keys: Keys, *functions: Any) -> None:
    engine = ENGINES[name]
    if isinstance(params, BaseModel):
        params = {field: value for field, value in params if field in engine.params.model_fields}
    genes = mistakes.call("keys", keys, instance) if callable(keys) else keys
    if not hasattr(genes, "__index__") or genes < 0:
        raise InputError(f"keys must be a whole number, 0 or more, got {genes!r:.60}")
    validated = validate(engine.params, dict(params or {}), noun="parameter")
    engine.run(instance, validated, search, Encoding(int(genes), *functions))
