"""A campaign's report, from its tables alone."""

from pathlib import Path

from pipelines.analysis.details import numbers_of
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.report.figures.style import paper_style
from pipelines.report.page import MOST_CELLS, Page
from pipelines.report.sections import convergence as convergence
from pipelines.report.sections import details, front, grids, opening, overview, plans, profiles, provenance
from pipelines.report.sections.significance import add_tests
from pipelines.report.wording import count
from pipelines.store.results import Results

MOST_PLANS = 8
"""Drawn in the whole report. Each problem gets its share, and at least three."""


def write_report(results: Results, out: Path) -> Path:
    """Write the page into the folder `out`, with its tables and figures beside it, and return its path."""
    runs = results.runs
    problems = runs.groupby("problem", sort=False)
    shares = max(problems.ngroups, 1)
    title = " + ".join(dict.fromkeys(str(campaign.get("name", "campaign")) for campaign in results.campaigns))
    page = Page(out, title, _subtitle(results), MOST_CELLS // shares, runs["config"].unique())
    notices = [*results.notices, *provenance.mixed_libraries(results)]
    if runs.empty:
        page.finding(["No run has finished yet, so there is nothing to compare."])
        page.attention(notices)
    with paper_style():
        for name, own in problems:
            analysis = ProblemAnalysis.of(own, results.traces)
            page.section(name)
            opening.add_opening(page, analysis, notices)
            _add_results(page, analysis)
            plans.add_plans(page, analysis, results, max(3, MOST_PLANS // shares))
    provenance.add_provenance(page, results)
    return page.write()


def _add_results(page: Page, analysis: ProblemAnalysis) -> None:
    page.heading("Results")
    overview.add_summary(page, analysis)
    overview.add_instances(page, analysis)
    opening.add_incidents(page, analysis)
    if analysis.plans:
        targets = profiles.targets_of(analysis, analysis.plans)
        page.heading("Statistics")
        add_tests(page, analysis, analysis.plans)
        page.heading("Performance profiles")
        profiles.add_profiles(page, analysis, analysis.plans, targets)
        page.heading("Time and convergence")
        profiles.add_times_to_target(page, analysis, analysis.plans, targets)
        convergence.add_convergence(page, analysis, analysis.plans)
    else:
        page.left_out(
            "the gaps, tests, profiles and convergence curves of plans", "there are no plans to compare"
        )
    if timed := analysis.plans or analysis.bounds:
        convergence.add_growth(page, analysis, timed)
    grids.add_grids(page, analysis)
    if analysis.bounds:
        overview.add_bounds(page, analysis)
        if analysis.runs["bound_only"].any():
            add_tests(page, analysis, analysis.bounds, "bound")
    numbers = numbers_of(analysis.runs)
    details.add_details(page, analysis, numbers)
    front.add_front(page, analysis, numbers)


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
