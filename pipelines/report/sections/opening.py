"""The finding, and whatever needs attention."""

from collections.abc import Sequence

from pipelines.report.attention import at_most, attention, new_bests
from pipelines.report.comparison import compare
from pipelines.report.finding import finding
from pipelines.report.page import Page
from pipelines.report.scoring import BEST_BOUND, BEST_FOUND, BEST_KNOWN, plan_runs
from pipelines.report.subject import Subject
from pipelines.report.tables.table import Table
from pipelines.report.wording import count, listing
from pipelines.store.audit import contradictions

_SOURCES = {
    BEST_KNOWN: "the catalogue's best known value",
    BEST_FOUND: "the best plan found in these results",
    BEST_BOUND: "the best bound, for want of any plan,",
}


def add_opening(page: Page, subject: Subject, notices: Sequence[str]) -> None:
    page.finding([*_on_plans(subject), *_on_bounds(subject), *_references(subject)])
    page.attention(at_most(contradictions(subject.runs), "contradiction"), grave=True)
    page.attention([*attention(subject.runs, subject.plans), *at_most(list(notices), "notice")])


def add_incidents(page: Page, subject: Subject) -> None:
    """The full lists behind the opening's sentences."""
    runs = subject.runs
    about = {"instance": "Instance", "config": "Configuration", "run_id": "Run"}
    if len(better := new_bests(runs)):
        headings = about | {"objective": "Objective", "reference": "Best known"}
        table = Table(f"{subject.name}-new-best", "New best values", better[list(headings)], headings)
        page.table(table, folded=True)
    if len(failed := runs[runs["failed"] | runs["declined"]]):
        headings = about | {"seed": "Seed", "status": "Status", "message": "Message"}
        caption = f"Failed and declined runs ({len(failed):,})"
        page.table(Table(f"{subject.name}-failures", caption, failed[list(headings)], headings), folded=True)


def _on_plans(subject: Subject) -> list[str]:
    runs = plan_runs(subject.runs)
    if subject.plans is None:
        if subject.runs["solved"].any():
            return [
                "No plan was found on an instance that the configurations share, so none can be called best."
            ]
        if runs.empty and subject.bounds is not None:
            return []
        return [f"No run gave a plan, of {len(subject.runs):,}, so no configuration can be called best."]
    paragraphs = finding(subject.plans)
    # One configuration that takes few instances should not hide how the others do on all of them.
    taken = runs.groupby("config")["instance"].transform("nunique")
    widest = compare(runs[taken == taken.max()]) if taken.max() > subject.plans.instances else None
    if widest is not None and widest.instances > subject.plans.instances and len(widest.configs) > 1:
        paragraphs.append(
            f"Among the {len(widest.configs):,} that took more instances: {' '.join(finding(widest))}"
        )
    return paragraphs


def _on_bounds(subject: Subject) -> list[str]:
    names = subject.runs.loc[subject.runs["bound_only"], "config"].unique()
    if subject.bounds is None or not len(names):
        return []
    verb = "gives" if len(names) == 1 else "give"
    first, *rest = finding(subject.bounds, "bound")
    return [" ".join([f"{listing(names)} {verb} only bounds. Compared as bounds, {first}", *rest])]


def _references(subject: Subject) -> list[str]:
    instances = subject.runs.drop_duplicates("instance")
    used = instances["source"].value_counts()
    kinds = [
        f"{text} on {count(used[source], 'instance')}" for source, text in _SOURCES.items() if source in used
    ]
    if not kinds or (subject.plans is None and subject.bounds is None):
        return []
    zeros = int(instances["absolute"].sum())
    absolute = f" It is 0 on {count(zeros, 'instance')}, where gaps are absolute and not in percent."
    return [f"The reference for gaps is {listing(kinds)}.{absolute if zeros else ''}"]
