import pytest

from solvers.core.errors import InputError
from solvers.cranes import PROBLEM


def test_the_seed_decides_the_instance():
    assert PROBLEM.generate({}, 1) == PROBLEM.generate({}, 1) != PROBLEM.generate({}, 2)


def test_tasks_of_one_bay_follow_each_other():
    instance = PROBLEM.generate({"tasks": 30, "bays": 6, "cranes": 3})
    assert [crane.bay for crane in instance.cranes] == [1, 3, 5]
    assert len(instance.precedence) == 30 - len({task.bay for task in instance.tasks})
    assert all(instance.tasks[a - 1].bay == instance.tasks[b - 1].bay for a, b in instance.precedence)


def test_one_task_to_a_bay_needs_enough_bays():
    instance = PROBLEM.generate({"tasks": 8, "bays": 9, "one_per_bay": True})
    assert len({task.bay for task in instance.tasks}) == 8
    with pytest.raises(InputError, match="a bay for each of the 8 tasks"):
        PROBLEM.generate({"tasks": 8, "bays": 7, "one_per_bay": True})
