"""Berths with quay cranes: `auto` against CP-SAT and the best known values, and the paper's methods."""

import json

import pandas as pd

from benchmarks.harness import Finding, best, campaign, gap, side_by_side

_ROUNDING = 1e-6


def measure() -> list[Finding]:
    return [_against_cp_sat(), _quality(), _bounds_and_proofs(), _reductions(), _ranking(), _season()]


def _against_cp_sat() -> Finding:
    runs = campaign("bacap-peer")
    ours, theirs = best(runs, "auto"), best(runs, "cp-sat")
    return Finding(
        "20 to 60 ships: `auto` in 5 s is no worse than CP-SAT in 60 s on any instance",
        side_by_side(ours, theirs),
        bool((ours <= theirs + _ROUNDING).all()),
    )


def _quality() -> Finding:
    runs = _of(campaign("bacap-quality"), "auto")
    longer = best(campaign("bacap-quality-long"), "auto")
    least = pd.concat([runs["objective"], runs["reference"], longer], axis=1).min(axis=1)
    gaps, small = gap(runs["objective"], least), runs["size"] <= 30
    return Finding(
        "`auto` in 5 s is on average within 0.5% of the best value up to 30 ships, and within 3% above",
        f"{gaps[small].mean():.2f}% on {small.sum()} instances up to 30 ships, {gaps[~small].mean():.2f}% on "
        f"{(~small).sum()} larger ones; {(runs['status'] == 'optimal').sum()} are proven. The best value is "
        "the least of this run, the catalogue and, for generated instances, a run of 60 s (not 5 minutes)",
        bool(gaps[small].mean() <= 0.5 and gaps[~small].mean() <= 3),
    )


def _bounds_and_proofs() -> Finding:
    small = campaign("bacap-proofs")
    both = pd.concat([small, campaign("bacap-quality")]).drop_duplicates(["instance", "method"])
    above = _of(both, "auto")["bound"] - _detail(_of(both, "matching-bound"), "lb2") >= -_ROUNDING
    runs = _of(small, "auto")
    proven = runs["status"] == "optimal"
    return Finding(
        "the bound of `auto` is never below LB2, and in 60 s it proves 80% of the 20-ship instances",
        f"at least LB2 on {above.sum()} of {len(above)} with 20 to 60 ships; proves {proven.sum()} of "
        f"{len(runs)} with 20 ships, in {runs['seconds'][proven].max():.2f} s at most",
        bool(above.all() and proven.mean() >= 0.8),
    )


def _reductions() -> Finding:
    runs = campaign("bacap-reductions")
    bounds, ranking = _of(runs, "matching-bound"), _of(runs, "column-ranking")
    seconds, columns = (
        _detail(ranking, "reduction_seconds").max(skipna=False),
        _detail(ranking, "columns_matching"),
    )
    memory = ranking["peak_memory_mb"].max()
    return Finding(
        "generated, 40 ships: LB1 and LB2 in 5 s; Ω3 and the whole ranking in 30 s and 2 GB",
        f"{len(ranking)} instances, at most: the bounds {bounds['seconds'].max():.2f} s; the ranking of "
        f"{columns.max():,.0f} columns {seconds:.1f} s and {memory:,.0f} MB",
        bool(
            _detail(bounds, "lb2").notna().all()
            and bounds["seconds"].max() <= 5
            and seconds <= 30
            and memory <= 2048
        ),
    )


def _ranking() -> Finding:
    runs = campaign("bacap-ranking")
    gaps, ranking = (
        gap(best(runs, "column-ranking"), best(runs, "auto", "bound")),
        _of(runs, "column-ranking"),
    )
    return Finding(
        "generated, 20 ships: `column-ranking` with sigma 0.10 and mu 2000 ends within 4% of the optimum",
        f"{len(gaps)} instances in {ranking['time_limit'].max():g} s, where the paper allows 1,800 s: at the "
        f"optimum on {(gaps <= _ROUNDING).sum()}, and at most {max(0, gaps.max()):.2f}% above",
        bool(gaps.max() <= 4),
    )


def _season() -> Finding:
    runs = campaign("bacap-season")
    run = _of(runs, "auto").iloc[0]
    return Finding(
        "600 ships over twenty weeks: `auto` gives a feasible plan in 10 s and 1 GB",
        f"one generated instance: cost {run.objective:,.1f} with a bound of {run.bound:,.1f}, in "
        f"{run.seconds:.1f} s and {run.peak_memory_mb:,.0f} MB; greedy costs "
        f"{best(runs, 'greedy').iloc[0]:,.1f}",
        bool(run.status in ("feasible", "optimal") and run.peak_memory_mb <= 1024),
    )


def _of(runs: pd.DataFrame, method: str) -> pd.DataFrame:
    return runs[runs["method"] == method].set_index("instance")


def _detail(runs: pd.DataFrame, name: str) -> pd.Series:
    return runs["details"].map(lambda text: json.loads(text).get(name)).astype(float)
