"""A short trial of a problem's decoder and checker, which finds their mistakes before any run starts."""

import math
import time

import numpy as np

from solvers.core import mistakes
from solvers.core.errors import BrokenRule
from solvers.core.functions import Functions
from solvers.core.instance import InstanceForm
from solvers.core.json_value import NotJson

# Where most keys give no valid solution, it takes several draws to reach the checker's last line.
_MOST_DRAWS = 50
# A slow decoder is not drawn from again after so long.
_SECONDS = 0.5


def rehearse(functions: Functions, instance: InstanceForm) -> None:
    """Raises `Mistake`."""
    value, check = instance.unwrapped(), functions.costing(instance)
    decode, cost = functions.given["decode"], functions.given.get("cost")
    genes, random = functions.count("keys", value), np.random.default_rng(0)
    deadline = time.monotonic() + _SECONDS
    for _ in range(_MOST_DRAWS):
        try:
            if (solution := mistakes.attempt("decode", decode, value, random.random(genes))) is not None:
                if cost:
                    mistakes.objective_from("cost", cost, mistakes.attempt("cost", cost, value, solution))
                first = check(solution)
                break
        except BrokenRule:
            pass
        except NotJson as error:
            raise mistakes.mistake(decode, error.cause) from None
        if time.monotonic() > deadline:
            return
    else:
        return
    try:
        is_steady = math.isclose(first, check(solution), rel_tol=1e-9)
    except (BrokenRule, mistakes.Mistake):
        is_steady = False
    if not is_steady:
        cause = "check gave two answers for one solution; it must not change the instance, nor draw at random"
        raise mistakes.mistake(functions.given["check"], cause)
