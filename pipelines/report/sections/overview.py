"""The summary by configuration, and the table by instance."""

import pandas as pd

from pipelines.analysis.comparison import Comparison
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.summary import SHIFT, by_instance, counts
from pipelines.report.page import Page
from pipelines.report.tables.table import MARK, Headings, Table, lowest
from pipelines.report.wording import count, listing

_COUNTS: Headings = {
    "config": "Configuration",
    "runs": ("Runs", "all"),
    "solved": ("Runs", "solved"),
    "proven": ("Runs", "proven"),
    "hits": ("Runs", "hits"),
    "failed": ("Runs", "failed"),
    "declined": ("Runs", "declined"),
}
_GAPS: Headings = {
    "mean_gap": ("Gap (%)", "mean"),
    "worst_gap": ("Gap (%)", "worst"),
    "mean_absolute_gap": ("Absolute gap", "mean"),
    "worst_absolute_gap": ("Absolute gap", "worst"),
}
_MEANS = _GAPS | {"seconds": "Time (s)", "primal_integral": "Primal integral", "mean_rank": "Mean rank"}


def add_summary(page: Page, analysis: ProblemAnalysis) -> None:
    frame = counts(analysis.runs).rename(columns={"hit": "hits"})[list(_COUNTS)[1:]]
    if not frame["declined"].any():
        frame = frame.drop(columns="declined")
    notes = [
        "Solved runs have a checked plan, proven ones also a proof (or a proof that there is no plan), and "
        "hits reach the reference. These counts cover all of a configuration's runs."
    ]
    if analysis.plans:
        notes.append(
            f"The other columns cover the {count(analysis.plans.instances, 'instance')} compared, with "
            f"seeds averaged first. Time is the geometric mean, shifted by {SHIFT:g} s. The primal integral "
            "(Berthold, 2013) is in seconds, up to the longest time limit; a failed run has the worst value."
        )
    if len(bound_only := analysis.runs.loc[analysis.runs["bound_only"], "config"].unique()):
        notes.append(f"Compared as bounds, in a table of their own: {listing(bound_only)}.")
    page.table(
        _config_table(
            f"{analysis.name}-summary", "Summary by configuration", frame, analysis.plans, notes, "plan"
        )
    )


def add_bounds(page: Page, analysis: ProblemAnalysis) -> None:
    if analysis.bounds is None:
        return
    frame = counts(analysis.bounds.runs).rename(columns={"hit": "hits"})[["runs", "hits"]]
    notes = [
        "The gap is how far a bound lies below the reference, and hits are bounds that meet it. The table "
        f"covers the {count(analysis.bounds.instances, 'instance')} that these configurations share."
    ]
    page.heading("Bounds")
    table = _config_table(
        f"{analysis.name}-bounds", "Bounds by configuration", frame, analysis.bounds, notes, "bound"
    )
    page.table(table)
    bounded = analysis.runs[analysis.runs.groupby("config")["bound"].transform("count") > 0]
    name, caption = f"{analysis.name}-bounds-by-instance", "Bounds by instance"
    page.table(_instance_table(name, caption, bounded, "bound"), folded=not analysis.runs["bound_only"].any())


def add_instances(page: Page, analysis: ProblemAnalysis) -> None:
    runs = analysis.runs[~analysis.runs["bound_only"]]
    if len(runs):
        page.table(
            _instance_table(f"{analysis.name}-by-instance", "Objective by instance", runs, "objective")
        )


def _config_table(
    name: str, caption: str, frame: pd.DataFrame, comparison: Comparison | None, notes: list[str], noun: str
) -> Table:
    if comparison is None:
        return Table(name, caption, frame.reset_index(), _COUNTS, notes=notes)
    means = comparison.averages.assign(mean_rank=comparison.ranks)
    kept = [
        key for key in _MEANS if means[key].notna().any() and (noun == "plan" or key != "primal_integral")
    ]
    frame = frame.join(means[[*kept, "missing"]]).sort_values("mean_rank", kind="stable").reset_index()
    partial = frame.pop("missing") > 0
    marked = {key: partial for key in kept if key in _GAPS or key == "seconds"}
    best = {key: lowest(frame[key].mask(partial) if key in marked else frame[key]) for key in kept}
    if partial.any():
        notes = [
            *notes,
            f"{MARK} Leaves out the runs that gave no {noun}. In the mean rank they count as failures.",
        ]
    return Table(name, caption, frame, _COUNTS | _MEANS, {"mean_rank": ".2f"}, best, marked, notes)


def _instance_table(name: str, caption: str, runs: pd.DataFrame, value: str) -> Table:
    """`value` is `objective`, where the lowest is best, or `bound`, where the highest is."""
    noun = "plan" if value == "objective" else "bound"
    about = runs.groupby("instance", sort=False)[["gap_reference", "source"]].first()
    cells = by_instance(runs, value)
    partial = cells["failed"] > 0

    columns = {
        "instance": about.index.to_series(),
        "reference": about["gap_reference"],
        "source": about["source"],
    }
    headings: Headings = {
        "instance": "Instance",
        "reference": ("Reference", "value"),
        "source": ("Reference", "source"),
    }
    best, marked = {}, {}
    seeds = runs.groupby(["config", "instance"], sort=False).size().groupby("config", sort=False).max()
    for config, most in seeds.items():
        parts = ["best", "mean", "sd"] if most > 1 else ["best"]
        for part in parts + ["failed"] * bool(partial[config].any()):
            key = f"{config}: {part}"
            columns[key] = cells[part, config]
            headings[key] = config, value if part == "best" and most == 1 else part
            if part in ("best", "mean") and len(seeds) > 1:
                best[key] = cells[f"leads_{part}", config].reset_index(drop=True)
        marked[f"{config}: mean"] = partial[config].reset_index(drop=True)

    notes = [f"The best value and the best mean of a row are in bold. A dash stands for no {noun}."]
    if seeds.max() > 1:
        notes[0] += " sd is the sample standard deviation over seeds."
    if partial.any(axis=None):
        notes.append(f"{MARK} Leaves out the seeds that gave no {noun}, which are counted under “failed”.")
    frame = pd.DataFrame(columns).reset_index(drop=True)
    return Table(name, caption, frame, headings, best=best, marked=marked, notes=notes)
