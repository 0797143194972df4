"""Performance profiles (Dolan and Moré, 2002), and how soon runs reach a target."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.analysis.comparison import Comparison
from pipelines.analysis.gaps import TOLERANCE, target_value
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.profiles import (
    campaign_targets,
    mean_costs,
    median_times,
    performance_ratios,
    run_weights,
    share_within,
    target_summary,
    times_to_target,
)
from pipelines.report.figures.curves import share_curve, share_figure
from pipelines.report.page import Page
from pipelines.report.sections.significance import only_the_best
from pipelines.report.tables.table import Headings, Table, lowest
from pipelines.report.wording import count

# A target's key in file names, its heading, its phrase in a sentence, and the label of its axis.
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


def targets_of(analysis: ProblemAnalysis, comparison: Comparison) -> list[Target]:
    """The reference, 1% worse, and the campaign's own `target` where it has one for every instance."""
    runs = analysis.runs
    values = {
        _REFERENCE: runs["gap_reference"],
        _NEAR: target_value(runs["gap_reference"], 0.01, analysis.sense),
    }
    if (own := campaign_targets(runs))[comparison.runs.index].notna().all():
        values[_OWN] = own
    return [
        Target(*names, times_to_target(analysis.traces, comparison.runs, value))
        for names, value in values.items()
    ]


def add_objective_profile(page: Page, analysis: ProblemAnalysis, comparison: Comparison) -> None:
    if len(comparison.configs) == 1 or comparison.instances == 1:
        page.left_out("performance profiles", "they need two configurations and two instances")
    elif len(comparison.leaders) == len(comparison.configs):
        page.left_out("the profile of the objective", "all configurations tie on every instance")
    else:
        costs, axis = mean_costs(comparison.runs), ""
        caption = "the mean objective over seeds. An instance on which a seed failed never counts."
        if analysis.sense == "max" or (costs.min(axis=1) <= TOLERANCE).any():
            axis = "1 + relative distance from the best objective, τ"
            caption += " At τ = 1.05, an objective is worse than the best by 5% of the best's size."
        if (costs.min(axis=1).abs() <= TOLERANCE).any():
            caption += " Where the best is 0, the distance is in the objective's units."
        _add_profile(page, analysis, comparison, performance_ratios(costs), "objective", caption, axis)


def add_time_profile(
    page: Page, analysis: ProblemAnalysis, comparison: Comparison, targets: list[Target]
) -> None:
    if len(comparison.configs) == 1 or comparison.instances == 1:
        return
    runs = comparison.runs
    medians = [
        median_times(runs, target.times, ["instance", "config"]).unstack("config") for target in targets
    ]
    reached = [np.isfinite(times.min(axis=1)).mean() for times in medians]
    if not any(reached):
        page.left_out(
            "the profile of time", "no configuration came within 1% of a reference in half of its runs"
        )
        return
    chosen = 0 if reached[0] >= 0.5 else int(np.argmax(reached))
    caption = (
        f"the median time over seeds to reach {targets[chosen].phrase}. An instance on which most seeds "
        "missed it never counts."
    )
    _add_profile(page, analysis, comparison, performance_ratios(medians[chosen]), "time", caption)


def _add_profile(
    page: Page,
    analysis: ProblemAnalysis,
    comparison: Comparison,
    factors: pd.DataFrame,
    cost: str,
    caption: str,
    axis: str = "",
) -> None:
    shown = factors[comparison.shown].to_numpy()
    widest = max(shown[np.isfinite(shown)].max(initial=1.0), 1.001) ** 1.08
    curves = [
        share_curve(
            page.marks.name(config),
            page.styles[config],
            *share_within(column, np.ones(len(column)), (1.0, widest)),
        )
        for config, column in zip(comparison.shown, shown.T, strict=True)
    ]
    page.figure(
        f"{analysis.name}-profile-{cost}",
        share_figure(
            curves, axis or f"{cost.capitalize()} as a multiple of the best, τ", "Instances within τ (%)"
        ),
        f"Performance profile of {caption} Higher is better.{only_the_best(comparison)}",
    )


def add_times_to_target(
    page: Page, analysis: ProblemAnalysis, comparison: Comparison, targets: list[Target]
) -> None:
    for target in targets:
        what = f"the plot of the time to {target.phrase}"
        if np.isinf(target.times).all():
            page.left_out(what, "no run reached it")
        elif target is not targets[0] and target.times.equals(targets[0].times):
            page.left_out(what, "it equals that for the reference")
        else:
            _add_time_to_target(page, analysis, comparison, target)
    page.table(_times_table(analysis, comparison, targets), folded=True)


def _add_time_to_target(
    page: Page, analysis: ProblemAnalysis, comparison: Comparison, target: Target
) -> None:
    runs = comparison.runs
    times, weights = target.times.to_numpy(), run_weights(runs).to_numpy()
    reached = times[np.isfinite(times)]
    span = reached.min() / 1.5, 1.1 * max(reached.max(), runs["seconds"].max())
    rows = runs.groupby("config").indices
    curves = [
        share_curve(
            page.marks.name(config),
            page.styles[config],
            *share_within(times[rows[config]], weights[rows[config]], span),
        )
        for config in comparison.shown
    ]
    caption = f"Time to reach {target.phrase}, on {count(comparison.instances, 'instance')} of equal weight."
    if missed := len(runs) - len(reached):
        caption += (
            f" Runs that missed it are censored ({missed:,} of {len(runs):,}): they have no time, and keep "
            "their curve below 100%."
        )
    figure = share_figure(curves, "Time (s)", f"{target.axis} (%)")
    page.figure(f"{analysis.name}-time-to-{target.key}", figure, caption + only_the_best(comparison))


def _times_table(analysis: ProblemAnalysis, comparison: Comparison, targets: list[Target]) -> Table:
    runs = comparison.runs
    columns: dict[str, pd.Series] = {}
    headings: Headings = {"config": "Configuration"}
    for target in targets:
        for part, values in target_summary(runs, target.times).items():
            columns[f"{target.key}_{part}"] = values
            headings[f"{target.key}_{part}"] = target.title, part.replace("_seconds", " (s)")
    frame = pd.DataFrame(columns).reindex(comparison.configs).rename_axis("config").reset_index()
    best = {key: lowest(frame[key]) for key in columns if key.endswith("seconds")}
    note = "The median is when half of the runs had reached the target. A dash means that they never did."
    return Table(
        f"{analysis.name}-time-to-target", "Time to target", frame, headings, best=best, notes=[note]
    )
