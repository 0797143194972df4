import pytest

from solvers.stowage import PROBLEM
from solvers.stowage.check import work_by_bay
from tests.solvers.stowage.cases import voyage

TRANSPORT = [[0, 1, 2], [0, 0, 1], [0, 0, 0]]


def plan(*changes):
    calls = [
        {"port": 1, "kept": [[0, 0]], "layout": [[[3, 3], [2]]]},
        {"port": 2, "kept": [[2, 0]], "layout": [[[3, 3], [3]]]},
        {"port": 3, "kept": [[0, 0]], "layout": [[[], []]]},
    ]
    for port, field, value in changes:
        calls[port - 1][field] = value
    return {"calls": calls}


BURIED = plan((1, "layout", [[[2, 3], [3]]]), (2, "kept", [[0, 1]]))


def test_a_valid_plan_is_costed():
    # Heights 2 and 1 put the centre of mass 1/6 off each way; heights 2 and 0 put it 1/2 to the left.
    verdict = PROBLEM.check(voyage(TRANSPORT), plan())
    assert (verdict.feasible, verdict.objective) == (True, 0)
    assert verdict.details == pytest.approx({"shifts": 0, "moves": 8, "instability": 4 / 36 + 1 / 4})


def test_a_container_on_one_that_leaves_is_a_shift_of_two_moves():
    verdict = PROBLEM.check(voyage(TRANSPORT, shifts=3, instability=9), BURIED)
    assert verdict.feasible
    assert verdict.details == pytest.approx({"shifts": 1, "moves": 10, "instability": 4 / 36 + 1 / 2})
    assert verdict.objective == pytest.approx(3 + 1 + 4.5)


def test_lifting_what_could_have_stayed_is_a_shift_and_an_empty_bay_has_its_mass_in_a_corner():
    verdict = PROBLEM.check(voyage(TRANSPORT), plan((2, "kept", [[0, 0]])))
    assert verdict.details == pytest.approx({"shifts": 2, "moves": 12, "instability": 4 / 36 + 2})


def test_the_moves_by_phase_and_bay():
    works = work_by_bay(voyage(TRANSPORT), PROBLEM.solution(BURIED).calls)
    assert works == [([0], [3]), ([2], [2]), ([3], [0])]


@pytest.mark.parametrize(
    ("rule", "broken"),
    [
        ("every-port", {"calls": plan()["calls"][:2]}),
        ("every-port", plan((2, "port", 3), (3, "port", 2))),
        ("ship-shape", plan((2, "kept", [[2]]))),
        ("ship-shape", plan((3, "layout", [[[], []], [[], []]]))),
        ("kept-in-place", plan((1, "kept", [[1, 0]]))),
        ("kept-in-place", plan((2, "kept", [[2, -1]]))),
        ("kept-in-place", plan((2, "layout", [[[3], [3, 3]]]))),
        ("stack-height", plan((2, "layout", [[[3, 3, 3], []]]))),
        ("cargo-count", plan((2, "layout", [[[3, 3], []]]))),
        ("cargo-count", plan((2, "layout", [[[3, 3], [3, 9]]]))),
        ("cargo-count", plan((3, "layout", [[[], [3]]]))),
    ],
)
def test_one_fault_is_caught_under_its_rule(rule, broken):
    assert {violation.rule for violation in PROBLEM.check(voyage(TRANSPORT), broken).violations} == {rule}


@pytest.mark.parametrize(
    ("stack", "rules"), [([2, 3], {"discharged", "cargo-count"}), ([3], {"discharged", "kept-in-place"})]
)
def test_a_container_kept_at_its_own_port_is_caught(stack, rules):
    broken = plan((2, "kept", [[2, 1]]), (2, "layout", [[[3, 3], stack]]))
    assert {violation.rule for violation in PROBLEM.check(voyage(TRANSPORT), broken).violations} == rules
