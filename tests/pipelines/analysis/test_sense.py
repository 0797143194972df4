"""Negating a problem changes no gap, rank, winner or test."""

import random

import numpy as np
import pandas as pd
import pytest

from pipelines.analysis.convergence import gap_over_time, time_grid
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.profiles import mean_costs, performance_ratios
from pipelines.analysis.rows import by_instance
from pipelines.analysis.scoring import score
from pipelines.report.sections.opening import findings
from pipelines.report.sections.profiles import targets_of
from tests.pipelines.made_up import frame, printed, results, run

SIGNED = ("objective", "bound", "reference", "reference_bound", "target")


def analysed(seed, side):
    """A random campaign, with optima above, at and below zero, or with `side` -1 its mirror image."""
    chance, sense, rows = random.Random(seed), "min" if side == 1 else "max", []
    optima = [0, 3, -40, *(chance.randint(-200, 200) for _ in range(5))]
    for index, optimum in enumerate(optima):
        about = {"group": f"g{index % 2}", "target": optimum + 4}
        if chance.random() < 0.5:
            about |= {"reference": optimum + 1, "reference_bound": optimum - 1, "reference_source": "Lee"}
        for place, config in enumerate("abc"):
            for run_seed in range(2):
                value = None if chance.random() < 0.1 else optimum + chance.randint(0, 3 + 4 * place)
                fields = about | {"bound": optimum - chance.randint(0, 5)}
                fields = {key: side * item if key in SIGNED else item for key, item in fields.items()}
                if value is not None:
                    fields |= {
                        "objective": side * value,
                        "status": "reported" if config == "c" else "feasible",
                    }
                    fields["trace"] = [(chance.random() / 2, side * (value + 30)), (0.9, side * value)]
                rows.append(run(config, f"i{index}", seed=run_seed, sense=sense, **fields))
    paper = [{"objective": side * (v + 2.5), "best": side * (v + chance.randint(-3, 2))} for v in optima]
    made = results(rows)
    return ProblemAnalysis.of(made.runs, made.traces, printed("paper", paper, sense=sense), "paper")


@pytest.mark.parametrize("seed", range(3))
def test_negating_a_problem_changes_nothing_but_signs(seed):
    least, most = analysed(seed, 1), analysed(seed, -1)
    same = ["gap", "bound_gap", "hit", "record", "beyond_bound", "source", "primal_integral"]
    pd.testing.assert_frame_equal(least.runs[same], most.runs[same])
    assert least.runs["gap_reference"].equals(0.0 - most.runs["gap_reference"])
    for one, other in ((least.plans, most.plans), (least.bounds, most.bounds)):
        pd.testing.assert_series_equal(one.ranks, other.ranks)
        pd.testing.assert_frame_equal(one.pairs, other.pairs)
        assert one.friedman == other.friedman
    pd.testing.assert_frame_equal(least.versus, most.versus)
    said = [
        text.removeprefix("The objective is maximised, so a gap is a shortfall. ") for text in findings(most)
    ]
    assert findings(least) == said

    def curves(analysis):
        runs = analysis.timed.runs
        times = time_grid(analysis.traces, runs)
        yield gap_over_time(analysis.traces, runs[runs["config"] == "a"], times).mean_gap
        yield performance_ratios(mean_costs(runs))
        yield from (target.times for target in targets_of(analysis, analysis.timed))

    for one, other in zip(curves(least), curves(most), strict=True):
        np.testing.assert_allclose(one, other)
    one, other = by_instance(least.runs), by_instance(most.runs)
    for measure in one.columns.unique(0):
        flipped = measure in ("best", "mean", "worst", "bound")
        pd.testing.assert_frame_equal(one[measure], -other[measure] if flipped else other[measure])


def test_when_maximising_the_higher_value_is_best():
    scored = score(frame([run("a", "i", 200, sense="max", bound=220), run("b", "i", 150, sense="max")]))
    assert (scored["gap"].tolist(), scored["bound_gap"][0]) == ([0, 25], 10)
    assert performance_ratios(mean_costs(scored)).loc["i"].tolist() == [1, 1.25]
