import numpy as np
import pytest

from solvers.core.problem import Problem
from tests.pipelines.made_up import report, run, sweep

pytestmark = pytest.mark.usefixtures("undrawn")


def lines(figure):
    """Each curve of a figure's first panel, as a function of x, by its name in the legend."""
    axes = figure.axes[0]
    names = [text.get_text() for text in axes.get_legend().get_texts()]

    def steps(line):
        return lambda x: line.get_ydata()[np.searchsorted(line.get_xdata(), x, "right") - 1]

    return dict(zip(names, map(steps, axes.lines), strict=True))


@pytest.mark.parametrize(
    ("rows", "sentences"),
    [
        ([], ["No run has finished yet"]),
        ([run("a", "i", 5)], ["nothing to compare it with", "only one configuration"]),
        ([run("a", "i", 5), run("b", "i", 6)], ["One instance is too thin", "there is only one instance"]),
        (
            sweep("a", [5, 0]) + sweep("b", [5, 0]) + sweep("c", [5, 0]),
            ["a, b and c tie", "It is 0 on 1 instance"],
        ),
        (
            sweep("a", [None] * 2) + sweep("b", [None] * 2),
            ["No run gave a plan", "4 runs failed", "Left out"],
        ),
        (
            sweep("a", [1, 2]) + sweep("b", [None] * 2),
            ["b, with no plan at all", "since every run failed: b"],
        ),
        ([run("a", "i", status="declined", message="too big")], ["declined the instance", "too big"]),
        ([run("a", "i", status="infeasible"), run("a", "j", 1)], ["Proven infeasible"]),
        ([run("a", "i", 1, seconds=0.0, time_limit=None, problem="future")], ["does not know the problem"]),
    ],
    ids=[
        "no runs",
        "one run",
        "one instance",
        "ties",
        "failures",
        "one fails",
        "declined",
        "infeasible",
        "bare",
    ],
)
def test_a_thin_campaign_says_what_it_left_out(rows, sentences, tmp_path):
    page = report(rows, tmp_path)
    assert [sentence for sentence in sentences if sentence not in page.text] == []
    assert "nan" not in page.text.replace("%", " ").split()


def test_what_needs_attention_comes_before_the_tables(tmp_path):
    rows = [
        run("a", "record", 95, reference=100, reference_bound=90, reference_source="Lee 2020"),
        run("b", "record", status="invalid", message="ships overlap", host="other", version="2.0"),
        run("a", "proven", 45, reference=50, reference_bound=50),
        run("b", "proven", 50, reference=50, reference_bound=50, time_limit=60.0),
    ]
    opening = report(rows, tmp_path, notices=["3 files are missing."]).text.split("Summary by configuration")[
        0
    ]
    for sentence in (
        "New best value on record: 95 by a",
        "beats the reference's proven optimum of 50",
        "ships overlap",
        "2 different machines",
        "different versions",
        "different time limits: 10 s and 60 s",
        "3 files are missing.",
        "the best known value from Lee 2020 on 1 instance",
    ):
        assert sentence in opening


def test_the_tables_hold_the_figures_that_the_runs_give(tmp_path):
    rows = [run("a", "i", value, seed=seed, reference=100) for seed, value in enumerate([100, 110, 120])]
    rows += [run("b", "i", value, seed=seed, reference=100) for seed, value in enumerate([105, None])]
    page = report(rows, tmp_path)
    row = page.table("berth-by-instance").loc["i"]
    assert row[["a: best", "a: mean", "a: sd", "b: mean", "b: failed"]].tolist() == [100, 110, 10, 105, 1]
    summary = page.table("berth-summary")
    assert summary.loc["a", ["hits", "mean_gap", "worst_gap", "mean_rank"]].tolist() == [1, 10, 20, 1]
    assert summary.at["b", "primal_integral"] == pytest.approx((1 + 9 * 5 / 105 + 10) / 2)
    # The lower mean that leaves out a failure is marked, and is not the one that stands out.
    text = (tmp_path / "tables/berth-by-instance.md").read_text()
    assert "| **100** | **110** | 10 | 10.00 | 1 | 105 | 105† | 5.00† |" in text


def test_one_configuration_that_declines_does_not_hide_the_others(tmp_path):
    exact = sweep("exact", [100]) + sweep("exact", [None] * 8, status="declined")[1:]
    page = report(exact + sweep("a", [101] * 8) + sweep("b", [102] * 8), tmp_path)
    assert "compared on the 1 instance that they share. That leaves out 7" in page.text
    assert "a is best over 8 instances" in page.text


def test_exact_methods_that_agree_are_tested_on_time(tmp_path):
    page = report(sweep("slow", [5] * 6, seconds=8.0) + sweep("quick", [5] * 6, seconds=2.0), tmp_path)
    pair = page.table("berth-time-pairwise").loc["quick"]
    assert pair[["second", "wins", "holm_p", "significant"]].tolist() == ["slow", 6, 2 / 2**6, "yes"]
    assert "berth-time-critical-difference" in page.figures


def test_a_run_that_missed_the_target_is_censored(tmp_path, undrawn):
    rows = [run("a", "i", value, seed=seed, seconds=seed + 1.0) for seed, value in enumerate([5, 9, 9, None])]
    page = report(rows, tmp_path)
    assert lines(undrawn["berth-time-to-reference"])["a"](1e9) == 25
    row = page.table("berth-time-to-target").loc["a"]
    assert (row["reference_reached"], row["reference_censored"]) == (1, 3)
    assert np.isnan(row["reference_median_seconds"])


