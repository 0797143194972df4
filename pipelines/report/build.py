"""A campaign's report, from its tables alone."""

from pathlib import Path

from pipelines.report.figures.style import line_styles, paper_style
from pipelines.report.page import MOST_CELLS, Page
from pipelines.report.sections import (
    details,
    front,
    grids,
    opening,
    overview,
    plans,
    profiles,
    progress,
    provenance,
)
from pipelines.report.sections.significance import add_tests
from pipelines.report.subject import Subject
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
    page = Page(out, title, _subtitle(results), MOST_CELLS // shares)
    notices = [*results.notices, *provenance.mixed_libraries(results)]
    if runs.empty:
        page.finding(["No run has finished yet, so there is nothing to compare."])
        page.attention(notices)
    styles = line_styles(runs["config"].unique())
    with paper_style():
        for name, own in problems:
            subject = Subject.of(own, results.traces, styles)
            page.section(name)
            opening.add_opening(page, subject, notices)
            _add_results(page, subject)
            plans.add_plans(page, subject, results, max(3, MOST_PLANS // shares))
    provenance.add_provenance(page, results)
    return page.write()


def _add_results(page: Page, subject: Subject) -> None:
    page.heading("Results")
    overview.add_summary(page, subject)
    overview.add_instances(page, subject)
    opening.add_incidents(page, subject)
    if subject.plans:
        goals = profiles.targets(subject, subject.plans)
        page.heading("Statistics")
        add_tests(page, subject, subject.plans)
        page.heading("Performance profiles")
        profiles.add_profiles(page, subject, subject.plans, goals)
        page.heading("Time and convergence")
        profiles.add_times_to_target(page, subject, subject.plans, goals)
        progress.add_convergence(page, subject, subject.plans)
    else:
        page.left_out(
            "the gaps, tests, profiles and convergence curves of plans", "there are no plans to compare"
        )
    if timed := subject.plans or subject.bounds:
        progress.add_growth(page, subject, timed)
    grids.add_grids(page, subject)
    if subject.bounds:
        overview.add_bounds(page, subject)
        if subject.runs["bound_only"].any():
            add_tests(page, subject, subject.bounds, "bound")
    numbers = details.numbers_of(subject.runs)
    details.add_details(page, subject, numbers)
    front.add_front(page, subject, numbers)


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
