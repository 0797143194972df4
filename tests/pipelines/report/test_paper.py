"""The table for a paper: published results, references, groups, a baseline, and what marks a number."""

import pandas as pd
import pytest
from scipy import stats

from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.published import contradictions
from pipelines.analysis.rows import natural_order
from pipelines.analysis.scoring import score
from pipelines.report.sections.opening import findings
from pipelines.report.tables.table import mean_format, value_format
from pipelines.store import audit
from solvers.core.errors import InputError
from tests.pipelines.made_up import frame, printed, report, results, run, sweep

pytestmark = pytest.mark.usefixtures("undrawn")


def markdown(folder, name):
    return (folder / f"tables/{name}.md").read_text(encoding="utf-8")


def analysed(rows, published=None, baseline=None):
    made = results(rows)
    return ProblemAnalysis.of(made.runs, made.traces, published, baseline)


def test_the_tables_by_instance_and_by_group(tmp_path):
    ours = [10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110]
    theirs = [10, 22, 33, 44, 55, 66, 77, 88, 89, 98, None]
    rows = [
        run("ours", f"i{at}", value + 2 * seed * (at == 1), seed=seed, group="n20" if at < 8 else "n100")
        | ({"status": "optimal"} if at == 0 else {})
        for at, value in enumerate(ours)
        for seed in (0, 1)
    ]
    paper = printed("Smith", theirs, seconds=0.25, time_factor=0.5)
    page = report(rows[::-1], tmp_path, published=paper, campaigns=[{"baseline": "Smith"}])

    table = page.table("berth-by-instance")
    last_rows = ["Mean", "Best", "Proven", "Wins", "Ties", "Losses", "p"]
    assert table.index.tolist() == [*(f"i{at}" for at in range(11)), *last_rows]
    assert table.loc["i1", ["ours: best", "ours: mean", "ours: gap", "Smith: best"]].tolist() == [
        20,
        21,
        5,
        22,
    ]
    assert table.loc[["Mean", "Best", "Proven"], "ours: best"].tolist() == [60, 9, 1]
    assert table.loc[["Wins", "Ties", "Losses"], "ours: mean"].tolist() == [7, 1, 2]
    differences = [5, 10, 10, 10, 10, 10, 10, -100 / 89, -200 / 98]
    exact = stats.wilcoxon(differences, method=stats.PermutationMethod()).pvalue
    assert table.at["p", "ours: mean"] == pytest.approx(exact)
    assert table.at["i0", "Smith: evidence"] == "published"

    text = markdown(tmp_path, "berth-by-instance")
    assert "| i0 | 10 | best found | **10** | 0.00 | 0.25 | **10**\\* | **10** |" in text
    assert "| i8 | 89 | best published | **89** |" in text
    assert "Smith (published): objective" in text
    assert "a factor for the machine: Smith by 0.5" in text

    groups = page.table("berth-by-group")
    assert groups.loc[["n20", "n100"], ["instances", "ours: best"]].to_numpy().tolist() == [[8, 45], [3, 100]]
    # The paper's mean over two of the three instances must not stand out.
    # Nor must ours, which is behind on those two.
    [row] = [line for line in markdown(tmp_path, "berth-by-group").splitlines() if line.startswith("| n100")]
    assert "†" in row
    assert "**" not in row
    assert "**45**" in markdown(tmp_path, "berth-by-group")
    assert "The winner differs between groups. By mean rank it is ours in n20; Smith in n100." in page.text
    assert "Against the baseline Smith, ours wins on 7 instances, ties on 1 and loses on 2." in page.text


def test_a_campaign_chooses_its_columns(tmp_path):
    rows = [run(config, "i", 10 + seed + len(config), seed=seed) for config in ("a", "bb") for seed in (0, 1)]
    table = report(rows, tmp_path, campaigns=[{"columns": ["gap", "worst"]}]).table("berth-by-instance")
    assert table.columns[2:].tolist() == ["a: gap", "a: worst", "bb: gap", "bb: worst"]
    assert table.loc["i", ["a: worst", "bb: worst"]].tolist() == [12, 13]
    assert "| **4.55** | 12 | 13.64 | 13 |" in markdown(tmp_path, "berth-by-instance")


def test_published_times_are_never_tested():
    rows = sweep("slow", [5] * 7, seconds=9.0) + sweep("quick", [5] * 7, seconds=3.0)
    analysis = analysed(rows, printed("Smith", [5] * 7, seconds=0.01))
    assert analysis.plans.leaders == ["Smith", "slow", "quick"]
    assert analysis.plans.by_time.configs == ["quick", "slow"]
    assert "Smith" not in analysis.timed.configs
    assert "Of those that ran here, quick ranks first on time" in " ".join(findings(analysis))


def test_a_printed_value_neither_wins_nor_loses_by_its_rounding():
    analysis = analysed(sweep("ours", [12.346, 7.124, 9.0]), printed("Smith", [12.35, 7.12, 9.02]), "Smith")
    assert analysis.versus.loc[0, ["wins", "ties", "losses"]].tolist() == [1, 2, 0]


