from itertools import product

import pytest

from solvers.core.errors import InputError
from solvers.routing import PROBLEM
from solvers.routing.generate import Params, planted

RANGES = {
    "small": ((2, 4), (3, 5), (5, 8), (3, 4)),
    "medium": ((3, 5), (4, 7), (6, 10), (4, 5)),
    "large": ((4, 6), (5, 10), (8, 12), (4, 7)),
}
KINDS = list(product(["uniform", "mixed"], ["uniform", "mixed"], ["wide", "tight"], ["sparse", "dense"]))


@pytest.mark.parametrize("size", RANGES)
def test_every_kind_of_instance_has_a_plan_and_uses_every_port_and_product(size):
    for seed, (fleet, ports, windows, products) in enumerate(KINDS * 3):
        params = Params(size=size, fleet=fleet, ports=ports, windows=windows, products=products)
        instance, plan = planted(params, seed)
        assert PROBLEM.check(instance, plan).violations == []
        counts = map(len, (instance.pickups, instance.deliveries, instance.products, instance.vessels))
        assert all(low <= count <= high for count, (low, high) in zip(counts, RANGES[size], strict=True))
        for lists in ([p.supply for p in instance.pickups], [p.demand for p in instance.deliveries]):
            assert all(lists)
            assert set().union(*lists) == set(instance.products)


@pytest.mark.parametrize("counts", [(2, 4, 7, 4), (4, 5, 7, 3), (5, 4, 6, 5), (6, 9, 10, 4), (1, 1, 1, 1)])
@pytest.mark.parametrize("calls", [(2, 3), (3, 5)])
def test_the_counts_can_be_set_one_by_one(counts, calls):
    names = ("pickups", "deliveries", "product_count", "vessels", "max_pickups", "max_deliveries")
    instance, plan = planted(Params(**dict(zip(names, counts + calls, strict=True))), 0)
    assert PROBLEM.check(instance, plan).violations == []
    assert (
        tuple(map(len, (instance.pickups, instance.deliveries, instance.products, instance.vessels)))
        == counts
    )
    assert {(ship.max_pickups, ship.max_deliveries) for ship in instance.vessels} == {calls}


def test_counts_that_are_not_given_make_room_for_those_that_are():
    assert len(PROBLEM.generate({"deliveries": 12, "max_deliveries": 2}).vessels) == 6
    assert len(PROBLEM.generate({"size": "large", "vessels": 1}).deliveries) == 3
    with pytest.raises(InputError, match="deliveries=7 needs at least 3 vessels"):
        PROBLEM.generate({"deliveries": 7, "vessels": 2})


def test_uniform_ships_and_ports_are_alike():
    instance = PROBLEM.generate({"size": "large", "fleet": "uniform", "ports": "uniform"})
    assert len({ship.model_copy(update={"id": "V"}) for ship in instance.vessels}) == 1
    assert len({(p.draft, p.queue, p.operation, p.max_vessels, p.late) for p in instance.deliveries}) == 1


def test_dense_has_more_orders_and_tight_less_room():
    def over_seeds(measure, **settings):
        return sum(measure(PROBLEM.generate(settings | {"size": "large"}, seed)) for seed in range(10))

    def orders(instance):
        return instance.size

    def room(instance):
        return instance.deliveries[0].early + instance.deliveries[0].late

    assert over_seeds(orders, products="dense") > 1.3 * over_seeds(orders, products="sparse")
    assert over_seeds(room, windows="wide") > 1.3 * over_seeds(room, windows="tight")


def test_the_seed_decides_the_instance():
    assert PROBLEM.generate({}, 3) == PROBLEM.generate({}, 3) != PROBLEM.generate({}, 4)
