"""The berth methods of the papers: the BRKGA's speed, the heuristics' gaps, and the MIPs on ten ships."""

import json

import pandas as pd

from benchmarks.harness import Finding, best, campaign, gap

MIPS = ("mip-routing", "mip-packing", "mip-scheduling", "gspp")


def measure() -> list[Finding]:
    return [
        _brkga_speed(),
        _mean_gaps(
            "Cordeau: `brkga-cs` and `atp-lp` are within 0.05% of the optimum on average, in a tenth of "
            "their papers' time",
            campaign("berth-papers"),
            most=0.05,
        ),
        _mean_gaps(
            "Cordeau: `tabu`, `annealing` and `annealing-cs` are within 0.3% of the optimum in 2 s",
            campaign("berth-baselines"),
            most=0.3,
        ),
        _mips(),
    ]


def _brkga_speed() -> Finding:
    runs = campaign("berth-pymoo")
    ours, theirs = (_evaluations_a_second(runs[runs["config"] == label]) for label in ("brkga", "pymoo"))
    return Finding(
        "`brkga` does at least 20 times the evaluations a second of pymoo's BRKGA with the same decoder",
        f"{ours:,.0f} against {theirs:,.0f}, or {ours / theirs:.0f} times, "
        f"on {runs['instance'].nunique()} Cordeau instances",
        bool(ours >= 20 * theirs),
    )


def _evaluations_a_second(runs: pd.DataFrame) -> float:
    """A peer's own clock counts, which leaves out its imports."""
    details = [json.loads(text) for text in runs["details"]]
    seconds = [
        found.get("solver_seconds", whole) for found, whole in zip(details, runs["seconds"], strict=True)
    ]
    return sum(found["evaluations"] for found in details) / sum(seconds)


def _mean_gaps(target: str, runs: pd.DataFrame, most: float) -> Finding:
    runs = runs.assign(gap=gap(runs["objective"].fillna(float("inf")), runs["reference"]))
    by_method = runs.groupby("method", sort=False)
    figures = [
        f"`{name}` {mine['gap'].mean():.3f}% (worst {mine['gap'].max():.2f}%, {(mine['gap'] < 1e-9).sum()} "
        f"optimal) in {mine['seconds'].mean():.1f} s"
        for name, mine in by_method
    ]
    sample = f"one seed on {runs['instance'].nunique()} of the 30 instances"
    return Finding(target, f"{'; '.join(figures)}; {sample}", bool((by_method["gap"].mean() <= most).all()))


def _mips() -> Finding:
    runs = campaign("berth-mips")
    optimum = best(runs[runs["status"] == "optimal"], "auto")
    figures, met = [], len(optimum) == runs["instance"].nunique()
    for name in MIPS:
        mine = runs[runs["method"] == name]
        found = mine[mine["objective"] <= mine["instance"].map(optimum) + 1e-6]
        met &= len(found) == len(mine)
        figures.append(
            f"`{name}` finds {len(found)} of {len(mine)} within {found['time_to_best'].max():.1f} s, "
            f"and proves {(mine['status'] == 'optimal').sum()}"
        )
    return Finding(
        "Barbosa's family, 10 ships: each of the four MIPs finds the optimum in 10 s", "; ".join(figures), met
    )
