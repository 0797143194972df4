"""A campaign file: what it expands to, what identifies a run, and what is refused."""

import json
import shutil

import pytest

import quaylab
from pipelines.campaign.expand import load_campaign
from pipelines.resources import resource
from tests.driving import SMALL, command, lay_out


def run_ids(folder, **content):
    return [run.id for run in load_campaign(lay_out(folder, **{"instances": [SMALL]} | content)).runs()]


def test_a_grid_multiplies_out_and_a_deterministic_method_runs_once(tmp_path):
    grid = {"method": "brkga", "name": "mine", "grid": {"elite": [0.1, 0.2], "mutants": [0.1, 0.2, 0.3]}}
    source = {"generate": "berth", "grid": {"ships": [5, 6]}, "seeds": 2}
    path = lay_out(tmp_path, instances=[source], methods=["fcfs", grid], seeds=5, time_limit="1m")

    preview = quaylab.run(path, tmp_path / "out", workers=2, dry_run=True)

    assert preview.runs == 4 * (1 + 6 * 5)
    assert preview.seconds == preview.runs * 60 / 2
    assert "mine elite=0.1 mutants=0.3" in {config.label for config, _ in preview.campaign.configs}
    assert not (tmp_path / "out").exists()


def test_a_run_id_ignores_paths_labels_key_order_and_spelt_out_defaults(tmp_path):
    instance = quaylab.generate("berth", {"ships": 6}).to_dict()
    (tmp_path / "a.json").write_text(json.dumps(instance))
    (tmp_path / "b.json").write_text(json.dumps(dict(reversed(instance.items())), indent=2))
    plain = {"instances": [{"files": "a.json"}], "methods": ["mine.py:steady"], "time_limit": 60}
    entry = {"method": "mine.py:steady", "name": "other", "set": {"seconds": 0}, "time_limit": "1m"}
    assert run_ids(tmp_path, **plain) == run_ids(tmp_path, instances=[{"files": "b.*"}], methods=[entry])


@pytest.mark.parametrize(
    "change", [{"set": {"seconds": 1}}, {"time_limit": 3}, {"iterations": 5}, {"seeds": [1]}]
)
def test_a_run_id_changes_with_the_parameters_the_budget_and_the_seed(tmp_path, change):
    entry = {"method": "mine.py:steady"}
    assert run_ids(tmp_path, methods=[entry]) != run_ids(tmp_path, methods=[entry | change])


@pytest.mark.parametrize(
    ("entry", "file"),
    [({"method": "mine.py:steady"}, "mine.py"), ({"command": ["sh", "rival.py", "{solution}"]}, "rival.py")],
)
def test_editing_a_users_file_makes_its_runs_missing(tmp_path, entry, file):
    path = lay_out(tmp_path, instances=[SMALL], methods=[entry])
    before = next(load_campaign(path).runs()).id
    (tmp_path / file).write_text((tmp_path / file).read_text() + "\n# edited\n")
    assert next(load_campaign(path).runs()).id != before


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ({"time_limt": 1}, "did you mean 'time_limit'"),
        ({"methods": ["brkag"]}, r"methods\[0\].*did you mean 'brkga'"),
        ({"methods": [{"method": "brkga", "grid": {"elit": [0.1]}}]}, "did you mean 'elite'"),
        ({"methods": ["fcfs", {"method": "brkga", "grid": {"elite": [0.1, 7]}}]}, r"methods\[1\].*elite.*7"),
        ({"methods": ["mine.py:stedy"]}, "did you mean 'steady'"),
        ({"methods": [{"command": ["sh", "{solution}", "{alpha}"]}]}, "placeholder 'alpha'"),
        ({"instances": [{"files": "none/*.json"}]}, r"instances\[0\].files: no file matches"),
        ({"instances": [{"dataset": "cordeau"}]}, "quaylab data fetch cordeau"),
        (
            {
                "instances": [SMALL | {"seeds": 10**6}],
                "methods": [{"method": "brkga", "grid": {"elite": [0.1, 0.2, 0.3]}}],
            },
            "the limit is",
        ),
        ({"threads": 10_000}, "threads: a run asks for 10000"),
        ({"time_limit": "soon"}, "time_limit: expected a duration"),
    ],
)
def test_a_fault_is_named_before_anything_is_written(tmp_path, monkeypatch, content, expected):
    for name in ("QUAYLAB_DATA", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    path = lay_out(tmp_path, **{"instances": [SMALL], "methods": ["fcfs"]} | content)
    with pytest.raises(quaylab.InputError, match=f"campaign.yaml: .*{expected}"):
        quaylab.run(path, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_modules_beside_a_script_travel_with_it(tmp_path):
    (tmp_path / "lib").mkdir()
    for name, text in (
        ("main.py", "import json, near"),
        ("near.py", "from lib import far"),
        ("lib/far.py", ""),
    ):
        (tmp_path / name).write_text(text)
    path = lay_out(tmp_path, instances=[SMALL], methods=[{"command": ["sh", "main.py", "{solution}"]}])
    assert set(load_campaign(path).configs[0][0].bundle.files) == {"main.py", "near.py", "lib/far.py"}


def test_bad_input_ends_the_command_with_exit_2(tmp_path):
    assert "did you mean 'demo'" in command(tmp_path, "run", "demmo", code=2)


def test_a_dataset_with_some_files_runs_on_those_and_counts_the_rest(tmp_path, monkeypatch, public):
    (tmp_path / "cordeau").mkdir()
    shutil.copy(sorted((public / "cordeau").iterdir())[0], tmp_path / "cordeau")
    for name in ("QUAYLAB_DATA", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    campaign = load_campaign(lay_out(tmp_path, instances=[{"dataset": "cordeau"}], methods=["fcfs"]))
    assert [item.reference for item in campaign.items] == [1409]
    assert "29 of the 30" in campaign.notices[0]


@pytest.mark.parametrize(
    "preset", sorted((resource("conf") / "campaigns").glob("*.yaml")), ids=lambda p: p.stem
)
def test_every_preset_is_valid(preset, request, monkeypatch):
    if "dataset:" in preset.read_text():
        monkeypatch.setenv("QUAYLAB_DATA", str(request.getfixturevalue("public")))
    assert load_campaign(preset.stem).name == preset.stem
