"""Quay cranes: `auto` against the published values, and against CP-SAT on large ships."""

from pathlib import PurePath

import pandas as pd

from benchmarks.harness import Finding, best, campaign, gap


def measure() -> list[Finding]:
    return [_kim_and_park(), _large_ships()]


def _kim_and_park() -> Finding:
    runs = campaign("cranes-kim-park")
    runs.index = runs["instance"].map(lambda name: PurePath(name).stem)
    reached = runs["objective"] <= runs["reference"]
    above = gap(runs["objective"], runs["reference"]).mean()
    below = -gap(runs["bound"], runs["objective"]).mean()
    proven = runs["status"] == "optimal"
    ten_tasks = proven[runs.index.isin([f"k{number}" for number in range(13, 23)])]
    out_of_reach = runs.index[runs["bound"] > runs["reference"]]
    beaten = runs.index[runs["objective"] < runs["reference"]]
    return Finding(
        "Kim and Park, 10 to 50 tasks, in 5 s: `auto` meets the best known value on 90% and is within 0.1% "
        "on average; its bound is within 3% on average, and it proves the 10-task instances",
        f"{len(runs)} instances in {runs['time_limit'].max():g} s each: meets {reached.sum()} "
        f"({reached.mean():.0%}), {above:.3f}% above on average, last improvement after "
        f"{runs['time_to_best'].max():.2f} s at most; bound {below:.2f}% below its plan; proves "
        f"{proven.sum()}, with {ten_tasks.sum()} of the {len(ten_tasks)} of 10 tasks. Missed: "
        f"{', '.join(runs.index[~reached]) or 'none'}; its bound puts the published value out of the file's "
        f"reach on {', '.join(out_of_reach) or 'none'}; beats it on {', '.join(beaten) or 'none'}",
        bool(reached.mean() >= 0.9 and above <= 0.1 and below <= 3 and ten_tasks.all()),
    )


def _large_ships() -> Finding:
    full, cut = (_side_by_side(campaign(name)) for name in ("cranes-large", "cranes-large-cut"))

    def listed(table: pd.DataFrame) -> str:
        return ", ".join(
            f"{row.auto:,.0f} against {f'{row.peer:,.0f}' if row.peer < float('inf') else 'no plan'}"
            for row in table.itertuples()
        )

    return Finding(
        "70 to 85 tasks, 4 to 10 cranes: `auto` in 5 s is no worse than CP-SAT in 60 s",
        f"one generated ship of 70 tasks and 4 cranes: {listed(full)}. With both budgets halved, "
        f"one of 85 tasks and 10 cranes: {listed(cut)}",
        all((table["auto"] <= table["peer"]).all() for table in (full, cut)),
    )


def _side_by_side(runs: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({"auto": best(runs, "auto"), "peer": best(runs, "cp-sat")})
