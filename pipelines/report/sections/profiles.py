"""Performance profiles (Dolan and Moré, 2002), and how soon runs reach a target."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.report.comparison import Comparison
from pipelines.report.figures.curves import share_curve, share_figure
from pipelines.report.page import Page
from pipelines.report.scoring import TOLERANCE
from pipelines.report.sections.significance import only_the_best
from pipelines.report.subject import Subject
from pipelines.report.tables.table import Headings, Table, lowest
from pipelines.report.traces import target_value
from pipelines.report.wording import count

SHORTEST = 1e-4
"""Seconds. Anything quicker counts as this, since a logarithmic axis and a ratio both need more than 0."""

_REFERENCE = "reference", "Reference", "the reference", "Runs at the reference"
_NEAR = "1-percent", "Within 1%", "a value within 1% of the reference", "Runs within 1% of the reference"
_OWN = "target", "Campaign's target", "the campaign's target", "Runs at the target"


@dataclass(frozen=True)
class Target:
    """`times` has the index of the comparison's runs, and is infinite for a run that missed."""

    key: str
    title: str
    phrase: str
    axis: str
    times: pd.Series


def targets(subject: Subject, comparison: Comparison) -> list[Target]:
    """The reference, 1% above it, and the campaign's own `target` where it has one for every instance."""
    runs = subject.runs
    values = {
        _REFERENCE: runs["baseline"],
        _NEAR: target_value(runs["baseline"], 0.01),
    }
    own = runs["target"].astype(float).groupby(runs["instance"]).transform("min")
    if own[comparison.runs.index].notna().all():
        values[_OWN] = own
    return [
        Target(
            *names,
            pd.Series(subject.traces.times_to(np.asarray(value)))[comparison.runs.index].clip(SHORTEST),
        )
        for names, value in values.items()
    ]


def ratios(costs: pd.DataFrame) -> pd.DataFrame:
    """Each cost over the least of its row. A row whose least is not positive is moved up to start at 1."""
    least = costs.min(axis=1)
    moved = costs.add((1 - least).where(least <= TOLERANCE, 0.0), axis=0)
    return moved.div(moved.min(axis=1), axis=0).round(9).fillna(np.inf)


def median_times(runs: pd.DataFrame, times: pd.Series, by: list[str]) -> pd.Series:
    """When half of the runs had reached the target, each instance weighing the same. Infinite if never."""
    ordered = runs[by].assign(time=times, weight=_weights(runs)).sort_values("time")
    weights = ordered.groupby(by)["weight"]
    return ordered[weights.cumsum() >= weights.transform("sum") / 2 - 1e-9].groupby(by)["time"].first()


def add_profiles(page: Page, subject: Subject, comparison: Comparison, goals: list[Target]) -> None:
    if len(comparison.configs) == 1 or comparison.instances == 1:
        page.left_out("performance profiles", "they need two configurations and two instances")
        return
    runs = comparison.runs
    means = runs.groupby(["instance", "config"])["objective"].agg(["mean", "count", "size"])
    costs = means["mean"].where(means["count"] == means["size"], np.inf).unstack("config")
    if len(comparison.leaders) == len(comparison.configs):
        page.left_out("the profile of the objective", "all configurations tie on every instance")
    else:
        caption = "the mean objective over seeds. An instance on which a seed failed never counts."
        if (costs.min(axis=1) <= TOLERANCE).any():
            caption += " Where the best is 0 or less, all values are first moved up to make it 1."
        _add_profile(page, subject, comparison, ratios(costs), "objective", caption)

    medians = [median_times(runs, goal.times, ["instance", "config"]).unstack("config") for goal in goals]
    reached = [np.isfinite(times.min(axis=1)).mean() for times in medians]
    if not any(reached):
        page.left_out(
            "the profile of time", "no configuration came within 1% of a reference in half of its runs"
        )
        return
    chosen = 0 if reached[0] >= 0.5 else int(np.argmax(reached))
    caption = (
        f"the median time over seeds to reach {goals[chosen].phrase}. An instance on which most seeds missed "
        "it never counts."
    )
    _add_profile(page, subject, comparison, ratios(medians[chosen]), "time", caption)


def _add_profile(
    page: Page, subject: Subject, comparison: Comparison, factors: pd.DataFrame, cost: str, caption: str
) -> None:
    shown = factors[comparison.shown].to_numpy()
    widest = max(shown[np.isfinite(shown)].max(initial=1.0), 1.001) ** 1.08
    curves = [
        share_curve(config, subject.styles[config], column, np.ones(len(column)), (1.0, widest))
        for config, column in zip(comparison.shown, shown.T, strict=True)
    ]
    page.figure(
        f"{subject.name}-profile-{cost}",
        share_figure(curves, f"{cost.capitalize()} as a multiple of the best, τ", "Instances within τ (%)"),
        f"Performance profile of {caption} Higher is better.{only_the_best(comparison)}",
    )


def add_times_to_target(page: Page, subject: Subject, comparison: Comparison, goals: list[Target]) -> None:
    for goal in goals:
        what = f"the plot of the time to {goal.phrase}"
        if np.isinf(goal.times).all():
            page.left_out(what, "no run reached it")
        elif goal is not goals[0] and goal.times.equals(goals[0].times):
            page.left_out(what, "it equals that for the reference")
        else:
            _add_time_to_target(page, subject, comparison, goal)
    page.table(_times_table(subject, comparison, goals), folded=True)


def _add_time_to_target(page: Page, subject: Subject, comparison: Comparison, goal: Target) -> None:
    runs = comparison.runs
    times, weights = goal.times.to_numpy(), _weights(runs).to_numpy()
    reached = times[np.isfinite(times)]
    span = reached.min() / 1.5, 1.1 * max(reached.max(), runs["seconds"].max())
    rows = runs.groupby("config").indices
    curves = [
        share_curve(config, subject.styles[config], times[rows[config]], weights[rows[config]], span)
        for config in comparison.shown
    ]
    caption = f"Time to reach {goal.phrase}, on {count(comparison.instances, 'instance')} of equal weight."
    if missed := len(runs) - len(reached):
        caption += (
            f" Runs that missed it are censored ({missed:,} of {len(runs):,}): they have no time, and keep "
            "their curve below 100%."
        )
    figure = share_figure(curves, "Time (s)", f"{goal.axis} (%)")
    page.figure(f"{subject.name}-time-to-{goal.key}", figure, caption + only_the_best(comparison))


def _times_table(subject: Subject, comparison: Comparison, goals: list[Target]) -> Table:
    runs = comparison.runs
    columns: dict[str, pd.Series] = {}
    headings: Headings = {"config": "Configuration"}
    for goal in goals:
        missed = np.isinf(goal.times).groupby(runs["config"])
        medians = median_times(runs, goal.times, ["config"]).replace(np.inf, np.nan)
        found = {"reached": missed.size() - missed.sum(), "censored": missed.sum(), "median_seconds": medians}
        for part, values in found.items():
            columns[f"{goal.key}_{part}"] = values
            headings[f"{goal.key}_{part}"] = goal.title, part.replace("_seconds", " (s)")
    frame = pd.DataFrame(columns).reindex(comparison.configs).rename_axis("config").reset_index()
    best = {key: lowest(frame[key]) for key in columns if key.endswith("seconds")}
    note = "The median is when half of the runs had reached the target. A dash means that they never did."
    return Table(f"{subject.name}-time-to-target", "Time to target", frame, headings, best=best, notes=[note])


def _weights(runs: pd.DataFrame) -> pd.Series:
    return 1 / runs.groupby(["config", "instance"])["run_id"].transform("size")
