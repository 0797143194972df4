"""The front of two numbers of a plan that conflict, over all variants of an instance."""

import pandas as pd

from pipelines.analysis.comparison import MOST_SHOWN
from pipelines.analysis.pareto import on_front
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.report.figures.front import front_figure
from pipelines.report.page import Page
from pipelines.report.tables.table import Table
from solvers.core.problem import Problem

# Three rows of two panels fill a page.
_MOST_FRONTS = 6
_HEADINGS = {"name": "Instance", "instance": "Variant", "config": "Configuration", "run_id": "Run"}


def add_front(page: Page, analysis: ProblemAnalysis, numbers: pd.DataFrame, problem: Problem | None) -> None:
    trade_off = problem.trade_off if problem else None
    if trade_off is None or not set(trade_off) <= set(numbers.columns):
        return
    solved = analysis.runs.loc[analysis.runs["solved"], ["origin", "instance", "config", "run_id"]]
    plans = solved.join(numbers[list(trade_off)]).dropna()
    plans["name"] = plans.groupby("origin")["instance"].transform(_common_name)
    plans["on_front"] = on_front(plans, trade_off)
    what = f"front of {trade_off[0]} against {trade_off[1]}".replace("_", " ")
    sizes = plans.groupby("origin", sort=False)["on_front"].sum()
    page.heading("Trade-off")
    if not (sizes > 1).any():
        page.left_out(f"the {what}", "on each instance one plan is best in both")
        return

    origins = sizes[sizes > 1].nlargest(_MOST_FRONTS).index
    drawn = plans[plans["origin"].isin(origins)]
    caption = (
        f"The {what}. Each mark is a plan for a variant of the instance, and the line joins those that no "
        "other beats in one number without losing in the other."
    )
    if len(origins) < len(sizes):
        caption += f" Shown are {len(origins)} instances of {len(sizes):,}: those with the longest fronts."
    if drawn["config"].nunique() > MOST_SHOWN:
        drawn = drawn[drawn["on_front"]]
        caption += " Plans off the front are left out."
    drawn = drawn.drop_duplicates(["origin", "config", *trade_off])
    page.figure(f"{analysis.name}-front", front_figure(drawn, trade_off, page.styles), caption)
    front = plans[plans["on_front"]].sort_values(["name", "origin", *trade_off])[[*_HEADINGS, *trade_off]]
    page.table(Table(f"{analysis.name}-front", f"Plans on the {what}", front, _HEADINGS), folded=True)


def _common_name(variants: pd.Series) -> str:
    """An origin is a hash. The words that its variants share are the name of the instance itself."""
    first, *others = (name.split(" ") for name in variants.unique())
    return " ".join(word for word in first if all(word in other for other in others)) or " ".join(first)
