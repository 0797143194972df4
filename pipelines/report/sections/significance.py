"""Whether the differences are more than chance."""

from pipelines.analysis.comparison import MOST_SHOWN, Comparison
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.statistics import ALPHA, fewest_instances
from pipelines.report.figures.ranks import rank_figure
from pipelines.report.page import Page
from pipelines.report.tables.table import Headings, Table
from pipelines.report.wording import count, p_value

_HEADINGS: Headings = {
    "first": "First",
    "second": "Second",
    "wins": ("Instances", "won"),
    "losses": ("Instances", "lost"),
    "ties": ("Instances", "tied"),
    "p": "p",
    "holm_p": "p (Holm)",
    "effect": "Effect size",
    "significant": "Significant",
}
_FORMATS = {"p": ".3g", "holm_p": ".3g", "effect": ".2f"}


def add_tests(
    page: Page, analysis: ProblemAnalysis, comparison: Comparison, noun: str = "plan", name: str = ""
) -> None:
    """`noun` is `plan` or `bound`. Where the best are equally good, their times are tested as well."""
    name = name or (analysis.name if noun == "plan" else f"{analysis.name}-{noun}s")
    if obstacle := _obstacle(comparison):
        page.left_out(f"the tests of the {noun}s and their critical-difference diagram", obstacle)
    else:
        page.text(" ".join([*_on_gaps(comparison, noun), *_on_friedman(comparison)]))
        _add_ranking(page, analysis, comparison, name, noun)
    if comparison.by_time and comparison.instances > 1:
        tied = f"Those that tie for the best {noun}s are tested on the logarithm of their time."
        page.text(" ".join([tied, *_on_friedman(comparison.by_time)]))
        _add_ranking(page, analysis, comparison.by_time, f"{name}-time", "time")


def _add_ranking(page: Page, analysis: ProblemAnalysis, comparison: Comparison, name: str, noun: str) -> None:
    ranks, total = comparison.ranks[:MOST_SHOWN], len(comparison.configs)
    styles = {page.marks.name(config): page.styles[config] for config in ranks.index}
    named = ranks.rename(page.marks.name)
    page.figure(
        f"{name}-critical-difference",
        rank_figure(named, total, comparison.cliques(), comparison.critical_difference, styles),
        f"Critical-difference diagram of the {noun}s on {count(comparison.instances, 'instance')}. A thick "
        "bar joins configurations that the tests here do not tell apart. For scale, CD is the difference of "
        f"mean ranks that Nemenyi's test would need.{only_the_best(comparison)}",
    )
    page.table(_pairs_table(f"{name}-pairwise", f"Pairwise tests of the {noun}s", comparison))


def _pairs_table(name: str, caption: str, comparison: Comparison) -> Table:
    pairs = comparison.pairs.reset_index()
    notes = [
        "Two-sided Wilcoxon signed-rank tests. The effect size is the rank-biserial correlation: 1 where the "
        "first wins every instance that is not tied, and -1 where the second does."
    ]
    if len(pairs) < comparison.pair_count:
        notes.append(
            f"Listed are the leader against all, and the pairs of the {MOST_SHOWN} best ranked. The "
            f"correction is for all {comparison.pair_count:,} pairs."
        )
    best = {"holm_p": pairs["significant"]}
    pairs = pairs.assign(significant=pairs["significant"].map({True: "yes", False: "no"}))[list(_HEADINGS)]
    return Table(name, caption, pairs, _HEADINGS, _FORMATS, best, notes=notes, labels=2)


def only_the_best(comparison: Comparison) -> str:
    """For a caption, where the figure cannot show every configuration."""
    total = len(comparison.configs)
    return (
        f" Shown are the {MOST_SHOWN} best ranked of {total:,} configurations." if total > MOST_SHOWN else ""
    )


def _obstacle(comparison: Comparison) -> str | None:
    if len(comparison.configs) == 1:
        return "there is only one configuration to compare"
    if comparison.instances == 1:
        return "there is only one instance, and its seeds are not independent samples of a problem"
    if len(comparison.leaders) == len(comparison.configs):
        return "all configurations tie on every instance"
    return None


def _on_gaps(comparison: Comparison, noun: str) -> list[str]:
    said = [f"The tests take each instance's mean gap over seeds, and a level of {ALPHA:.0%}."]
    if comparison.runs["gap"].isna().any():
        said.append(
            f"On an instance, a configuration with a larger share of runs that gave no {noun} ranks behind."
        )
    if comparison.runs["best"].notna().any():
        said.append("A published result counts with its objective, and not with its best of several runs.")
    if comparison.runs["absolute"].nunique() > 1:
        said.append(
            "Where the reference is 0, one unit of absolute gap weighs as one percent does elsewhere."
        )
    return said


def _on_friedman(comparison: Comparison) -> list[str]:
    said = []
    if test := comparison.friedman:
        outcome = (
            "the configurations differ"
            if test.p < ALPHA
            else "no difference is shown, so no pair counts as significant"
        )
        said.append(
            f"Friedman's test gives χ² = {test.statistic:.2f} with {test.freedom} degrees of freedom, "
            f"{p_value(test.p)}: {outcome}."
        )
    else:
        said.append("With two configurations, Friedman's test and Holm's correction are not needed.")
    if comparison.instances < (needed := fewest_instances(comparison.pair_count)):
        said.append(f"With fewer than {needed} instances, no pair can be significant.")
    return said
