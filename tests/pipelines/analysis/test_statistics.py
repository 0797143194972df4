import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pipelines.analysis.statistics import critical_difference, fewest_instances, friedman, holm, wilcoxon


def test_wilcoxon_matches_darwins_maize():
    """Fisher (1935) gives these differences in height; their rank sums are 96 and 24."""
    differences = [6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75]
    test = wilcoxon(np.zeros(15), differences)
    assert (test.wins, test.losses, test.ties) == (13, 2, 0)
    assert test.p == pytest.approx(0.04126, abs=5e-6)
    assert test.effect == pytest.approx((96 - 24) / 120)


def test_a_clean_sweep_is_as_likely_as_all_heads_or_all_tails():
    test = wilcoxon([1, 1, 1, 1, 1, 1, 7], [2, 3, 4, 5, 6, 7, 7])
    assert (test.p, test.effect, test.ties) == (2 / 2**6, 1, 1)
    assert wilcoxon([2, 3, 4], [1, 1, 1]).effect == -1


def test_tied_differences_get_the_p_of_counting_every_choice_of_signs():
    differences, ranks = [1, 1, -1, 2, 2, -3, 4, 4], np.array([2, 2, 2, 4.5, 4.5, 6, 7.5, 7.5])
    sums = np.array([ranks @ signs for signs in itertools.product((-1, 1), repeat=8)])
    assert wilcoxon(np.zeros(8), differences).p == np.mean(abs(sums) >= ranks @ np.sign(differences))


def test_a_large_sample_agrees_with_scipy():
    first, second = np.random.default_rng(0).integers(0, 12, (2, 200))
    assert wilcoxon(first, second).p == pytest.approx(stats.wilcoxon(first, second).pvalue)


def test_rounding_noise_is_a_tie_and_a_missing_value_is_refused():
    assert wilcoxon([0.1 + 0.2] * 9, [0.3] * 9).p == 1
    with pytest.raises(ValueError, match="penalty"):
        wilcoxon([1, np.nan], [2, 3])


def test_holm_steps_down_and_never_falls():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.01, 0.5], family=10) == pytest.approx([0.1, 1])


def test_the_fewest_instances_are_those_whose_sweep_is_just_significant():
    assert [fewest_instances(pairs) for pairs in (1, 3, 190)] == [6, 7, 13]


def test_friedman_on_a_unanimous_order_reaches_its_maximum():
    test = friedman(pd.DataFrame([[1, 5, 9]] * 4))
    assert (test.statistic, test.freedom) == (4 * 2, 2)
    assert test.p == pytest.approx(np.exp(-8 / 2))


def test_friedman_corrects_for_ties():
    # Centred ranks are (-1, 0, 1) and (-0.5, -0.5, 1): their sums square to 6.5, and they themselves to 3.5.
    assert friedman(pd.DataFrame([[1, 2, 3], [1, 1, 3]])).statistic == pytest.approx(2 * 6.5 / 3.5)


def test_friedman_finds_nothing_where_all_tie():
    assert friedman(pd.DataFrame([[3, 3, 3], [5, 5, 5]])).p == 1


@pytest.mark.parametrize(("algorithms", "q"), [(2, 1.960), (3, 2.343), (4, 2.569), (10, 3.164)])
def test_the_critical_difference_uses_the_values_of_demsars_table_5(algorithms, q):
    expected = q * (algorithms * (algorithms + 1) / (6 * 14)) ** 0.5
    assert critical_difference(algorithms, 14) == pytest.approx(expected, rel=5e-4)
