"""pymoo's BRKGA with the order decoder in plain Python. Usage: pymoo_berth.py INSTANCE SOLUTION SEED SECONDS.

The clock covers the search alone. Duplicates are not eliminated, which is pymoo's fastest setting.
"""

import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

PENALTY = 10


class Berths(Problem):
    def __init__(self, instance: dict[str, Any]) -> None:
        super().__init__(n_var=len(instance["ships"]), n_obj=1, xl=0.0, xu=1.0)
        self.ships, self.berths = instance["ships"], instance["berths"]
        self.service = instance["objective"] == "service"
        self.handling = [self._handling_by_index(ship["handling"]) for ship in self.ships]

    def _handling_by_index(self, handling: int | dict[str, int]) -> dict[int, int]:
        if isinstance(handling, int):
            return dict.fromkeys(range(len(self.berths)), handling)
        return {k: handling[berth["id"]] for k, berth in enumerate(self.berths) if berth["id"] in handling}

    def decode(self, keys: list[float]) -> tuple[float, list[tuple[int, int, int]]]:
        free, cost, visits = [berth["opens"] for berth in self.berths], 0.0, []
        for index in sorted(range(len(keys)), key=keys.__getitem__):
            ship, handling = self.ships[index], self.handling[index]
            berth = min(handling, key=free.__getitem__)
            start = max(free[berth], ship["arrival"])
            free[berth] = end = start + handling[berth]
            cost += ship["weight"] * ((end if self.service else start) - ship["arrival"])
            cost += PENALTY * max(0, end - ship.get("deadline", math.inf))
            visits.append((index, berth, start))
        overtime = (max(0, end - b.get("closes", math.inf)) for end, b in zip(free, self.berths, strict=True))
        return cost + PENALTY * sum(overtime), visits

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.array([self.decode(keys)[0] for keys in x.tolist()])


def main() -> None:
    instance_file, solution_file, seed, seconds = sys.argv[1:5]
    problem = Berths(json.loads(Path(instance_file).read_text()))
    algorithm = BRKGA(n_elites=25, n_offsprings=60, n_mutants=15, bias=0.7, eliminate_duplicates=False)
    minimize(problem, algorithm, ("n_gen", 2))  # pymoo imports part of itself on its first run
    began = time.perf_counter()
    result = minimize(problem, algorithm, TimeBasedTermination(float(seconds)), seed=int(seed))
    details = {
        "solver_seconds": time.perf_counter() - began,
        "evaluations": result.algorithm.evaluator.n_eval,
    }
    visits = [
        {"ship": problem.ships[ship]["id"], "berth": problem.berths[berth]["id"], "start": start}
        for ship, berth, start in problem.decode(result.X.tolist())[1]
    ]
    Path(solution_file).write_text(json.dumps({"solution": {"visits": visits}, "details": details}))


if __name__ == "__main__":
    main()
