import math

import numpy as np
import pytest

from solvers.berth import PROBLEM
from solvers.berth.arrays import port_of
from solvers.berth.auto.annealer import Annealer
from solvers.berth.auto.beam import Beam
from solvers.berth.auto.flow import solve_flow
from solvers.berth.auto.ledger import Ledger
from solvers.berth.auto.outlook import outlook_of
from solvers.berth.auto.prices import guess_prices
from solvers.berth.auto.relaxation import Relaxation
from solvers.berth.auto.scaled import scaled
from solvers.core.search import Budget, Search
from tests.solvers.berth.cases import optimum, tiny


def begun(instance):
    """A ledger that holds no better than a dispatcher's plan, and multipliers that have converged."""
    ledger = Ledger(instance, scaled(port_of(instance)), Search(Budget()))
    annealer = Annealer(ledger)
    annealer.dispatch()
    relaxation = Relaxation(ledger, guess_prices(ledger.port, annealer.current()))
    relaxation.tighten(batches=200, until=1.0)
    return ledger, relaxation


def beam(ledger, relaxation, width):
    Beam(ledger, outlook_of(relaxation, max(0, ledger.cutoff - relaxation.value)), width, ledger.cutoff).run()
    return ledger.search


def flow(ledger, relaxation):
    if not ledger.search.finished():
        solve_flow(ledger, relaxation.arcs(10**5), ledger.search.part())
    return ledger.search


@pytest.mark.parametrize("seed", range(25))
def test_fixing_by_reduced_cost_keeps_an_optimum_even_at_the_tightest_cutoff(seed):
    instance = tiny(seed, ships=6)
    ledger, relaxation = begun(instance)
    port, least = ledger.port, optimum(instance)
    fresh = Ledger(instance, port, Search(Budget()))
    ledger.lineup, ledger.cost = Annealer(fresh).current(), round((least - port.offset) / port.scale) + 1
    solve_flow(fresh, relaxation.arcs(10**5), fresh.search.part())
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


def test_a_beam_that_may_run_late_reports_neither_a_late_plan_nor_a_proof():
    ships = [{"id": name, "arrival": 0, "handling": 5, "deadline": 9} for name in "ABC"]
    instance = PROBLEM.instance({"berths": 2, "ships": ships})
    ledger = Ledger(instance, scaled(port_of(instance)), Search(Budget()))
    lineup = Beam(ledger, outlook_of(Relaxation(ledger, np.zeros(3)), 10.0), 5, 1000.0, fine=10.0).run()
    assert sorted(ledger.port.tick * lineup.start) == [0, 0, 5]
    assert ledger.search.plan is None
    assert not ledger.search.finished()


def test_the_flow_model_finds_that_there_is_no_plan():
    ships = [{"id": name, "arrival": 0, "handling": 5, "deadline": 9} for name in "ABC"]
    instance = PROBLEM.instance({"berths": 2, "ships": ships})
    ledger = Ledger(instance, scaled(port_of(instance)), Search(Budget()))
    relaxation = Relaxation(ledger, np.zeros(3))
    relaxation.tighten(batches=0, until=1.0)
    assert not ledger.search.finished()
    assert flow(ledger, relaxation).record.infeasible


@pytest.mark.parametrize("seed", range(3))
def test_the_annealing_costs_its_plans_as_the_checker_does(seed):
    instance = PROBLEM.generate({"ships": 40, "load": 1.4, "slack": 0.3}, seed)
    ledger = Ledger(instance, scaled(port_of(instance)), Search(Budget(), seed))
    annealer = Annealer(ledger)
    annealer.dispatch()
    first = ledger.cost
    annealer.cool(0.3, 0.01, moves=50_000, until=1.0)
    assert ledger.cost < first
    assert PROBLEM.check(instance, ledger.search.plan).objective == ledger.search.upper_bound < math.inf


def test_scaling_merges_berths_divides_time_and_cuts_out_idle_stretches():
    arrivals = [10**9 - 600, 120, 60]
    ships = [{"id": str(at), "arrival": at, "handling": 180, "weight": 0.5} for at in arrivals]
    port = scaled(port_of(PROBLEM.instance({"berths": 3, "ships": ships})))
    assert (port.groups, port.tick, port.scale, port.offset) == ([[0, 1, 2]], 60, 30, 270)
    assert port.arrival.tolist() == [0, 1, 7]
    assert (port.shift + port.tick * port.arrival)[port.rank].tolist() == arrivals
