"""A campaign's report, from its tables alone."""

from pathlib import Path

from pipelines.analysis.comparison import Comparison
from pipelines.analysis.details import numbers_of
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.report.figures.style import line_styles, paper_style
from pipelines.report.marks import Marks
from pipelines.report.page import MOST_CELLS, Page
from pipelines.report.sections import convergence as convergence
from pipelines.report.sections import (
    details,
    front,
    grids,
    instances,
    opening,
    overview,
    plans,
    profiles,
    provenance,
    rivals,
)
from pipelines.report.sections.significance import add_tests
from pipelines.report.wording import count
from pipelines.store.results import Results
from solvers.core.errors import InputError

MOST_PLANS = 8
"""Drawn in the whole report. Each problem gets its share, and at least three."""


def write_report(results: Results, out: Path) -> Path:
    """Write the page into the folder `out`, with its tables and figures beside it, and return its path."""
    runs = results.runs
    problems = runs.groupby("problem", sort=False)
    for name in (name for name, senses in problems["sense"].nunique().items() if senses > 1):
        raise InputError(f"{name} is minimised in one folder and maximised in another; report them apart")
    shares = max(problems.ngroups, 1)
    title = " + ".join(dict.fromkeys(str(campaign.get("name", "campaign")) for campaign in results.campaigns))
    page = Page(out, title, _subtitle(results), MOST_CELLS // shares, runs["config"].unique())
    notices = [*results.notices, *provenance.mixed_libraries(results)]
    if runs.empty:
        page.finding(["No run has finished yet, so there is nothing to compare."])
        page.attention(notices)
    with paper_style():
        for name, own in problems:
            analysis = ProblemAnalysis.of(own, results.traces, results.published, results.setting("baseline"))
            page.section(name)
            page.marks = Marks.of(analysis.runs)
            page.styles = line_styles([*page.styles, *analysis.runs["config"].unique()])
            opening.add_opening(page, analysis, notices, rivals.on_versions(analysis, results.versions))
            _add_results(page, analysis, results)
            plans.add_plans(page, analysis, results, max(3, MOST_PLANS // shares))
    provenance.add_provenance(page, results)
    return page.write()


def _add_results(page: Page, analysis: ProblemAnalysis, results: Results) -> None:
    problem = results.problem(analysis.name)
    page.heading("Results")
    overview.add_summary(page, analysis)
    instances.add_objectives(page, analysis, results.setting("columns"))
    rivals.add_baseline(page, analysis, results.setting("baseline"))
    rivals.add_versions(page, analysis, results.versions)
    opening.add_incidents(page, analysis)
    if analysis.plans:
        _add_comparisons(page, analysis, analysis.plans)
    else:
        page.left_out(
            "the gaps, tests, profiles and convergence curves of plans", "there are no plans to compare"
        )
    if timed := analysis.timed or analysis.bounds:
        convergence.add_growth(page, analysis, timed, problem)
    grids.add_grids(page, analysis)
    if analysis.bounds:
        overview.add_bounds(page, analysis)
        if analysis.runs["bound_only"].any():
            add_tests(page, analysis, analysis.bounds, "bound")
    numbers = numbers_of(analysis.runs)
    details.add_details(page, analysis, numbers)
    front.add_front(page, analysis, numbers, problem)


def _add_comparisons(page: Page, analysis: ProblemAnalysis, compared: Comparison) -> None:
    timed = analysis.timed
    page.heading("Statistics")
    add_tests(page, analysis, compared)
    if timed and len(timed.configs) > 1 and timed.instances > compared.instances:
        page.text(f"Without the published results, the configurations share {timed.instances:,} instances.")
        add_tests(page, analysis, timed, name=f"{analysis.name}-own")
    page.heading("Performance profiles")
    profiles.add_objective_profile(page, analysis, compared)
    if timed:
        targets = profiles.targets_of(analysis, timed)
        profiles.add_time_profile(page, analysis, timed, targets)
        page.heading("Time and convergence")
        profiles.add_times_to_target(page, analysis, timed, targets)
        convergence.add_convergence(page, analysis, timed)


def _subtitle(results: Results) -> str:
    runs = results.runs
    sizes = (
        f"{count(runs['run_id'].nunique(), 'run')} of {count(runs['config'].nunique(), 'configuration')} "
        f"on {count(runs['instance_id'].nunique(), 'instance')}"
    )
    finished = runs["finished_at"].dropna()
    return (
        f"{sizes}. The last one finished on {finished.max():%Y-%m-%d at %H:%M} UTC."
        if len(finished)
        else f"{sizes}."
    )
