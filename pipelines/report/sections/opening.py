"""The finding, and whatever needs attention."""

from collections.abc import Sequence

from pipelines.analysis.comparison import compare_widest
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.scoring import BEST_BOUND, BEST_FOUND, BEST_KNOWN, new_bests, plan_runs
from pipelines.report.attention import at_most, attention
from pipelines.report.finding import finding
from pipelines.report.page import Page
from pipelines.report.tables.table import Table
from pipelines.report.wording import count, listing
from pipelines.store.audit import contradictions

_SOURCES = {
    BEST_KNOWN: "the catalogue's best known value",
    BEST_FOUND: "the best plan found in these results",
    BEST_BOUND: "the best bound, for want of any plan,",
}


def add_opening(page: Page, analysis: ProblemAnalysis, notices: Sequence[str]) -> None:
    page.finding([*_on_plans(analysis), *_on_bounds(analysis), *_references(analysis)])
    page.attention(at_most(contradictions(analysis.runs), "contradiction"), grave=True)
    page.attention([*attention(analysis.runs, analysis.plans), *at_most(list(notices), "notice")])


def add_incidents(page: Page, analysis: ProblemAnalysis) -> None:
    """The full lists behind the opening's sentences."""
    runs = analysis.runs
    about = {"instance": "Instance", "config": "Configuration", "run_id": "Run"}
    if len(better := new_bests(runs)):
        headings = about | {"objective": "Objective", "reference": "Best known"}
        table = Table(f"{analysis.name}-new-best", "New best values", better[list(headings)], headings)
        page.table(table, folded=True)
    if len(failed := runs[runs["failed"] | runs["declined"]]):
        headings = about | {"seed": "Seed", "status": "Status", "message": "Message"}
        caption = f"Failed and declined runs ({len(failed):,})"
        page.table(Table(f"{analysis.name}-failures", caption, failed[list(headings)], headings), folded=True)


def _on_plans(analysis: ProblemAnalysis) -> list[str]:
    runs = plan_runs(analysis.runs)
    if analysis.plans is None:
        if analysis.runs["solved"].any():
            return [
                "No plan was found on an instance that the configurations share, so none can be called best."
            ]
        if runs.empty and analysis.bounds is not None:
            return []
        return [f"No run gave a plan, of {len(analysis.runs):,}, so no configuration can be called best."]
    paragraphs = finding(analysis.plans)
    if widest := compare_widest(runs, analysis.plans):
        paragraphs.append(
            f"Among the {len(widest.configs):,} that took more instances: {' '.join(finding(widest))}"
        )
    return paragraphs


def _on_bounds(analysis: ProblemAnalysis) -> list[str]:
    names = analysis.runs.loc[analysis.runs["bound_only"], "config"].unique()
    if analysis.bounds is None or not len(names):
        return []
    verb = "gives" if len(names) == 1 else "give"
    first, *rest = finding(analysis.bounds, "bound")
    return [" ".join([f"{listing(names)} {verb} only bounds. Compared as bounds, {first}", *rest])]


def _references(analysis: ProblemAnalysis) -> list[str]:
    instances = analysis.runs.drop_duplicates("instance")
    used = instances["source"].value_counts()
    kinds = [
        f"{text} on {count(used[source], 'instance')}" for source, text in _SOURCES.items() if source in used
    ]
    if not kinds or (analysis.plans is None and analysis.bounds is None):
        return []
    zeros = int(instances["absolute"].sum())
    absolute = f" It is 0 on {count(zeros, 'instance')}, where gaps are absolute and not in percent."
    return [f"The reference for gaps is {listing(kinds)}.{absolute if zeros else ''}"]
