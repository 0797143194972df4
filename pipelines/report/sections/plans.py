"""The best plan of each instance, drawn by its problem."""

import time
from typing import Any

import numpy as np
import pandas as pd

from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.rows import in_natural_order
from pipelines.analysis.scoring import best_runs, new_bests
from pipelines.report.figures.style import paper_style
from pipelines.report.page import Page
from pipelines.report.tables.table import Table
from pipelines.report.wording import count
from pipelines.store.folder import UNREADABLE
from pipelines.store.pictures import as_figure, pictures
from pipelines.store.results import Results
from solvers.core.problem import Problem

# Processor time for a drawing, on average. Only very large plans need more.
_SECONDS_FOR_EACH = 3.0
_HEADINGS = {
    "instance": "Instance",
    "objective": "Objective",
    "status": "Status",
    "config": "Configuration",
    "run_id": "Run",
}


def add_plans(page: Page, analysis: ProblemAnalysis, results: Results, most: int) -> None:
    best, problem = in_natural_order(best_runs(analysis.runs)), results.problem(analysis.name)
    if best.empty:
        return
    page.heading("Best plans")
    if problem is None:
        page.left_out("the drawings", f"this Quaylab does not know the problem {analysis.name!r}")
    elif not problem.code.draws:
        _add_pictures(page, analysis, results, best, most)
    elif 0 < (drawn := _draw(page, problem, results, _choose(best, most))) < len(best):
        page.text(
            f"These are the best plans of {drawn} of the {count(len(best), 'solved instance')}. "
            "“quaylab show DIR RUN_ID --plot PICTURE” draws any other."
        )
    table = Table(
        f"{analysis.name}-best-plans", "The run behind each best plan", best[list(_HEADINGS)], _HEADINGS
    )
    page.table(table, folded=True)


def _draw(page: Page, problem: Problem, results: Results, runs: pd.DataFrame) -> int:
    """Returns how many it drew: fewer, where plans are so large that they would hold up the report."""
    try:
        plans, instances = results.plans(runs["run_id"]), results.instances(runs["instance_id"])
    except UNREADABLE:
        plans, instances = {}, {}
    stored = runs[runs["run_id"].isin(list(plans)) & runs["instance_id"].isin(list(instances))]
    if stored.empty:
        page.left_out("the drawings", "the folder does not hold the plans and their instances")
    drawn, deadline = 0, time.process_time() + _SECONDS_FOR_EACH * len(runs)
    for run in stored.itertuples():
        try:
            with paper_style(font_only=True):
                figure = problem.plot(problem.instance(instances[run.instance_id]), plans[run.run_id])
                page.figure(f"{problem.name}-plan-{run.instance}", figure, _caption(run))
            drawn += 1
        except (ValueError, LookupError) as error:
            page.left_out(f"the plan of {run.instance}", f"it cannot be drawn: {error}")
        if time.process_time() > deadline:
            break
    return drawn


def _add_pictures(
    page: Page, analysis: ProblemAnalysis, results: Results, best: pd.DataFrame, most: int
) -> None:
    """Those that were drawn when the runs were made. Any run that equals the best may have the picture."""
    kept, runs = pictures(results.folders), analysis.runs
    pictured = runs[runs["run_id"].isin(list(kept))].merge(best[["instance", "objective"]])
    if pictured.empty:
        page.left_out("the drawings", "the folder has none; a problem's `plot` makes them as a campaign ends")
        return
    chosen = _choose(pictured.drop_duplicates("instance"), most)
    for run in chosen.itertuples():
        try:
            page.figure(f"{analysis.name}-plan-{run.instance}", as_figure(kept[run.run_id]), _caption(run))
        except ValueError as error:
            page.left_out(f"the plan of {run.instance}", str(error))
    if len(chosen) < len(best):
        page.text(f"These are the best plans of {len(chosen)} of the {count(len(best), 'solved instance')}.")


def _caption(run: Any) -> str:
    proven = ", proven optimal" if run.proven else ""
    return f"{run.instance}: objective {run.objective:.10g}{proven}, by {run.config} (run {run.run_id})."


def _choose(best: pd.DataFrame, most: int) -> pd.DataFrame:
    """New best values first, then instances spread evenly from the smallest to the largest."""
    records = new_bests(best).head(most)
    rest = best.drop(records.index).sort_values("size", kind="stable")
    places = np.linspace(0, len(rest) - 1, min(len(rest), most - len(records))).round().astype(int)
    return pd.concat([records, rest.iloc[places]])
