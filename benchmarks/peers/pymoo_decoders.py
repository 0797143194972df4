"""Prints the evaluations a second of pymoo's BRKGA. Usage: pymoo_decoders.py PROBLEM KEYS SECONDS.

Duplicates are not eliminated, and a whole population is one call, which are pymoo's fastest settings.
"""

import sys
import time
from typing import Any

import numpy as np
from decoders import PROBLEMS
from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination


def main() -> None:
    (make, decode, cost), keys = PROBLEMS[sys.argv[1]], int(sys.argv[2])
    instance = make(keys)

    class Decoded(Problem):
        def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"] = np.array([cost(instance, decode(instance, row)) for row in x])

    problem = Decoded(n_var=keys, n_obj=1, xl=0.0, xu=1.0)
    algorithm = BRKGA(n_elites=25, n_offsprings=60, n_mutants=15, bias=0.7, eliminate_duplicates=False)
    minimize(problem, algorithm, ("n_gen", 2))  # pymoo imports part of itself on its first run
    began = time.perf_counter()
    result = minimize(problem, algorithm, TimeBasedTermination(float(sys.argv[3])), seed=0)
    print(result.algorithm.evaluator.n_eval / (time.perf_counter() - began))


if __name__ == "__main__":
    main()
