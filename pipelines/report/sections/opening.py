"""The finding, and whatever needs attention."""

from collections.abc import Sequence

from pipelines.analysis import published
from pipelines.analysis.baseline import group_winners
from pipelines.analysis.comparison import compare_widest
from pipelines.analysis.evidence import CHECKED, evidence_of
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.references import BEST_BOUND, BEST_FOUND, BEST_KNOWN, BEST_PUBLISHED, BEST_REPORTED
from pipelines.analysis.rows import groups_of, in_natural_order
from pipelines.analysis.scoring import new_bests, plan_runs
from pipelines.catalog import COMPUTED
from pipelines.report.attention import at_most, attention
from pipelines.report.finding import finding, on_groups
from pipelines.report.page import Page
from pipelines.report.sections.rivals import on_baseline
from pipelines.report.tables.table import Table
from pipelines.report.wording import count, listing
from pipelines.store.audit import contradictions

_SOURCES = {
    BEST_FOUND: "the best plan found in these results",
    BEST_PUBLISHED: "the best of the published results",
    BEST_REPORTED: "the best value that a program reported",
    BEST_BOUND: "the best bound, for want of any plan,",
}


def findings(analysis: ProblemAnalysis) -> list[str]:
    """The paragraphs with which a problem's part of the report opens."""
    groups = groups_of(analysis.runs)
    compared = analysis.plans if analysis.plans and len(analysis.plans.configs) > 1 and len(groups) else None
    return [
        *_on_plans(analysis),
        *(on_groups(group_winners(compared, groups)) if compared else ()),
        *on_baseline(analysis),
        *_on_bounds(analysis),
        *_references(analysis),
        *_on_evidence(analysis),
    ]


def add_opening(
    page: Page, analysis: ProblemAnalysis, notices: Sequence[str], on_versions: Sequence[str] = ()
) -> None:
    page.finding([*findings(analysis), *on_versions])
    wrong = [*contradictions(analysis.own_runs), *published.contradictions(analysis.runs)]
    page.attention(at_most(wrong, "contradiction"), grave=True)
    page.attention([*attention(analysis.runs, analysis.plans), *at_most(list(notices), "notice")])


def add_incidents(page: Page, analysis: ProblemAnalysis) -> None:
    """The full lists behind the opening's sentences."""
    runs = in_natural_order(analysis.own_runs)
    about = {"instance": "Instance", "config": "Configuration", "run_id": "Run"}
    if len(better := new_bests(runs)):
        headings = about | {"objective": "Objective", "reference": "Best known", "reference_source": "Source"}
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
        return [f"No run gave a plan, of {len(analysis.own_runs):,}, so no configuration can be called best."]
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
    known = instances.loc[instances["source"] == BEST_KNOWN, "reference_source"].value_counts(dropna=False)
    kinds = [f"{_whose(source)} on {count(number, 'instance')}" for source, number in known.items()]
    kinds += [
        f"{text} on {count(used[source], 'instance')}" for source, text in _SOURCES.items() if source in used
    ]
    if not kinds or (analysis.plans is None and analysis.bounds is None):
        return []
    zeros = int(instances["absolute"].sum())
    absolute = f" It is 0 on {count(zeros, 'instance')}, where gaps are absolute and not in percent."
    maximised = "The objective is maximised, so a gap is a shortfall. " * (analysis.sense == "max")
    return [f"{maximised}The reference for gaps is {listing(kinds)}.{absolute if zeros else ''}"]


def _whose(source: object) -> str:
    if source == COMPUTED:
        return "the catalogue's value from Quaylab's own short runs"
    if not isinstance(source, str):
        return "a value of unknown source"
    return (
        f"a value {source}" if source.startswith(f"{COMPUTED} (") else f"the best known value from {source}"
    )


def _on_evidence(analysis: ProblemAnalysis) -> list[str]:
    kinds = {config: kind for config, kind in evidence_of(analysis.runs).items() if kind != CHECKED}
    copied = [config for config, kind in kinds.items() if kind == "published"]
    printed = [config for config in kinds if config not in copied]
    said = [f"Published, and not run here: {listing(copied)}."] if copied else []
    said += [f"Reported by a program, with no plan to check: {listing(printed)}."] if printed else []
    return [" ".join(said)] if said else []
