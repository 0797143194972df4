import math
from collections import Counter

from solvers.bacap import PROBLEM

CLASSES = {
    1: ((8, 21), (5, 15), (1, 2)),
    2: ((21, 30), (15, 50), (2, 4)),
    3: ((30, 40), (50, 65), (4, 6)),
}


def test_ships_follow_the_recipe_of_meisel_and_bierwirth():
    instance = PROBLEM.generate({"ships": 200}, 3)
    assert (instance.quay_length, instance.horizon, instance.cranes) == (100, 168, 10)
    assert (instance.crane_cost, instance.interference, instance.deviation) == (0.1, 0.9, 0.01)
    assert Counter(ship.delay_cost for ship in instance.ships) == {1: 120, 2: 60, 3: 20}
    for ship in instance.ships:
        lengths, workloads, cranes = CLASSES[ship.delay_cost]
        shortest = math.ceil(ship.workload / ship.max_cranes**0.9)
        assert lengths[0] <= ship.length <= min(lengths[1], 100 - ship.preferred_position)
        assert workloads[0] <= ship.workload <= workloads[1]
        assert (ship.min_cranes, ship.max_cranes) == cranes
        assert (ship.speedup_cost, ship.late_penalty) == (ship.delay_cost, 3 * ship.delay_cost)
        assert ship.est == math.ceil(0.9 * ship.eta)
        assert (ship.eft, ship.lft) == (ship.eta + shortest, ship.eta + math.ceil(1.5 * shortest))
        assert ship.lft <= 168


def test_the_seed_decides_the_instance():
    assert PROBLEM.generate({}, 1) == PROBLEM.generate({}, 1) != PROBLEM.generate({}, 2)
