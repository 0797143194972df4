"""The tuner, on `brkga` and Lalla-Ruiz. Runs have a fixed number of generations, so timing plays no part."""

from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import pandas as pd
import yaml

import quaylab
from benchmarks.harness import OUT, Finding

SEEDS = range(3)
STUDY = {
    "method": "brkga",
    "set": {"population": 50},
    "space": {"elite": None, "mutants": None, "inherit": None},
    "train": [{"dataset": "lalla-ruiz", "match": "*-0[12].txt"}],
    "test": [{"dataset": "lalla-ruiz", "match": "*-0[345].txt"}],
    "iterations": 150,
    "trials": 50,
}


class Tuned(NamedTuple):
    """`runs` counts the finalists' and not the test's. `gap` is the winner's on the test set."""

    runs: int
    course: int
    gap: float
    defaults_gap: float
    p: float


def measure() -> list[Finding]:
    raced = [_tune("raced", seed) for seed in SEEDS]
    unraced = [_tune("unraced", seed, racing=False) for seed in SEEDS]
    at_random = [
        # Its three finalists cost a course each.
        _tune("random", seed, racing=False, sampler="random", trials=round(one.runs / one.course) - 3)
        for seed, one in zip(SEEDS, raced, strict=True)
    ]
    runs, gap = (
        [fmean(getattr(one, name) for one in arm) for arm in (raced, unraced, at_random)]
        for name in ("runs", "gap")
    )
    spread = max(one.gap for one in unraced) - min(one.gap for one in unraced)
    weakest = max(one.p for one in raced)
    over = f"means of {len(SEEDS)} study seeds"
    return [
        Finding(
            "racing reaches the same test quality with at most half the runs",
            f"{runs[0]:.0f} runs against {runs[1]:.0f} ({runs[0] / runs[1]:.0%}), with test gaps of "
            f"{gap[0]:.2f}% against {gap[1]:.2f}%, where seeds alone span {spread:.2f} points; {over}",
            runs[0] <= runs[1] / 2 and gap[0] <= gap[1] + spread / 2,
        ),
        Finding(
            "for the same number of runs, the default study beats random search on the test set",
            f"{gap[0]:.2f}% against {gap[2]:.2f}% for {runs[2]:.0f} runs, and better on "
            f"{sum(one.gap < other.gap for one, other in zip(raced, at_random, strict=True))} seeds; {over}",
            gap[0] < gap[2],
        ),
        Finding(
            "on unseen Lalla-Ruiz instances, the tuned `brkga` beats the paper's settings at p < 0.05",
            f"{gap[0]:.2f}% against {raced[0].defaults_gap:.2f}%; the largest p is {weakest:.2g}",
            all(one.p < 0.05 and one.gap < one.defaults_gap for one in raced),
        ),
    ]


def _tune(arm: str, seed: int, **changes: Any) -> Tuned:
    out = OUT / "tuner" / f"{arm}-{seed}"
    out.parent.mkdir(parents=True, exist_ok=True)
    Path(f"{out}.yaml").write_text(yaml.safe_dump(STUDY | {"sampler_seed": seed} | changes))
    outcome = quaylab.tune(f"{out}.yaml", out)
    verdict, course = outcome.verdict, int(pd.read_parquet(out / "trials.parquet")["runs"].max())
    runs = int((~outcome.runs["instance"].isin([row["instance"] for row in verdict.test])).sum())
    return Tuned(
        runs, course, fmean(verdict.scores("winner")), fmean(verdict.scores("defaults")), verdict.paired.p
    )
