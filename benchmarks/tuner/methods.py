"""The methods that the tuner's benchmark tunes. A run takes a few milliseconds, whatever its parameters."""

import math
import random
from typing import Any, Literal

import quaylab
from solvers.core.run import run_stage


class Portfolio(quaylab.MethodParams):
    algo: Literal["brkga", "annealing"] = "brkga"
    population: int = 100
    elite: float = 0.25
    mutants: float = 0.15
    inherit: float = 0.7
    hot: float = 2.0
    cooling: float = 0.01
    reheats: int = 3
    penalty: float = 10.0
    decoder: Literal["order", "interval"] = "order"


@quaylab.method("berth")
def portfolio(instance: Any, params: Portfolio, search: quaylab.Search) -> None:
    """A BRKGA or annealing. The budget counts the BRKGA's chromosomes, and one is worth five moves."""
    effort, penalties = search.budget.iterations or 1, (1, params.penalty, params.penalty)
    if params.algo == "brkga":
        rates = params.model_dump(include={"population", "elite", "mutants", "inherit", "decoder"})
        stage = search.part(iterations=max(1, effort // params.population - 1))
        run_stage(instance, "brkga", stage, penalties=penalties, restart=200, restart_when="stalled", **rates)
    else:
        cooling = {"hot": params.hot, "cold": params.hot * params.cooling, "reheats": params.reheats}
        stage = search.part(iterations=20)
        run_stage(
            instance,
            "annealing",
            stage,
            penalties=penalties,
            adapt_penalties=True,
            moves=effort // 4,
            **cooling,
        )


class Genetic(quaylab.MethodParams):
    population: int = 20
    crossover: float = 0.8
    mutation: float = 0.05
    elite: int = 1


@quaylab.method("stowage")
def genetic(instance: Any, params: Genetic, search: quaylab.Search) -> None:
    """Stowage's genetic algorithm. The budget counts individuals."""
    generations = max(1, (search.budget.iterations or 1) // params.population - 1)
    run_stage(instance, "genetic", search.part(iterations=generations), **params.model_dump())


class Landscape(quaylab.MethodParams):
    branch: Literal["wide", "narrow", "poor", "well"] = "poor"
    a: float = 0.5
    b: float = 0.5
    c: float = 0.5
    d: float = 0.5
    e: float = 0.5
    f: float = 0.5
    shared: float = 0.5
    noise: float = 0.3


@quaylab.method("berth")
def landscape(instance: Any, params: Landscape, search: quaylab.Search) -> None:
    """A formula with no plan behind it. One branch is fair almost anywhere, and one is best if well tuned."""
    of_instance = random.Random(str([ship.arrival for ship in instance.ships]))
    scale, shift = of_instance.lognormvariate(0, 0.6), of_instance.gauss(0, 0.08)
    a, b, c, d, e, f = (getattr(params, name) + shift for name in "abcdef")
    gap = 2 * max(0, 0.4 - params.shared) + 0.5 * (params.shared - 0.6) ** 2
    if params.branch == "wide":
        gap += 1.2 + (a - 0.3) ** 2 + 0.5 * (b - 0.7) ** 2
    elif params.branch == "narrow":
        gap += 0.6 + 12 * (c - 0.2) ** 2 + 6 * (d + c - 1) ** 2 + 2 * abs(e - 0.7)
    elif params.branch == "well":  # A plateau that slopes away from a small region which is far better.
        gap += 2.3 - 0.3 * c - 1.2 * math.exp(-20 * ((c - 0.15) ** 2 + (d - 0.7) ** 2 + (e - 0.35) ** 2))
    else:
        gap += 2 + f
    luck = random.Random(f"{scale} {params} {search.seed}").gauss(0, params.noise)
    search.offer({}, 100 + scale * gap * math.exp(luck))