def test_a_profile_counts_the_instances_within_each_factor_of_the_best(tmp_path, undrawn):
    times = {"a": [1, 1, 6, 1], "b": [2, 4, 2, None]}
    rows = [
        run(config, f"i{index}", time and 7, seconds=time or 0.01)
        for config in times
        for index, time in enumerate(times[config])
    ]
    report(rows, tmp_path)
    curves = lines(undrawn["berth-profile-time"])
    assert [curves["a"](factor) for factor in (1, 2.9, 3)] == [75, 75, 100]
    assert [curves["b"](factor) for factor in (1, 2, 4, 99)] == [25, 50, 75, 75]


def test_a_profile_of_objectives_survives_a_best_of_zero(tmp_path, undrawn):
    report(sweep("a", [0, 10]) + sweep("b", [2, 15]), tmp_path)
    curves = lines(undrawn["berth-profile-objective"])
    assert [curves["b"](factor) for factor in (1, 1.5, 3)] == [0, 50, 100]


def test_convergence_starts_once_every_run_has_a_plan_and_spans_the_seeds(tmp_path, undrawn):
    traces = [(1, 150), (4, 100)], [(2, 110)]
    rows = [
        run("a", "i", trace[-1][1], seed=seed, trace=trace, seconds=8.0) for seed, trace in enumerate(traces)
    ]
    report([*rows, run("a", "i", seed=2)], tmp_path)
    figure = undrawn["berth-convergence"]
    assert [lines(figure)["a †"](time) for time in (3, 6)] == [30, 5]
    assert figure.axes[0].lines[0].get_xdata()[0] == pytest.approx(2)
    assert set(figure.axes[0].collections[0].get_paths()[0].vertices[:, 1]) == {0, 10, 50}


def test_a_configuration_looks_the_same_in_every_figure_and_unlike_the_others(tmp_path, undrawn):
    rows = [run(f"c{place}", f"i{size}", 120 - place, size=size) for size in (1, 2) for place in range(20)]
    report(rows, tmp_path)
    looks = {
        (text.get_text(), line.get_color(), str(line._unscaled_dash_pattern), line.get_marker())
        for figure in undrawn.values()
        for axes in figure.axes
        if (legend := axes.get_legend())
        for text, line in zip(legend.get_texts(), legend.legend_handles, strict=True)
        if "others" not in text.get_text()
    }
    assert len(looks) == len({look[2:] for look in looks}) == 20
    assert "berth-time-against-size" in undrawn


def test_a_heat_map_puts_each_mean_at_its_parameters(tmp_path, undrawn):
    points = [{"sigma": sigma, "mu": mu} for sigma in (10, 2) for mu in (1, 3, 5)]
    rows = [
        run(str(p), "i", 100 + p["sigma"] * p["mu"], entry="ranking", grid=p, reference=100) for p in points
    ]
    report(rows, tmp_path)
    axes = undrawn["berth-grid-ranking-sigma-mu"].axes[0]
    assert axes.collections[0].get_array().tolist() == [[2, 6, 10], [10, 30, 50]]
    assert [text.get_text() for text in axes.get_yticklabels()] == ["2", "10"]
    assert (axes.get_ylabel(), axes.get_xlabel()) == ("sigma", "mu")


def test_methods_that_give_only_bounds_are_compared_as_bounds(tmp_path):
    rows = sweep("plans", [100] * 7)
    for config, bound in (("weak", 80), ("strong", 98)):
        rows += sweep(config, [None] * 7, status="unknown", bound=bound, details={"columns": {"kept": bound}})
    page = report(rows, tmp_path)
    assert "strong is tightest over 7 instances, with a mean gap of 2%" in page.text
    assert page.table("berth-bounds")["mean_gap"].to_dict() == {"strong": 2, "weak": 20}
    assert page.table("berth-summary")["failed"].sum() == 0
    assert page.table("berth-details")["columns.kept"].to_dict() == {"weak": 80, "strong": 98}


def test_the_front_joins_the_variants_of_an_instance(tmp_path, monkeypatch):
    problem = Problem.without_code("berth", size_unit="ships", trade_off=("shifts", "instability"))
    monkeypatch.setattr("pipelines.store.instances.problems", lambda: {"berth": problem})
    points = [(0, 9), (2, 4), (3, 4), (5, 1), (6, 8), (2, 4)]
    rows = [
        run(
            "a",
            f"ship weight={index}",
            1,
            origin="9f3a",
            details=dict(zip(problem.trade_off, point, strict=True)),
        )
        for index, point in enumerate(points)
    ]
    page = report([*rows, run("a", "other", 1, details={"shifts": 7, "instability": 7})], tmp_path)
    front = page.table("berth-front")[list(problem.trade_off)]
    assert front.to_numpy().tolist() == [[7, 7], [0, 9], [2, 4], [5, 1]]
    assert front.index.tolist() == ["other", "ship", "ship", "ship"]
    assert "berth-front" in page.figures


def test_a_run_that_crashed_after_its_plan_is_named(tmp_path):
    rows = [run("sound", "i0", 5), run("shaky", "i0", 6, ending="error")]
    text = report(rows, tmp_path).text
    assert "1 run failed, having ended in an error: shaky (1)." in text
