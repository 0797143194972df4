"""Runs that waited for a core during much of their time, and so do not compare with others."""

import pandas as pd

from solvers.core.registry import problems

# A run that lost less than this share of its CPU time is within the spread between one machine and the next.
_LOST_SHARE = 0.25
# Any run may wait for a few of the scheduler's time slices.
_LOST_SECONDS = 0.1
# More names than this would hide the rest of the sentence.
_MOST_NAMED = 3


def lost_seconds(runs: pd.DataFrame) -> pd.Series:
    """The CPU time that each run wanted and did not get. It is missing where that cannot be told.

    A run that sleeps, or leaves some of its threads idle, waits for no core. One that starts more threads
    than its `threads` keeps itself waiting, and has lost nothing while it gets that many cores' worth.
    """
    seconds, cpu, waited = (runs[name].astype(float) for name in ("seconds", "cpu_seconds", "waited_seconds"))
    if waited.isna().any():
        # Waiting was not measured, but our own methods never sleep: they keep at least one core busy.
        ours = [(name, method) for name, problem in problems().items() for method in problem.methods]
        waited = waited.fillna((seconds - cpu).where(runs.set_index(["problem", "method"]).index.isin(ours)))
    return waited.clip(upper=runs["threads"].astype(float) * seconds - cpu).clip(lower=0)


def starved_runs(runs: pd.DataFrame) -> list[str]:
    """A sentence on the runs that were starved, if any were."""
    runs = runs.drop_duplicates("run_id").reset_index(drop=True)
    lost = lost_seconds(runs)
    wanted = runs["cpu_seconds"].astype(float) + lost
    starved = (lost > _LOST_SECONDS) & (lost > _LOST_SHARE * wanted.clip(lower=runs["seconds"].astype(float)))
    if not starved.any():
        return []
    counts = runs.loc[starved, "config"].value_counts()
    names = ", ".join(f"{config} ({number:,})" for config, number in counts.head(_MOST_NAMED).items())
    worst = runs.loc[(lost / wanted)[starved].idxmax(), "run_id"]
    return [
        f"{starved.sum():,} of {len(runs):,} runs {'was' if starved.sum() == 1 else 'were'} starved of CPU, "
        f"with {1 - lost[starved].sum() / wanted[starved].sum():.0%} of the CPU time wanted: {names}"
        f"{', …' * (len(counts) > _MOST_NAMED)}, and run {worst} most of all. Their times, and what they "
        "found within a time limit, do not compare with other runs'. Make them in a new folder, with fewer "
        "--workers or on a quiet machine."
    ]
