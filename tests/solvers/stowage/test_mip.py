import pytest

from solvers.core.run import solve
from solvers.core.search import Budget
from solvers.io.instances import read_instance
from tests.solvers.stowage.cases import generated, optimum, tiny, voyage


@pytest.mark.parametrize("seed", range(4, 16))
def test_it_agrees_with_exhaustive_search(seed):
    result = solve(tiny(seed), "mip", budget=Budget())
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(tiny(seed))))


@pytest.mark.parametrize(
    ("name", "proven"),
    [("N4_R6_C2_Seed2", 0), ("N6_R6_C2_Seed1", 0), ("N6_R6_C2_Seed2", 1), ("N6_R8_C2_Seed1", 4)],
)
def test_it_agrees_with_the_published_optima(public, name, proven):
    result = solve(read_instance(public / "parreno-small" / f"{name}.txt"), "mip", budget=Budget())
    assert (result.status, result.objective) == ("optimal", proven)


@pytest.mark.parametrize(("weights", "cost"), [({"shifts": 1}, 0), ({"instability": 1}, 6)])
def test_a_voyage_without_cargo(weights, cost):
    result = solve(voyage([[0] * 3] * 3, **weights), "mip", budget=Budget())
    assert (result.status, result.objective) == ("optimal", cost)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [(generated(weights={"instability": 1}), "7^50 height profiles"), (generated(ports=30), "columns")],
)
def test_it_declines_the_papers_ship_with_the_reason(instance, reason):
    result = solve(instance, "mip", budget=Budget())
    assert result.status == "declined"
    assert reason in result.message