def test_published_values_that_cannot_be_true_are_flagged(tmp_path):
    rows = [run("ours", "i0", 100, status="optimal", bound=100), run("ours", "i1", 50)]
    page = report(rows, tmp_path, published=printed("Smith", [99, {"objective": 52, "starred": True}]))
    assert "the published value of 99 for Smith lies beyond the proven bound of 100" in page.text
    assert "beats the published optimum of 52 for Smith" in page.text
    assert "| i0 | 100 | 99‡ | -1.00 | **100**\\* |" in markdown(tmp_path, "berth-by-instance")


@pytest.mark.parametrize(
    ("fields", "record"),
    [
        ({"reference_source": "Lee 2020"}, True),
        ({"reference_source": "computed"}, False),
        ({"reference_source": "computed (best.csv)"}, False),
        ({}, False),
        ({"reference_source": "Lee 2020", "status": "reported"}, False),
        ({"reference_source": "Lee 2020", "reference_bound": 100}, False),
        ({"reference_source": "Lee 2020", "reference": 99.96, "objective": 99.957}, False),
    ],
)
def test_a_record_is_a_checked_plan_that_beats_a_published_reference(fields, record):
    assert score(frame([run("a", "i", 95, reference=100) | fields]))["record"].tolist() == [record]


def test_a_value_that_a_published_entry_has_is_no_record():
    rows = sweep("a", [95, 95], reference=100, reference_source="Lee 2020")
    assert analysed(rows, printed("Smith", [95, 96])).own_runs["record"].tolist() == [False, True]


def test_beating_our_own_short_runs_is_said_to_be_no_record(tmp_path):
    text = report([run("a", "i", 95, reference=100, reference_source="computed")], tmp_path).text
    assert "New best" not in text
    assert "i (95 against 100). That is no record" in text
    assert "Quaylab's own short runs on 1 instance" in text


def test_reported_values_and_departures_are_marked_in_every_table(tmp_path):
    rows = sweep("old", [1] * 6, status="reported", bound=1, details={"nodes": 3})
    rows += sweep("new", [2] * 6, bound=0, details={"departures": ["dive", "polish"]})
    page = report(rows, tmp_path, campaigns=[{"baseline": "new"}])
    assert "old is best over 6 instances" in page.text
    assert page.table("berth-summary").loc["old", ["proven", "evidence"]].tolist() == [0, "reported"]
    assert page.table("berth-best-plans")["config"].unique().tolist() == ["new"]
    texts = [path.read_text(encoding="utf-8") for path in tmp_path.glob("tables/berth-*.md")]
    with_old, with_new = ([text for text in texts if f"| {name}" in text] for name in ("old", "new"))
    assert min(len(with_old), len(with_new)) >= 6
    assert all("old (reported)" in text and "never a proof" in text for text in with_old)
    assert all("new §" in text and "dive, polish in new" in text for text in with_new)


def test_names_sort_as_people_count():
    names = ["a x=-1", "a x=0.25", "a x=0.5", "f2x3", "F2x10", "f10x1", "r1.2", "r1.10"]
    assert natural_order(reversed(names)) == names


@pytest.mark.parametrize(
    ("values", "form"),
    [([1409, 12], ".0f"), ([1306.87, 1409], ".2f"), ([123456.5], ".1f"), ([1 / 3], ".6f"), ([2e-7], ".6g")],
)
def test_digits_follow_the_data(values, form):
    assert value_format(pd.Series(values)) == form


def test_a_mean_of_whole_numbers_has_two_decimals_at_most():
    assert [mean_format(pd.Series([mean]), ".0f") for mean in (4 / 3, 1.5, 2)] == [".2f", ".1f", ".0f"]


@pytest.mark.parametrize(("sense", "side"), [("min", 1), ("max", -1)])
def test_a_published_value_beyond_a_published_proof_is_told(sense, side):
    proofs = [{"objective": side * 100, "starred": True}, {"objective": side * 50, "bound": side * 60}] * 2
    papers = [printed("Lee", proofs[:3]), printed("Kim", [side * 95, None, side * 100])]
    ours = sweep("ours", [side * 200] * 3, sense=sense)
    told = list(contradictions(analysed(ours, pd.concat(papers).assign(sense=sense)).runs))
    assert len(told) == 2
    assert f"i0, the published value of {side * 95} for Kim lies beyond the published optimum" in told[0]
    assert f"i1, the published value of {side * 50} for Lee lies beyond the published bound" in told[1]


@pytest.mark.parametrize(("sense", "side"), [("min", 1), ("max", -1)])
def test_a_reported_value_neither_wins_nor_contradicts_by_its_rounding(sense, side):
    exact, shown = [12.354, 20.126, 30.004], [12.35, 20.13, 29.98]
    rows = [
        run(config, f"i{at}", side * value, bound=side * value, status=status, sense=sense)
        for config, status, values in (("ours", "optimal", exact), ("old", "reported", shown))
        for at, value in enumerate(values)
    ]
    analysis = analysed(rows, baseline="old")
    assert analysis.versus.loc[0, ["wins", "ties", "losses"]].tolist() == [0, 2, 1]
    assert analysis.runs["beyond_bound"].tolist() == [False] * 5 + [True]
    assert [line[:6] for line in audit.contradictions(analysis.own_runs)] == ["On i2,"]


def test_a_problem_with_both_senses_is_refused(tmp_path):
    with pytest.raises(InputError, match="berth is minimised in one folder and maximised in another"):
        report([run("one", "i0", 1), run("other", "i1", 1, sense="max")], tmp_path)
