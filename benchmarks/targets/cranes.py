"""Quay cranes: `auto` against the published values, and against CP-SAT on large ships."""

from pathlib import PurePath

from benchmarks.harness import Finding, best, campaign, gap, side_by_side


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
    runs = campaign("cranes-large")
    ours, theirs = best(runs, "auto"), best(runs, "cp-sat")
    return Finding(
        "70 to 85 tasks, 4 to 10 cranes: `auto` in 5 s is no worse than CP-SAT in 60 s",
        side_by_side(ours, theirs),
        bool((ours <= theirs).all()),
    )
