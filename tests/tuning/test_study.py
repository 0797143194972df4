"""A study file: its space, and what is refused."""

import pytest

import quaylab
from pipelines.resources import resource
from tests.driving import SMALL, lay_out
from tuning.loading import load_study

PROGRAM = {"method": None, "command": ["sh", "{solution}", "{alpha}"]}


def study_of(folder, **content):
    return load_study(lay_out(folder, name="s", **{"method": "mine.py:archer", "train": [SMALL]} | content))


def test_the_space_comes_from_the_parameter_model_less_what_is_set(tmp_path):
    assert study_of(tmp_path, set={"aim": 0.3}).space.dump() == {
        "idle": {"low": 1, "high": 100, "log": True},
        "colour": {"choices": ["red", "blue"]},
    }


def test_space_narrows_and_the_defaults_may_lie_outside(tmp_path):
    study = study_of(tmp_path, space={"idle": {"low": 10}})
    assert study.space.dump() == {"idle": {"low": 10, "high": 100, "log": True}}
    defaults = study.tuned_values(study.configure(study.declared_defaults, 0))
    assert (defaults, study.space.sampled(defaults)) == ({"idle": 5}, {})


@pytest.mark.parametrize(
    ("declared", "axis"),
    [
        ({"low": 1, "high": 3, "default": 2}, [1, 2, 3]),
        ({"low": 0, "high": 1, "default": 0.5}, [0, 0.25, 0.5, 0.75, 1]),
        ({"low": 0.01, "high": 100, "log": True, "default": 1}, [0.01, 0.1, 1, 10, 100]),
        ({"low": 0.1, "high": 0.3, "step": 0.1, "default": 0.1}, [0.1, 0.2, 0.3]),
        ({"choices": [[1, 2], "x"], "default": "x"}, [[1, 2], "x"]),
    ],
)
def test_a_command_declares_numbers_log_scales_and_choices(tmp_path, declared, axis):
    space = study_of(tmp_path, **PROGRAM, space={"alpha": declared}).space
    assert [space.values({"alpha": value})["alpha"] for value in space.axes()["alpha"]] == axis


def test_all_trials_run_in_one_order_with_every_instance_before_a_second_seed(tmp_path):
    study = study_of(tmp_path, train=[SMALL | {"seeds": 5}], seeds=2)
    one, other = (
        [(run.item.id, run.seed) for run in study.training_runs(study.configure({"aim": aim}, 1))]
        for aim in (0, 0.5)
    )
    assert one == other
    assert [seed for _, seed in one] == [0] * 5 + [1] * 5


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ({"test": [SMALL | {"seeds": 2}]}, "test: berth seed=0 is also in train"),
        ({"space": {"aym": None}}, "did you mean 'aim'"),
        ({"space": {"aim": {"low": 0.5, "high": 0.1}}}, "space.aim: low, 0.5, is above high"),
        ({"space": {"aim": {"low": 0, "log": True}}}, "log scale needs a low above zero"),
        ({"space": {"colour": ["green"]}}, "space.colour: 'green' is no valid value"),
        ({"space": {"aim": None}, "set": {"aim": 0.1}}, "in both set and space"),
        ({"method": "fcfs"}, "nothing to tune"),
        ({**PROGRAM, "space": {"alpha": [1, 2]}}, "space.alpha: needs a default"),
        ({"goal": "time-to-target", "iterations": 5}, "needs a time_limit"),
        ({"trails": 5}, "did you mean 'trials'"),
    ],
)
def test_a_fault_is_named(tmp_path, content, expected):
    with pytest.raises(quaylab.InputError, match=f"s.yaml: .*{expected}"):
        study_of(tmp_path, **content)


@pytest.mark.parametrize(
    "preset", sorted((resource("conf") / "studies").glob("*.yaml")), ids=lambda p: p.stem
)
def test_every_preset_is_valid_and_has_a_test_set(preset, request, monkeypatch):
    if "dataset:" in preset.read_text():
        monkeypatch.setenv("QUAYLAB_DATA", str(request.getfixturevalue("public")))
    assert load_study(preset.stem).test
