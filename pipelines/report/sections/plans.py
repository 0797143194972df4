"""The best plan of each instance, drawn by its problem."""

import time

import matplotlib.style
import numpy as np
import pandas as pd

from pipelines.report.attention import new_bests
from pipelines.report.page import Page
from pipelines.report.subject import Subject
from pipelines.report.tables.table import Table
from pipelines.report.wording import count
from pipelines.store.folder import UNREADABLE
from pipelines.store.results import Results

_SECONDS_FOR_EACH = 2.0


def add_plans(page: Page, subject: Subject, results: Results, most: int) -> None:
    """Drawing stops early where plans are so large that it would take over the report's time."""
    solved = subject.runs[subject.runs["solved"]]
    best = solved.sort_values(["objective", "status"], ascending=[True, False]).drop_duplicates("instance")
    if best.empty:
        return
    page.heading("Best plans")
    if subject.problem is None:
        page.left_out("the drawings", f"this Quaylab does not know the problem {subject.name!r}")
        return
    chosen = _choose(best.sort_index(), most)
    try:
        plans, instances = results.plans(chosen["run_id"]), results.instances(chosen["instance_id"])
    except UNREADABLE:
        plans, instances = {}, {}
    stored = chosen[chosen["run_id"].isin(list(plans)) & chosen["instance_id"].isin(list(instances))]
    if stored.empty:
        page.left_out("the drawings", "the folder does not hold the plans and their instances")
        return

    drawn, deadline = 0, time.process_time() + _SECONDS_FOR_EACH * most
    for run in stored.itertuples():
        proven = ", proven optimal" if run.status == "optimal" else ""
        caption = (
            f"{run.instance}: objective {run.objective:.10g}{proven}, by {run.config} (run {run.run_id})."
        )
        try:
            with matplotlib.style.context("default"):
                figure = subject.problem.plot(
                    subject.problem.instance(instances[run.instance_id]), plans[run.run_id]
                )
                page.figure(f"{subject.name}-plan-{run.instance}", figure, caption)
            drawn += 1
        except (ValueError, LookupError) as error:
            page.left_out(f"the plan of {run.instance}", f"it cannot be drawn: {error}")
        if time.process_time() > deadline:
            break
    if drawn < len(best):
        page.text(
            f"These are the best plans of {drawn} of the {count(len(best), 'solved instance')}. "
            "“quaylab show DIR RUN_ID --plot PICTURE” draws any other."
        )
    headings = {
        "instance": "Instance",
        "objective": "Objective",
        "status": "Status",
        "config": "Configuration",
        "run_id": "Run",
    }
    page.table(
        Table(
            f"{subject.name}-best-plans",
            "The run behind each best plan",
            best.sort_index()[list(headings)],
            headings,
        ),
        folded=True,
    )


def _choose(best: pd.DataFrame, most: int) -> pd.DataFrame:
    """New best values first, then instances spread evenly from the smallest to the largest."""
    records = new_bests(best).head(most)
    rest = best.drop(records.index).sort_values("size", kind="stable")
    places = np.linspace(0, len(rest) - 1, min(len(rest), most - len(records))).round().astype(int)
    return pd.concat([records, rest.iloc[places]])
