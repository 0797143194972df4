"""A parameter that was released as `heat` and is now `temperature`, in studies."""

import json
import shutil

import pandas as pd
import pytest
import yaml

import quaylab
from tests.driving import ROOT, SMALL, lay_out
from tuning.loading import load_study

# Written by 0.1.0, with three trials over the whole space of berth's auto.
STORED = ROOT / "tests" / "fixtures" / "renamed-parameter"

pytestmark = pytest.mark.usefixtures("first_revision_of_auto")


def study_of(folder, **content):
    return load_study(lay_out(folder, name="s", method="auto", train=[SMALL], **content))


def go_on(tmp_path, **changes):
    old = shutil.copytree(STORED, tmp_path / "old")
    path = old / "study.yaml"
    path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | changes, sort_keys=False))
    return quaylab.tune(path, old / "study", workers=1)


@pytest.mark.parametrize("name", ["heat", "temperature"])
def test_space_and_set_take_either_name_and_give_it_back(tmp_path, name):
    study = study_of(tmp_path, space={name: [0.1, 0.2]})
    point = {key: axis[1] for key, axis in study.space.axes().items()}
    assert study.tuned_values(study.configure(study.space.values(point), 1)) == {name: 0.2}
    assert list(study.tuned_values(study.configure({}, 0))) == [name]
    fixed = study_of(tmp_path, set={name: 0.1})
    assert not {"heat", "temperature"} & fixed.space.ranges.keys()
    assert json.loads(fixed.configure({}, 0).params)[name] == 0.1


@pytest.mark.parametrize(
    "content",
    [{"set": {"heat": 0.1}, "space": {"temperature": None}}, {"space": {"heat": None, "temperature": None}}],
)
def test_both_names_at_once_are_refused(tmp_path, content):
    with pytest.raises(quaylab.InputError, match="heat is another name of temperature"):
        study_of(tmp_path, **content)


def test_a_stored_study_goes_on_with_the_names_that_it_had(tmp_path):
    outcome = go_on(tmp_path, trials=5)
    then, now = (pd.read_parquet(folder / "trials.parquet") for folder in (STORED / "study", outcome.folder))
    same = ["params", "params_heat", "config_id", "score"]
    pd.testing.assert_frame_equal(now[same][:3], then[same])
    assert now["params_heat"].nunique() == 5
    assert "heat" in outcome.best["set"]
    assert all("heat" in json.loads(text) for text in outcome.runs["params"])
    first_groups = (
        json.loads((one / "groups.json").read_text())[0] for one in (STORED / "study", outcome.folder)
    )
    assert len({json.dumps([group["key"], group["params"]]) for group in first_groups}) == 1


def test_a_stored_study_has_nothing_to_do_when_its_file_takes_the_new_name(tmp_path):
    outcome = go_on(tmp_path, space={"temperature": None, "moves": None, "width": None})
    assert outcome.made == 0
    assert list(outcome.best["set"]) == ["temperature", "moves", "width"]


def test_a_changed_range_is_refused_under_the_name_in_the_file(tmp_path):
    with pytest.raises(quaylab.InputError, match=r"space\.temperature was"):
        go_on(tmp_path, space={"temperature": {"high": 0.1}, "moves": None, "width": None})
