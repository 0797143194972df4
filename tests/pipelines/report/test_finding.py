import pytest

from pipelines.analysis.comparison import MOST_SHOWN, compare
from pipelines.analysis.scoring import score
from pipelines.report.finding import finding
from tests.pipelines.made_up import frame, run, sweep


def compared(*sweeps):
    return compare(score(frame([row for rows in sweeps for row in rows])))


def said(*sweeps):
    return " ".join(finding(compared(*sweeps)))


def test_a_clear_winner_is_named_with_its_margin_and_its_test():
    text = said(sweep("poor", [110] * 8), sweep("good", [100] * 8))
    assert text.startswith("good is best over 8 instances, with a mean gap of 0%.")
    assert "poor, with a mean gap of 10%" in text
    assert "is significant (Wilcoxon's test, p = 0.00781, effect size 1.00)" in text


def test_many_seeds_on_few_instances_are_too_thin():
    sweeps = [
        sweep(name, [value] * 5, seed=seed) for name, value in (("a", 1), ("b", 2)) for seed in range(30)
    ]
    assert "too thin" in said(*sweeps)
    assert "significant" not in said(*sweeps)


def test_an_even_contest_is_not_significant():
    assert "is not significant" in said(
        sweep("a", [100, 102] * 5 + [100]), sweep("b", [102, 100] * 5 + [101])
    )


def test_holms_correction_withholds_what_one_test_alone_would_grant():
    pairs = compared(*(sweep(name, [value] * 6) for name, value in zip("abc", (1, 2, 3), strict=True))).pairs
    assert pairs["p"].tolist() == [2 / 64] * 3
    assert pairs["holm_p"].tolist() == [3 * 2 / 64] * 3
    assert not pairs["significant"].any()


def test_failing_on_the_hard_instances_does_not_win():
    sweeps = sweep("fragile", [100, None, None]), sweep("steady", [105] * 3, reference=100)
    assert compared(*sweeps).configs == ["steady", "fragile"]
    assert "leaving out 2 runs that gave no plan" in said(*sweeps)


def test_one_failed_seed_ranks_behind_any_plans():
    lucky = [run("lucky", "i", 1 if seed else None, seed=seed) for seed in range(50)]
    assert compared(lucky, [run("poor", "i", 1e6)]).configs == ["poor", "lucky"]


def test_ties_in_quality_are_settled_by_time():
    text = said(sweep("slow", [5] * 7, seconds=8.0), sweep("quick", [5] * 7, seconds=2.0))
    assert text.startswith("slow and quick tie")
    assert "quick ranks first on time, with a shifted geometric mean of 2 s against 8 s" in text
    assert "is significant" in text


def test_a_tie_says_who_also_proves_its_plans():
    text = said(sweep("greedy", [5, 6]), sweep("exact", [5, 6], status="optimal", seconds=4.0))
    assert "100% of the runs of exact end with a proof, against 0% for greedy" in text


def test_ties_in_everything_name_no_winner():
    text = said(sweep("a", [0.3] * 7), sweep("b", [0.1 + 0.2] * 7, seconds=1.01))
    assert "about the same time" in text
    assert "best" not in text


def test_equal_mean_ranks_name_no_winner():
    assert said(sweep("a", [1, 2]), sweep("b", [2, 1])).startswith("No configuration leads")


def test_a_lower_mean_gap_than_the_leaders_is_pointed_out():
    text = said(sweep("often", [100, 100, 190]), sweep("even", [101, 101, 100]))
    assert text.startswith("often has the best mean rank")
    assert "even has the lowest mean gap, 0.667%" in text


def test_bars_join_only_those_that_the_tests_cannot_tell_apart():
    best, pair = sweep("best", [1] * 10), (sweep("b", [2, 3] * 5), sweep("c", [3, 2] * 5))
    assert compared(best, *pair, sweep("worst", [9] * 10)).cliques() == [(1, 2)]


def test_a_large_grid_is_corrected_for_all_its_pairs():
    comparison = compared(*(sweep(f"c{place}", [100 + place] * 20) for place in range(40)))
    assert len(comparison.shown) == MOST_SHOWN
    assert comparison.pairs.at[("c0", "c39"), "holm_p"] == pytest.approx(780 * 2 / 2**20)
