"""A parameter that was released as `heat` and is now `temperature`, in campaigns."""

import json
import shutil

import pytest

import quaylab
from pipelines.campaign.expand import load_campaign
from tests.driving import ROOT, SMALL, lay_out

# Written by 0.1.0.
STORED = ROOT / "tests" / "fixtures" / "renamed-parameter"

pytestmark = pytest.mark.usefixtures("first_revision_of_auto")


def configs(folder, *entries, instances=SMALL):
    methods = [{"method": "auto"} | entry for entry in entries]
    return [
        config for config, _ in load_campaign(lay_out(folder, instances=[instances], methods=methods)).configs
    ]


@pytest.mark.parametrize(("name", "other"), [("heat", "temperature"), ("temperature", "heat")])
def test_labels_and_params_have_the_name_that_the_file_wrote(tmp_path, name, other):
    made = configs(tmp_path, {}, {"set": {name: 0.1}}, {"name": "grid", "grid": {name: [0.2]}})
    assert [config.label for config in made] == ["auto", f"auto {name}=0.1", f"grid {name}=0.2"]
    assert [json.loads(config.params)[name] for config in made][1:] == [0.1, 0.2]
    assert all(name in config.params and other not in config.params for config in made)


def test_both_names_are_one_configuration(tmp_path):
    old, new = configs(tmp_path, {"set": {"heat": 0.1}}, {"set": {"temperature": 0.1}})
    assert old.id == new.id
    assert json.loads(old.params)["heat"] == json.loads(new.params)["temperature"] == 0.1
    with pytest.raises(quaylab.InputError, match="heat is another name of temperature"):
        configs(tmp_path, {"set": {"heat": 0.1}, "grid": {"temperature": [0.2]}})


def test_one_former_name_brings_back_the_others(tmp_path):
    [config] = configs(tmp_path, {"set": {"heat": 2}}, instances={"generate": "stowage-cranes"})
    assert {"heat", "stowing_heat"} <= json.loads(config.params).keys()


@pytest.mark.parametrize("name", ["heat", "temperature"])
def test_a_stored_campaign_has_nothing_to_do_under_either_name(tmp_path, name):
    old = shutil.copytree(STORED, tmp_path / "old")
    path = old / "campaign.yaml"
    path.write_text(path.read_text().replace("{heat:", f"{{{name}:"))
    outcome = quaylab.run(path, old / "campaign")
    assert outcome.made == 0
    assert set(outcome.runs["config"]) == {"auto", f"grid {name}=0.05", f"grid {name}=0.2"}
    assert {json.loads(text)["heat"] for text in outcome.runs["params"]} == {0.05, 0.2}
    assert (outcome.report.parent / "figures" / f"berth-grid-grid-{name}.png").is_file()
