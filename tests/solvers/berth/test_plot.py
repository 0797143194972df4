from io import BytesIO

import pytest

from solvers.berth import PROBLEM

SHIPS = [{"id": r"$\oops$", "arrival": 0, "handling": 10}, {"id": "Boreal", "arrival": 2, "handling": 10}]


def drawn(second_start, **fields):
    visits = [
        {"ship": ship["id"], "berth": "1", "start": at}
        for ship, at in zip(SHIPS, (0, second_start), strict=True)
    ]
    figure = PROBLEM.plot(PROBLEM.instance({"berths": 2, "ships": SHIPS} | fields), {"visits": visits})
    figure.savefig(BytesIO(), format="png", dpi=30)
    return figure


def test_the_chart_has_a_named_bar_over_each_visit_and_the_objective():
    (axes,) = drawn(10).axes
    bars = [path.get_extents() for path in axes.collections[0].get_paths()]
    assert [(bar.x0, bar.x1) for bar in bars] == [(0, 10), (10, 20)]
    assert axes.texts[1].get_text() == "Boreal"
    assert axes.get_title("left").endswith("service time 28")


@pytest.mark.parametrize("fields", [{}, {"clock": {"origin": "2027-03-14T00:00", "minutes": 30}}])
def test_a_broken_plan_is_drawn_with_its_fault(fields):
    figure = drawn(5, **fields)
    assert "breaks overlap" in figure.axes[0].get_title("left")
    assert "breaks a rule" in [text.get_text() for text in figure.legends[0].texts]
