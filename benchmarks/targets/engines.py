"""The BRKGA that a user's problem gets, against pymoo's with the same decoder and population."""

import subprocess
from statistics import median

import numba
import numpy as np

import quaylab
from benchmarks.harness import PEERS, Finding
from benchmarks.peers.decoders import PROBLEMS
from solvers.core.mistakes import Function

CASES = [("cut", 12), ("cut", 100), ("tour", 30), ("tour", 200)]
SECONDS = 1.0
REPEATS = 3


@numba.njit
def _tour_by_order(distances: np.ndarray, keys: np.ndarray) -> np.ndarray:
    return quaylab.engines.order(keys)


def measure() -> list[Finding]:
    rates: dict[str, dict[str, tuple[float, float]]] = {"python": {}, "compiled": {}, "order": {}}
    for name, keys in CASES:
        make, decode, cost = PROBLEMS[name]
        kinds = {"python": (decode, cost), "compiled": (numba.njit(decode), numba.njit(cost))}
        if name == "tour":
            kinds["order"] = (_tour_by_order, kinds["compiled"][1])
        repeats = [
            [_theirs(name, keys), *(_ours(make(keys), keys, cost, *kind) for kind in kinds.values())]
            for _ in range(REPEATS)
        ]
        theirs, *ours = map(median, zip(*repeats, strict=True))
        for kind, rate in zip(kinds, ours, strict=True):
            rates[kind][f"{name} of {keys}"] = (rate, theirs)
    return [
        _finding("a Python decoder makes at least pymoo's evaluations a second", rates["python"], 1),
        _finding("the same decoder, compiled, makes 20 times as many", rates["compiled"], 20),
        _finding("so does one that sorts with quaylab.engines.order", rates["order"], 20),
    ]


def _ours(instance: object, keys: int, check: Function, decode: Function, cost: Function) -> float:
    problem = quaylab.Problem("measured", open, check, keys=lambda _: keys, decode=decode, cost=cost)
    result = quaylab.solve(instance, "brkga", problem=problem, time_limit=SECONDS)
    return result.details["evaluations"] / result.seconds


def _theirs(name: str, keys: int) -> float:
    return float(subprocess.check_output([PEERS, "pymoo_decoders.py", name, str(keys), str(SECONDS)]))


def _finding(target: str, rates: dict[str, tuple[float, float]], factor: float) -> Finding:
    cases = (
        f"{case}: {ours:,.0f} against {theirs:,.0f} ({ours / theirs:.1f}×)"
        for case, (ours, theirs) in rates.items()
    )
    met = all(ours >= factor * theirs for ours, theirs in rates.values())
    return Finding(target, f"{'; '.join(cases)}; medians of {REPEATS} runs of {SECONDS:g} s", met)
