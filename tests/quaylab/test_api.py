import json

import pytest

import quaylab
from solvers.core.method import REGISTERED
from tests.quaylab.terminal import MARTIN


class Delay(quaylab.MethodParams):
    start: int = 0


def all_at_once(instance, params: Delay, search):
    search.bound(params.start)


@pytest.fixture(autouse=True)
def _forget_users_methods():
    before = dict(REGISTERED)
    yield
    REGISTERED.clear()
    REGISTERED.update(before)


def test_an_instance_is_a_file_a_mapping_or_one_already_read(tmp_path):
    path = tmp_path / "port.json"
    path.write_text(json.dumps(MARTIN))
    for instance in (path, str(path), MARTIN, quaylab.read(path)):
        assert quaylab.solve(instance, "fcfs").objective == 28
        assert quaylab.solve(instance, "fcfs", fields={"berths": 6}).objective == 0


def test_a_plan_is_a_result_a_mapping_or_a_file(tmp_path):
    result = quaylab.solve(MARTIN, "fcfs")
    quaylab.write(MARTIN, result, tmp_path / "plan.csv")
    for plan in (result, result.solution, tmp_path / "plan.csv"):
        assert quaylab.check(MARTIN, plan).objective == 28


def test_parameters_are_a_mapping_or_keywords():
    assert quaylab.solve(MARTIN, all_at_once, {"start": 3}).bound == 3
    assert quaylab.solve(MARTIN, all_at_once, start=4).bound == 4
    with pytest.raises(quaylab.InputError, match="did you mean 'start'"):
        quaylab.solve(MARTIN, all_at_once, strat=4)


def test_a_registered_method_is_listed_and_runs_by_name_on_its_own_problem_only():
    mine = quaylab.method("berth", name="mine")(all_at_once)
    assert quaylab.solve(MARTIN, "mine", start=2).bound == 2
    assert quaylab.methods("berth")[-1]["name"] == "mine"
    with pytest.raises(quaylab.InputError, match="is for berth"):
        quaylab.solve(quaylab.generate("bacap"), mine)


def test_a_result_without_a_plan_cannot_be_checked():
    with pytest.raises(quaylab.InputError, match="holds no plan"):
        quaylab.check(MARTIN, quaylab.solve(MARTIN, all_at_once))


def test_generate_convert_and_plot(tmp_path):
    instance = quaylab.generate("berth", ships=12, seed=3)
    assert quaylab.convert(instance, tmp_path / "made.json")["problem"] == "berth"
    assert quaylab.read(tmp_path / "made.json") == instance
    assert instance.size == 12
    figure = quaylab.plot(instance, quaylab.solve(instance, "fcfs"), tmp_path / "plan.pdf")
    assert figure.axes
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")


def test_every_exported_name_exists_and_no_other():
    assert all(callable(getattr(quaylab, name)) for name in quaylab.__all__ if name != "engines")
    assert not hasattr(quaylab, "slove")
