"""How gaps close over time, and how time grows with size."""

import numpy as np
import pandas as pd

from pipelines.report.comparison import Comparison
from pipelines.report.figures.curves import MOST_IN_ONE, Curve, gap_figure, growth_figure
from pipelines.report.page import Page
from pipelines.report.scoring import gap
from pipelines.report.sections.profiles import SHORTEST
from pipelines.report.sections.significance import only_the_best
from pipelines.report.subject import Subject, marked
from pipelines.report.tables.table import MARK
from pipelines.report.wording import count, listing

_MOMENTS = 120


def add_convergence(page: Page, subject: Subject, comparison: Comparison) -> None:
    """Gaps in percent and absolute gaps cannot share a mean, so each kind has its figure."""
    shown = comparison.runs[comparison.runs["config"].isin(comparison.shown)]
    for absolute, runs in shown.groupby("absolute"):
        if not runs["solved"].any():
            continue
        times = _moments(subject, runs)
        solving = runs[runs["solved"].groupby(runs["config"]).transform("any")]
        curves = [
            convergence(subject, config, own, times) for config, own in solving.groupby("config", sort=False)
        ]
        where = count(runs["instance"].nunique(), "instance") + (" whose reference is 0" if absolute else "")
        caption = (
            f"Mean gap of the best plan so far, on {where}. A curve starts once all of its runs have a plan."
        )
        if any(curve.band for curve in curves):
            caption += " Its band runs from the best to the worst seed of each instance."
        if len(curves) > MOST_IN_ONE:
            caption += " Each panel has its own vertical scale."
        page.figure(
            f"{subject.name}-convergence{'-absolute' if absolute else ''}",
            gap_figure(curves, "Time (s)", "Mean absolute gap" if absolute else "Mean gap (%)"),
            caption + _on_failures(runs) + only_the_best(comparison),
        )


def convergence(subject: Subject, config: str, runs: pd.DataFrame, times: np.ndarray) -> Curve:
    solved = runs[runs["solved"]]
    objectives = subject.traces.best_at(solved.index.to_numpy(), times)
    gaps = gap(objectives, solved["baseline"].to_numpy()[:, None])
    begun = ~np.isnan(gaps).any(axis=0)
    seeds = pd.DataFrame(gaps[:, begun]).groupby(solved["instance"].to_numpy())
    mean, low, high = (table.mean().to_numpy() for table in (seeds.mean(), seeds.min(), seeds.max()))
    band = (low, high) if seeds.ngroups < len(solved) else None
    return Curve(marked(config, runs), subject.styles[config], times[begun], mean, band)


def _moments(subject: Subject, runs: pd.DataFrame) -> np.ndarray:
    """From when the first curve can start, to just past the end of the longest run."""
    traces = subject.traces
    seconds = pd.Series(traces.seconds).groupby(traces.run).agg(["min", "max"]).reindex(runs.index)
    first = max(seconds["min"].groupby(runs["config"]).max().min(), SHORTEST)
    last = max(seconds["max"].max(), runs["seconds"].max(), 2 * first)
    return np.geomspace(first, 1.15 * last, _MOMENTS)


def add_growth(page: Page, subject: Subject, comparison: Comparison) -> None:
    runs = subject.runs[subject.runs["config"].isin(comparison.shown) & ~subject.runs["declined"]]
    runs = runs.assign(gap=runs["gap"].fillna(runs["bound_gap"]).fillna(0.0).mask(runs["failed"]))
    timed = runs[~runs["failed"]].dropna(subset=["seconds", "size"])
    if timed["size"].nunique() < 2:
        page.left_out("time against size", "the solved instances are all of one size")
        return
    logs = np.log(timed["seconds"].clip(SHORTEST)).groupby(
        [timed[key] for key in ("config", "size", "instance")]
    )
    seconds = np.exp(logs.mean().groupby(["config", "size"]).mean())
    curves = [
        Curve(
            marked(config, own),
            subject.styles[config],
            seconds[config].index.to_numpy(),
            seconds[config].to_numpy(),
            steps=False,
        )
        for config, own in runs.groupby("config", sort=False)
        if config in seconds
    ]
    unit = f" ({subject.problem.size_unit})" if subject.problem else ""
    page.figure(
        f"{subject.name}-time-against-size",
        growth_figure(curves, f"Size{unit}", "Time (s)"),
        "Time against size: the geometric mean over the instances of each size that a configuration took. "
        "A run that its time limit stopped counts with the time that it used."
        + _on_failures(runs)
        + only_the_best(comparison),
    )


def _on_failures(runs: pd.DataFrame) -> str:
    share = runs["gap"].isna().groupby(runs["config"], sort=False).mean()
    some = f" {MARK} Leaves out failed runs." if share.between(0, 1, "neither").any() else ""
    return some + (
        f" Not drawn, since every run failed: {listing(share.index[share == 1])}." if share.max() == 1 else ""
    )
