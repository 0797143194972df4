import pytest

from solvers.core.errors import InputError
from solvers.stowage import PROBLEM
from tests.solvers.stowage.cases import WORKED_EXAMPLE, voyage


def test_the_size_and_the_loads_of_the_worked_example():
    instance = voyage(WORKED_EXAMPLE, bays=3)
    assert (instance.size, instance.loads) == (17, [9, 11, 10, 0])


def test_without_weights_only_shifts_count_and_a_missing_term_weighs_nothing():
    plain, given = voyage([[0, 1], [0, 0]]), voyage([[0, 1], [0, 0]], instability=2)
    assert plain.to_dict()["weights"] == {"shifts": 1, "instability": 0}
    assert given.to_dict()["weights"] == {"shifts": 0, "instability": 2}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"transport": [[0, 1, 3], [0, 0, 2], [0, 0, 0]]},
            "leg from port 2 to port 3 overfills.*5 .* 4 slots",
        ),
        ({"transport": [[0, 1, 0], [0, 0, 0], [0, 2, 0]]}, r"\[2\]\[1\].*from port 3 to port 2.*backwards"),
        ({"transport": [[0, 1], [0, 1]]}, "from port 2 to port 2, which is the same port"),
        ({"transport": [[0, 1, 1], [0, 0], [0, 0, 0]]}, "row of port 2 has 2 entries"),
        ({"transport": [[0, -1], [0, 0]]}, r"transport\[0\]\[1\]"),
        ({"transport": [[0]]}, "from 2 to 200 ports"),
        ({"tiers": 0}, "tiers"),
        ({"bays": 10**9}, "4,000,000,000 slots"),
        ({"stacks": 10**5, "transport": [[0] * 30] * 30}, "30 ports times 200,000 slots"),
        ({"weights": {"shifts": -1}}, "weights.shifts"),
        ({"weights": {"shift": 1}}, "did you mean 'shifts'"),
    ],
)
def test_a_faulty_instance_is_refused_with_its_place(change, message):
    with pytest.raises(InputError, match=message):
        PROBLEM.instance(voyage([[0, 1], [0, 0]]).to_dict() | change)
