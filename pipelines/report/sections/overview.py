"""The summary by configuration, and the table by instance."""

import pandas as pd

from pipelines.report.comparison import Comparison
from pipelines.report.page import Page
from pipelines.report.scoring import slack
from pipelines.report.subject import Subject
from pipelines.report.summary import SHIFT, counts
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


def add_summary(page: Page, subject: Subject) -> None:
    frame = counts(subject.runs).rename(columns={"hit": "hits"})[list(_COUNTS)[1:]]
    if not frame["declined"].any():
        frame = frame.drop(columns="declined")
    notes = [
        "Solved runs have a checked plan, proven ones also a proof (or a proof that there is no plan), and "
        "hits reach the reference. These counts cover all of a configuration's runs."
    ]
    if subject.plans:
        notes.append(
            f"The other columns cover the {count(subject.plans.instances, 'instance')} compared, with "
            f"seeds averaged first. Time is the geometric mean, shifted by {SHIFT:g} s. The primal integral "
            "(Berthold, 2013) is in seconds, up to the longest time limit; a failed run has the worst value."
        )
    if len(bounders := subject.runs.loc[subject.runs["bound_only"], "config"].unique()):
        notes.append(f"Compared as bounds, in a table of their own: {listing(bounders)}.")
    page.table(
        _by_config(f"{subject.name}-summary", "Summary by configuration", frame, subject.plans, notes, "plan")
    )


def add_bounds(page: Page, subject: Subject) -> None:
    if subject.bounds is None:
        return
    runs = subject.bounds.runs
    frame = runs.groupby("config", sort=False).agg(runs=("gap", "size"), hits=("hit", "sum"))
    notes = [
        "The gap is how far a bound lies below the reference, and hits are bounds that meet it. The table "
        f"covers the {count(subject.bounds.instances, 'instance')} that these configurations share."
    ]
    page.heading("Bounds")
    table = _by_config(
        f"{subject.name}-bounds", "Bounds by configuration", frame, subject.bounds, notes, "bound"
    )
    page.table(table)
    bounded = subject.runs[subject.runs.groupby("config")["bound"].transform("count") > 0]
    name, caption = f"{subject.name}-bounds-by-instance", "Bounds by instance"
    page.table(_by_instance(name, caption, bounded, "bound"), folded=not subject.runs["bound_only"].any())


def add_instances(page: Page, subject: Subject) -> None:
    runs = subject.runs[~subject.runs["bound_only"]]
    if len(runs):
        page.table(_by_instance(f"{subject.name}-by-instance", "Objective by instance", runs, "objective"))


def _by_config(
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


def _by_instance(name: str, caption: str, runs: pd.DataFrame, value: str) -> Table:
    """`value` is `objective`, where the lowest is best, or `bound`, where the highest is."""
    sign, noun = (1, "plan") if value == "objective" else (-1, "bound")
    about = runs.groupby("instance", sort=False)[["baseline", "source"]].first()
    lacking = runs[value].isna() & ~(runs["declined"] | runs["no_plan_exists"])
    cells = (
        runs.assign(signed=sign * runs[value], lacking=lacking)
        .groupby(["instance", "config"], sort=False)
        .agg(best=("signed", "min"), mean=("signed", "mean"), sd=("signed", "std"), failed=("lacking", "sum"))
        .unstack("config")
        .reindex(about.index)
    )
    partial = cells["failed"] > 0
    whole = {"best": cells["best"], "mean": cells["mean"].mask(partial)}
    leads = {
        key: table.le((least := table.min(axis=1)) + slack(least), axis=0) for key, table in whole.items()
    }

    columns = {"instance": about.index.to_series(), "reference": about["baseline"], "source": about["source"]}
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
            columns[key] = cells[part, config] * (sign if part in leads else 1)
            headings[key] = config, value if part == "best" and most == 1 else part
            if part in leads and len(seeds) > 1:
                best[key] = leads[part][config].reset_index(drop=True)
        marked[f"{config}: mean"] = partial[config].reset_index(drop=True)

    notes = [f"The best value and the best mean of a row are in bold. A dash stands for no {noun}."]
    if seeds.max() > 1:
        notes[0] += " sd is the sample standard deviation over seeds."
    if partial.any(axis=None):
        notes.append(f"{MARK} Leaves out the seeds that gave no {noun}, which are counted under “failed”.")
    frame = pd.DataFrame(columns).reset_index(drop=True)
    return Table(name, caption, frame, headings, best=best, marked=marked, notes=notes)
