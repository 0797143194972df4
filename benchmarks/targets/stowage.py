"""Stowage: `auto` against the published values and the paper's searches, and the simulation's speed."""

import json
import time
from pathlib import PurePath

import numpy as np
import pandas as pd

from benchmarks.harness import Finding, best, campaign, side_by_side
from pipelines import catalog
from solvers.stowage import generate
from solvers.stowage.methods.common.rules import RULES
from solvers.stowage.methods.common.simulation import new_simulation, simulate

SEARCHES = ("genetic", "annealing", "beam")


def measure() -> list[Finding]:
    return [_small_set(), _large_set(), _paper_ship(), _simulation_speed()]


def _small_set() -> Finding:
    runs = campaign("stowage-small")
    entries = catalog.entries("parreno-small")
    proven = {entry.file for entry in entries if entry.best == entry.bound}
    shifts = runs["objective"].fillna(np.inf)
    reached = (shifts <= runs["reference"])[runs["instance"].map(lambda name: PurePath(name).name in proven)]
    return Finding(
        "Parreño-Torres, small, in 2 s each: `auto` averages at most 3.9 shifts, where the best published "
        "method averages 4.2, and meets at least 90% of the proven optima",
        f"{len(runs)} of the {len(entries)} instances in only {runs['time_limit'].max():g} s each: "
        f"{shifts.mean():.2f} shifts, where their best known values average {runs['reference'].mean():.2f}; "
        f"meets {reached.sum()} of {len(reached)} proven optima ({reached.mean():.1%}); better than the best "
        f"known value on {(shifts < runs['reference']).sum()}, worse on {(shifts > runs['reference']).sum()}",
        bool(shifts.mean() <= 3.9 and reached.mean() >= 0.9),
    )


def _large_set() -> Finding:
    runs = campaign("stowage-large")
    shifts, searches = best(runs, "auto"), _best_search(campaign("stowage-large-searches"))
    in_budget = np.isfinite(shifts).all() and runs["peak_memory_mb"].max() <= 1024
    beaten = (shifts[searches.index] > searches).any()
    return Finding(
        "Parreño-Torres, large: a plan in 5 s and 1 GB, with no more shifts than the best of the paper's "
        "searches in 60 s",
        f"{len(runs)} instances: no shift, which no search can beat, on {(shifts == 0).sum()}; at most "
        f"{runs['seconds'].max():.2f} s and {runs['peak_memory_mb'].max():,.0f} MB. With their budget cut to "
        f"2 s, the best search leaves {' and '.join(f'{value:,.0f}' for value in searches)} shifts on the "
        "two longest voyages",
        False if beaten or not in_budget else bool((shifts == 0).all()) or None,
    )


def _paper_ship() -> Finding:
    figures = pd.DataFrame(map(json.loads, campaign("stowage-ship")["details"]))
    above = 100 * 2 * figures["shifts"] / (figures["moves"] - 2 * figures["shifts"])
    full, cut = (
        pd.DataFrame({"auto": best(runs, "auto"), "search": _best_search(runs)})
        for runs in map(campaign, ("stowage-stability", "stowage-stability-cut"))
    )
    return Finding(
        "The paper's ship, 10 to 30 ports, in 5 s: `auto` is within 0.5% of 2·Σ transport moves; with the "
        "weight on instability it is at least as good as each of the paper's searches in 60 s",
        f"{len(above)} voyages: {above.mean():.3f}% above on average and {above.max():.2f}% at most, "
        f"with no shift on {(above == 0).sum()}. Instability against the best search, "
        f"{side_by_side(full['auto'], full['search'])}. With both budgets cut to a twentieth, "
        f"{side_by_side(cut['auto'], cut['search'])}",
        bool((above <= 0.5).all() and all((table["auto"] <= table["search"]).all() for table in (full, cut))),
    )


def _best_search(runs: pd.DataFrame) -> pd.Series:
    return pd.concat([best(runs, name) for name in SEARCHES], axis=1).min(axis=1)


def _simulation_speed() -> Finding:
    rates = {matrix: _sequences_a_second(matrix) for matrix in ("mixed", "long", "short")}
    listed = ", ".join(f"{rate:,.0f} ({matrix})" for matrix, rate in rates.items())
    return Finding(
        "The paper's ship, 30 ports: at least 5,000 whole rule sequences simulated a second",
        f"random sequences, each from the first port: {listed}",
        min(rates.values()) >= 5_000,
    )


def _sequences_a_second(matrix: str, count: int = 5_000) -> float:
    voyage = generate.generate(generate.Params.model_validate({"ports": 30, "matrix": matrix}), seed=0)
    simulation = new_simulation(voyage)
    sequences = np.random.default_rng(0).integers(len(RULES), size=(count, voyage.ports - 1))
    # No two in a row share their first rule, so nothing of one simulation serves the next.
    sequences[:, 0] = np.arange(count) % len(RULES)
    simulate(simulation, sequences[-1])
    began = time.perf_counter()
    for sequence in sequences:
        simulate(simulation, sequence)
    return count / (time.perf_counter() - began)
