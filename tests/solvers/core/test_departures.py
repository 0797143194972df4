import pytest

from solvers.berth import PROBLEM
from solvers.core.departures import departures
from solvers.core.registry import get_problem
from solvers.core.run import solve
from solvers.core.search import Budget
from tests.solvers.berth.cases import martin


@pytest.mark.parametrize(
    ("problem", "method", "settings", "names"),
    [
        ("berth", "atp-lp", {"population": 20}, []),
        ("berth", "atp-lp", {"dive": 7}, ["dive"]),
        ("berth", "atp-lp", {"operators": "exchange", "dive": 40}, ["dive", "first_columns", "operators"]),
        ("berth", "atp-lp", {"operators": "exchange", "first_columns": "random"}, ["operators"]),
        ("berth", "mip-scheduling", {"warm_start": "brkga", "fix_berths": True}, []),
        ("berth", "mip-scheduling", {"warm_start": "auto"}, ["warm_start"]),
        ("bacap", "column-ranking", {"upper_bound": "auto"}, ["upper_bound"]),
        ("routing", "relax-and-fix", {"strategy": "D", "construct": True}, []),
        ("routing", "relax-and-fix", {"polish": "voyages"}, ["polish", "strengthen"]),
    ],
)
def test_improvements_are_named_and_the_papers_own_settings_are_not(problem, method, settings, names):
    assert departures(get_problem(problem).method(method).parameters(settings)) == names


def test_a_run_that_is_declined_still_lists_its_departures():
    tidal = PROBLEM.instance(martin().to_dict() | {"buffer": 1})
    result = solve(tidal, "mip-packing", {"strengthen": True}, budget=Budget())
    assert (result.status, result.details) == ("declined", {"departures": ["strengthen"]})
