"""Fit, pinned ships, closures, tides and the buffer, in the checker and in the methods."""

import math

import pytest

import quaylab
from solvers.berth import PROBLEM
from solvers.berth.methods.auto import relaxation
from solvers.berth.methods.auto.annealing import Annealer
from solvers.berth.methods.auto.arc_flow import solve_arc_flow
from solvers.berth.methods.auto.beam import Beam
from solvers.berth.methods.auto.completion_bounds import completion_bounds_of
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.multipliers import guess_multipliers
from solvers.berth.methods.auto.port_rules import scaled_instance
from solvers.berth.methods.common.clashes import proven_infeasible
from solvers.core.search import Budget, Search
from tests.solvers.berth.port_cases import drawn, optimum, retimed

pytestmark = pytest.mark.xdist_group("berth")

PORT = {
    "problem": "berth",
    "buffer": 1,
    "tides": [[4, 7], [16, 19], [29, 32]],
    "berths": [
        {"id": "North", "length": 400, "depth": 15.5, "cargo": ["grain"], "closures": [[40, 52]]},
        {"id": "South", "length": 250},
    ],
    "ships": [
        {
            "id": "Aurora",
            "arrival": 0,
            "handling": 9,
            "length": 289.9,
            "draft": 14.2,
            "cargo": "grain",
            "tide": "out",
        },
        {"id": "Boreal", "arrival": 0, "handling": 6, "berth": "South", "start": 2},
        {"id": "Cirrus", "arrival": 0, "handling": 4},
    ],
}
VALID = {"Aurora": ("North", 0), "Boreal": ("South", 2), "Cirrus": ("South", 9)}


def port(**ships):
    return PORT | {"ships": [ship | ships.get(ship["id"], {}) for ship in PORT["ships"]]}


def verdict(instance=PORT, **changed):
    visits = [
        {"ship": ship, "berth": berth, "start": start} for ship, (berth, start) in (VALID | changed).items()
    ]
    return quaylab.check(instance, {"visits": visits})


def test_service_counts_until_the_tide_lets_a_ship_leave():
    assert verdict().feasible
    assert verdict().details == {"service": 16 + 8 + 13, "waiting": 0 + 2 + 9}


@pytest.mark.parametrize(
    ("rule", "instance", "changed"),
    [
        ("fit", PORT, {"Aurora": ("South", 14)}),
        ("fit", port(Aurora={"draft": 15.6}), {}),
        ("fit", port(Aurora={"cargo": ["grain", "salt"]}), {}),
        ("pinned", PORT, {"Boreal": ("South", 1)}),
        ("pinned", port(Cirrus={"berth": "North"}), {}),
        ("closure", PORT, {"Cirrus": ("North", 37)}),
        ("tide", port(Aurora={"tide": "both"}), {}),
        ("tide", PORT, {"Aurora": ("North", 24)}),
        ("overlap", PORT, {"Cirrus": ("South", 8)}),
        ("overlap", PORT, {"Cirrus": ("North", 10)}),
        ("deadline", port(Aurora={"deadline": 15}), {}),
        ("now", PORT | {"now": 3}, {}),
    ],
)
def test_breaking_a_plan_in_one_place_is_caught_under_that_rule(rule, instance, changed):
    assert [violation.rule for violation in verdict(instance, **changed).violations] == [rule]


def test_the_ends_of_closures_windows_and_buffers_are_allowed():
    for changed in ({"Cirrus": ("North", 36)}, {"Cirrus": ("North", 52)}, {"Cirrus": ("North", 17)}):
        assert verdict(**changed).feasible
    assert verdict(port(Aurora={"tide": "both"}), Aurora=("North", 7)).feasible


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (port(Cirrus={"berth": "Nort"}), "did you mean|choose from"),
        (PORT | {"tides": None}, "Aurora.*needs the tide"),
        (PORT | {"tides": [[7, 4]]}, r"tides\[0\].*before it begins"),
    ],
)
def test_a_rule_that_is_stated_wrongly_is_refused(instance, words):
    with pytest.raises(quaylab.InputError, match=words):
        quaylab.read(instance)


