"""Large campaigns: too many runs are refused unbuilt, and instances with nothing to do are not read again."""

import json

import pytest

import quaylab
from pipelines.campaign import sources
from pipelines.campaign.expand import load_campaign
from solvers.core.problem import Problem
from solvers.io.notices import Notice
from tests.driving import lay_out
from tests.pipelines.inline import without_ray


@pytest.fixture
def read(monkeypatch):
    """The names of the files that are parsed."""
    names, read_as = [], sources.read_as
    monkeypatch.setattr(sources, "read_as", lambda *given: names.append(given[1].name) or read_as(*given))
    return names


def write_instance(root, number, seed, encoding="utf-8"):
    ships = [{"id": "Água", "arrival": seed, "handling": 2}]
    text = json.dumps({"problem": "berth", "berths": 1, "ships": ships}, ensure_ascii=False)
    (root / f"{number}.json").write_text(text, encoding=encoding)


def test_too_many_runs_are_refused_before_an_instance_is_generated_or_read(tmp_path, monkeypatch, read):
    monkeypatch.setattr(Problem, "generate", None)
    generated = [{"generate": "berth", "seeds": 10_000}]
    with pytest.raises(quaylab.InputError, match="makes 1,000,010,000 runs, and the limit is 2,000,000"):
        load_campaign(
            lay_out(tmp_path, instances=generated, methods=["fcfs", "mine.py:steady"], seeds=100_000)
        )
    for number in range(21):
        (tmp_path / f"{number}.json").touch()
    with pytest.raises(quaylab.InputError, match="makes 2,100,000 runs or more"):
        load_campaign(
            lay_out(tmp_path, instances=[{"files": "*.json"}], methods=["mine.py:steady"], seeds=100_000)
        )
    assert read == []


def test_the_seeds_of_a_deterministic_method_do_not_count(tmp_path):
    instances = [{"generate": "berth", "set": {"ships": 2}, "seeds": 21}]
    assert (
        len(
            list(
                load_campaign(lay_out(tmp_path, instances=instances, methods=["fcfs"], seeds=100_000)).runs()
            )
        )
        == 21
    )


def test_a_file_is_read_again_only_if_it_changed_or_is_needed(tmp_path, read):
    def run(**source):
        read.clear()
        file = lay_out(tmp_path, instances=[{"files": "*.json"} | source], methods=methods)
        return quaylab.run(file, tmp_path / "out", report=False)

    methods = ["fcfs"]
    for number in range(4):
        write_instance(tmp_path, number, number)
    with without_ray():
        first = run()
        assert (run().runs.equals(first.runs), read) == (True, ["0.json"])
        write_instance(tmp_path, 2, 99)
        assert (run().made, read) == (1, ["0.json", "2.json"])
        (tmp_path / "out" / "instances.parquet").unlink()
        assert quaylab.show(tmp_path / "out", run().runs["run_id"][3]).instance == quaylab.read(
            tmp_path / "3.json"
        )
        methods.append("mine.py:steady")
        assert run().made == 4
        assert run(**{"with": {"objective": "waiting"}}).made == 8
        (tmp_path / "out" / ".cache" / "readings.json").write_text("[1")
        assert (run().made, len(read)) == (0, 4)


def test_a_files_notices_are_given_again_though_it_is_not_read(tmp_path, read):
    for number in range(2):
        write_instance(tmp_path, number, number, "cp1252")
    file = lay_out(tmp_path, instances=[{"files": "*.json"}], methods=["fcfs"])
    with without_ray():
        for _ in range(2):
            with pytest.warns(Notice) as notices:
                quaylab.run(file, tmp_path / "out", report=False)
            assert ["1.json" in str(notice.message) for notice in notices] == [False, True]
    assert read == ["0.json", "1.json", "0.json"]
