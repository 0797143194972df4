"""How gaps close over time, and how time grows with size."""

import pandas as pd

from pipelines.analysis.comparison import Comparison
from pipelines.analysis.convergence import gap_over_time, time_by_size, time_grid
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.scoring import failed_share
from pipelines.report.figures.curves import MOST_IN_ONE, Curve, gap_figure, growth_figure
from pipelines.report.page import Page
from pipelines.report.sections.significance import only_the_best
from pipelines.report.tables.table import MARK
from pipelines.report.wording import count, listing
from solvers.core.problem import Problem


def add_convergence(page: Page, analysis: ProblemAnalysis, comparison: Comparison) -> None:
    """Gaps in percent and absolute gaps cannot share a mean, so each kind has its figure."""
    shown = comparison.runs[comparison.runs["config"].isin(comparison.shown)]
    for absolute, runs in shown.groupby("absolute"):
        if not runs["solved"].any():
            continue
        times = time_grid(analysis.traces, runs)
        solving = runs[runs["solved"].groupby(runs["config"]).transform("any")]
        curves = [
            Curve(
                _legend(page.marks.name(config), own),
                page.styles[config],
                *gap_over_time(analysis.traces, own, times),
            )
            for config, own in solving.groupby("config", sort=False)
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
            f"{analysis.name}-convergence{'-absolute' if absolute else ''}",
            gap_figure(curves, "Time (s)", "Mean absolute gap" if absolute else "Mean gap (%)"),
            caption + _on_failures(runs) + only_the_best(comparison),
        )


def add_growth(
    page: Page, analysis: ProblemAnalysis, comparison: Comparison, problem: Problem | None
) -> None:
    runs = analysis.own_runs
    runs = runs[runs["config"].isin(comparison.shown) & ~runs["declined"]]
    # Only a failed run is left with no gap: a bound, or a proof that there is no plan, is an answer too.
    runs = runs.assign(gap=runs["gap"].fillna(0.0).mask(runs["failed"]))
    seconds = time_by_size(runs)
    if seconds.index.get_level_values("size").nunique() < 2:
        page.left_out("time against size", "the solved instances are all of one size")
        return
    curves = [
        Curve(
            _legend(page.marks.name(config), own),
            page.styles[config],
            seconds[config].index.to_numpy(),
            seconds[config].to_numpy(),
            steps=False,
        )
        for config, own in runs.groupby("config", sort=False)
        if config in seconds
    ]
    unit = f" ({problem.size_unit})" if problem else ""
    page.figure(
        f"{analysis.name}-time-against-size",
        growth_figure(curves, f"Size{unit}", "Time (s)"),
        "Time against size: the geometric mean over the instances of each size that a configuration took. "
        "A run that its time limit stopped counts with the time that it used."
        + _on_failures(runs)
        + only_the_best(comparison),
    )


def _legend(config: str, runs: pd.DataFrame) -> str:
    """A configuration's name, with a dagger where some of these runs failed."""
    return f"{config} {MARK}" if runs["gap"].isna().any() else config


def _on_failures(runs: pd.DataFrame) -> str:
    share = failed_share(runs)
    some = f" {MARK} Leaves out failed runs." if share.between(0, 1, "neither").any() else ""
    return some + (
        f" Not drawn, since every run failed: {listing(share.index[share == 1])}." if share.max() == 1 else ""
    )
