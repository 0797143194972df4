import math

import numpy as np
import pytest

from solvers.berth import PROBLEM
from solvers.berth.arrays import port_of
from solvers.berth.methods.auto.annealing import Annealer
from solvers.berth.methods.auto.arc_flow import solve_arc_flow
from solvers.berth.methods.auto.beam import Beam
from solvers.berth.methods.auto.completion_bounds import completion_bounds_of
from solvers.berth.methods.auto.dive import dive
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.multipliers import guess_multipliers
from solvers.berth.methods.auto.port_rules import scaled_instance
from solvers.berth.methods.auto.relaxation import Relaxation
from solvers.berth.methods.auto.scaled import scaled
from solvers.core.search import Budget, Search
from tests.solvers.berth.cases import optimum, tiny


def begun(instance):
    """An incumbent no better than a dispatching rule's plan, and multipliers that have converged."""
    incumbent = Incumbent(instance, scaled_instance(instance), Search(Budget()))
    annealer = Annealer(incumbent)
    annealer.dispatch()
    relaxation = Relaxation(
        incumbent, guess_multipliers(incumbent.port, annealer.current()), annealer.current().starts
    )
    relaxation.tighten(batches=200, until=1.0)
    return incumbent, relaxation


def beam(incumbent, relaxation, width):
    Beam(
        incumbent,
        completion_bounds_of(relaxation, max(0, incumbent.cutoff - relaxation.value)),
        width,
        incumbent.cutoff,
    ).run()
    return incumbent.search


def flow(incumbent, relaxation):
    if not incumbent.search.finished():
        solve_arc_flow(incumbent, relaxation.arcs(10**5), incumbent.search.part())
    return incumbent.search


@pytest.mark.parametrize("seed", range(25))
def test_fixing_by_reduced_cost_keeps_an_optimum_even_at_the_tightest_cutoff(seed):
    instance = tiny(seed, ships=6)
    incumbent, relaxation = begun(instance)
    port, least = incumbent.port, optimum(instance)
    fresh = Incumbent(instance, port, Search(Budget()))
    incumbent.schedule, incumbent.cost = (
        Annealer(fresh).current(),
        round((least - port.offset) / port.scale) + 1,
    )
    solve_arc_flow(fresh, relaxation.arcs(10**5), fresh.search.part())
    assert fresh.search.upper_bound == pytest.approx(least)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("width", [1, 3, 1000])
def test_a_beam_of_any_width_brackets_the_optimum_and_a_wide_one_proves_it(seed, width):
    instance = tiny(seed, ships=6)
    search = beam(*begun(instance), width)
    assert search.lower_bound - 1e-6 <= optimum(instance) <= search.upper_bound + 1e-6
    assert search.finished() or width < 1000


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "settings", [{"family": "barbosa", "ships": 14}, {"ships": 14, "berths": 3, "load": 2, "handling": 8}]
)
def test_the_beam_and_the_flow_model_prove_the_same_optimum(settings, seed):
    instance = PROBLEM.generate(settings, seed)
    one, other = beam(*begun(instance), 50_000), flow(*begun(instance))
    assert one.finished()
    assert other.finished()
    assert one.upper_bound == other.upper_bound == PROBLEM.check(instance, other.plan).objective


def test_a_dive_that_runs_late_reports_neither_a_late_plan_nor_a_proof():
    ships = [{"id": name, "arrival": 0, "handling": 5, "deadline": 9} for name in "ABC"]
    instance = PROBLEM.instance({"berths": 2, "ships": ships})
    incumbent = Incumbent(instance, scaled_instance(instance), Search(Budget()))
    schedule = dive(incumbent, np.zeros(3), Annealer(incumbent).current(), width=5, gap=1.0, until=1.0)
    assert sorted(incumbent.port.tick * schedule.starts) == [0, 0, 5]
    assert incumbent.search.plan is None
    assert not incumbent.search.finished()


def test_the_flow_model_finds_that_there_is_no_plan():
    ships = [{"id": name, "arrival": 0, "handling": 5, "deadline": 9} for name in "ABC"]
    instance = PROBLEM.instance({"berths": 2, "ships": ships})
    incumbent = Incumbent(instance, scaled_instance(instance), Search(Budget()))
    relaxation = Relaxation(incumbent, np.zeros(3), np.zeros(3))
    relaxation.tighten(batches=0, until=1.0)
    assert not incumbent.search.finished()
    assert flow(incumbent, relaxation).record.infeasible


@pytest.mark.parametrize("seed", range(3))
def test_the_annealing_costs_its_plans_as_the_checker_does(seed):
    instance = PROBLEM.generate({"ships": 40, "load": 1.4, "slack": 0.3}, seed)
    incumbent = Incumbent(instance, scaled_instance(instance), Search(Budget(), seed))
    annealer = Annealer(incumbent)
    annealer.dispatch()
    first = incumbent.cost
    annealer.cool(0.3, 0.01, moves=50_000, until=1.0)
    assert incumbent.cost < first
    assert PROBLEM.check(instance, incumbent.search.plan).objective == incumbent.search.upper_bound < math.inf


def test_scaling_merges_berths_divides_time_and_cuts_out_idle_stretches():
    arrivals = [10**9 - 600, 120, 60]
    ships = [{"id": str(at), "arrival": at, "handling": 180, "weight": 0.5} for at in arrivals]
    port = scaled(port_of(PROBLEM.instance({"berths": 3, "ships": ships})))
    assert (port.groups, port.tick, port.scale, port.offset) == ([[0, 1, 2]], 60, 30, 270)
    assert port.arrival.tolist() == [0, 1, 7]
    assert (port.shift + port.tick * port.arrival)[port.rank].tolist() == arrivals