@pytest.mark.parametrize("first", range(0, 240, 40))
def test_auto_is_exact_in_any_unit_and_fcfs_is_valid(first):
    for seed in range(first, first + 40):
        instance = drawn(seed)
        least = optimum(instance)
        for factor, origin in ((1, 0), (60, 1_000_003)):
            result = quaylab.solve(retimed(instance, factor, origin), iterations=5000, seed=seed)
            assert result.status == ("optimal" if least < math.inf else "infeasible"), seed
            assert least == math.inf or result.objective == pytest.approx(factor * least), seed
            assert "costed" not in (result.message or ""), seed
        quick = quaylab.solve(instance, "fcfs")
        assert quick.status in ("feasible", "unknown") or (quick.status, least) == ("infeasible", math.inf)
        assert "costed" not in (quick.message or ""), seed


def relaxed(seed):
    """The optimum, an incumbent that has no plan, and converged multipliers. None for a trivial port."""
    instance = drawn(seed)
    if proven_infeasible(instance, Search(Budget())) or all(ship.fixed for ship in instance.ships):
        return None
    port = scaled_instance(instance)
    dispatched, incumbent = (Incumbent(instance, port, Search(Budget())) for _ in range(2))
    annealer = Annealer(dispatched)
    annealer.dispatch()
    bound = relaxation.Relaxation(
        incumbent, guess_multipliers(port, annealer.current()), annealer.current().starts
    )
    bound.tighten(batches=3, until=1.0)
    return optimum(instance), incumbent, bound


@pytest.mark.parametrize("cells", [40, 2, 1])
def test_the_beam_alone_finds_the_optimum_on_any_grid(cells, monkeypatch):
    monkeypatch.setattr(relaxation, "_FIRST_CELLS_PER_VISIT", cells)
    for least, incumbent, bound in filter(None, map(relaxed, range(300, 380))):
        assert incumbent.search.lower_bound <= least + 1e-6
        if least < math.inf:
            limit = (least - incumbent.port.offset) / incumbent.port.scale + 1e-6
            Beam(incumbent, completion_bounds_of(bound, max(0, limit - bound.value)), 2000, limit).run()
            assert incumbent.search.upper_bound == pytest.approx(least)


def test_fixing_keeps_an_optimum_at_the_tightest_cutoff():
    for least, incumbent, bound in filter(None, map(relaxed, range(400, 480))):
        if least < math.inf:
            port, fresh = incumbent.port, Incumbent(incumbent._instance, incumbent.port, Search(Budget()))
            incumbent.schedule = Annealer(fresh).current()
            incumbent.cost = round((least - port.offset) / port.scale) + 1
            solve_arc_flow(fresh, bound.arcs(10**5), fresh.search.part())
            assert fresh.search.upper_bound == pytest.approx(least)


@pytest.mark.parametrize(
    ("instance", "named", "rules"),
    [
        (port(Aurora={"length": 401}), ["Aurora"], ["fit"]),
        (port(Aurora={"deadline": 15}), ["Aurora"], ["deadline", "tide"]),
        (port(Cirrus={"berth": "South", "start": 8}), ["Boreal", "Cirrus"], ["pinned", "overlap"]),
        (
            port(Aurora={"deadline": 19}, Cirrus={"length": 300, "handling": 10, "deadline": 20}),
            ["Aurora", "Cirrus"],
            ["deadline", "fit", "overlap"],
        ),
    ],
)
def test_with_no_plan_the_ships_and_rules_that_clash_are_named(instance, named, rules):
    result = quaylab.solve(instance, iterations=5000)
    assert result.status == "infeasible"
    assert [name for name in VALID if name in result.message] == named
    assert all(f"{rule} (" in result.message for rule in rules)
    assert "closure" not in result.message


@pytest.mark.parametrize("method", [name for name in PROBLEM.methods if name not in ("auto", "fcfs")])
def test_a_papers_method_keeps_to_fit_and_declines_the_rest_by_name(method):
    declined = quaylab.solve(PORT, method, iterations=3)
    assert declined.status == "declined"
    assert "pinned starts, closures, tides, a buffer" in declined.message
    stated = port(Aurora={"tide": None}, Boreal={"start": None}) | {"buffer": None, "now": 1}
    stated["berths"] = [berth | {"closures": None} for berth in PORT["berths"]]
    result = quaylab.solve(stated, method, iterations=50)
    assert result.objective == optimum(quaylab.read(stated))


@pytest.mark.parametrize("seed", range(5))
def test_a_generated_port_has_every_rule_and_a_plan(seed):
    instance = quaylab.generate("berth", family="port", ships=150, berths=30, seed=seed)
    assert any(ship.fixed for ship in instance.ships)
    assert any(ship.tide for ship in instance.ships)
    assert any(berth.closures for berth in instance.berths)
    assert quaylab.solve(instance, "fcfs").status == "feasible"
