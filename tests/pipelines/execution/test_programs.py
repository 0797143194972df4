"""A program as it is: what it is given, how its output is read, and what counts in its id."""

import json
import os
import pickle
import subprocess

import pytest

import quaylab
from pipelines.analysis.scoring import score
from pipelines.campaign.expand import load_campaign
from pipelines.campaign.identity import config_id
from pipelines.campaign.packing import file_hash
from pipelines.execution import worker
from pipelines.execution.executor import job_for
from pipelines.execution.transcript import Transcript
from quaylab.cli.summary import print_outcome
from solvers.io.notices import Notice
from tests.driving import SMALL, lay_out, need_programs
from tests.pipelines.inline import without_ray

CONTENT = b"3 4.126\r\n\xff\x00"
PARSE = {"objective": r"best (\S+)", "bound": r"lb (\S+)", "nodes": r"nodes (\d+)"}
PICK = """
import quaylab

def check(weights, chosen):
    if len(chosen) != 1:
        raise quaylab.BrokenRule("one", "not one is chosen")
    return weights[chosen[0]]

quaylab.Problem("pick", sense="max", read=lambda path: [3, 4.126], check=check)
"""
CONVERT = """
def plan(instance, output, folder):
    if (folder / "out.txt").exists():
        return [instance.index(float((folder / "out.txt").read_text()))]
    if "fail" in output:
        return 1 / 0
    if "pick" in output:
        return [int(word) for word in output.rpartition("pick")[2].split()]

def name(instance, output, folder):
    return instance.name

def short(output): ...
"""
NEVER_FLUSHES = r"""
#include <stdio.h>
#include <unistd.h>
int main(void) {
    printf("best 9\n");
    usleep(300000);
    printf("best 7\n");
    pause();
}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    (folder / "a b.tsp").write_bytes(CONTENT)
    (folder / "pick.py").write_text(PICK)
    (folder / "convert.py").write_text(CONVERT)
    yield folder
    worker.close_child()


def campaign(folder, entry, local=True, **content):
    content = {"problems": [{"name": "tsp", "sense": "min"}], "instances": [{"files": "*.tsp"}]} | content
    return load_campaign(lay_out(folder, methods=[{"parse": PARSE} | entry], **content), local=local)


def made(loaded):
    job, blobs = job_for(next(loaded.runs()))
    return worker.execute(pickle.dumps(job), blobs[job.instance], blobs.get(job.bundle)).columns


def shell(folder, script, *words, problem=None, **entry):
    problems = {"problems": [problem]} if problem else {}
    return made(campaign(folder, {"command": ["sh", "-c", script, *words]} | entry, **problems))


def test_values_are_read_from_the_output_and_a_bound_that_meets_them_is_no_proof(folder):
    row = shell(folder, "echo best inf nodes 1; echo best 9, lb 2; echo best 7 nodes 35 >&2; printf 'lb 7'")
    assert (row["status"], row["objective"], row["bound"], row["message"]) == ("reported", 7, 7, None)
    assert (row["trace_objective"], row["trace_bound"]) == ([9, 9, 7, 7], [None, 2, 2, 7])
    assert json.loads(row["details"]) == {"nodes": 35}
    assert "best 9, lb 2\n" in row["log"]


def test_the_original_file_is_given_by_name_and_on_standard_input(folder):
    parse = {"objective": r"best (\S+)", "name": "name (.*)", "named": r"named (\w+)", "fed": r"fed (\w+)"}
    script = (
        'bytes() { od -An -tx1 | tr -d " \\n"; }; echo name "$(basename "$0")"; '
        'echo named "$(bytes <"$0")"; echo fed "$(bytes)"; echo best 1'
    )
    row = shell(folder, script, "{file}", stdin="{file}", parse=parse)
    assert json.loads(row["details"]) == {"name": "a b.tsp", "named": CONTENT.hex(), "fed": CONTENT.hex()}


def test_a_c_program_that_never_flushes_is_timed_when_it_prints_and_keeps_its_last_value(folder):
    need_programs("cc")
    subprocess.run(["cc", "-xc", "-o", folder / "old", "-"], input=NEVER_FLUSHES, text=True, check=True)
    row = made(campaign(folder, {"command": ["./old"], "solution": "convert.py:plan"}, time_limit=1))
    assert (row["status"], row["ending"], row["trace_objective"]) == ("reported", "timeout", [9, 7])
    first, second = row["trace_seconds"]
    assert first < second == row["time_to_best"]
    assert 0.2 < second < row["seconds"]


@pytest.mark.parametrize(
    ("script", "status", "expected"),
    [
        ("echo cost 5", "unknown", "the pattern 'best (\\S+)' matched nothing. Its output ended:\ncost 5"),
        ("echo best found", "unknown", "matched 'found', which is not a number"),
        ("exit 3", "error", "exited with code 3; the pattern 'best (\\S+)' matched nothing"),
        ("echo lb 2", "reported", "matched nothing"),
        ("echo best 4; exit 3", "reported", "exited with code 3. Its output ended:\nbest 4"),
        ("echo best 4; echo best 6", "reported", "it had printed 4, which is better"),
    ],
)
def test_what_is_amiss_is_in_the_message(folder, script, status, expected):
    row = shell(folder, script)
    assert row["status"] == status
    assert expected in row["message"]


@pytest.mark.parametrize(
    ("script", "status", "objective", "expected"),
    [
        ("echo best 3 best 4.13 pick 1", "feasible", 4.126, ""),
        ("echo best 4.126 lb 4.126; echo 4.126 > out.txt", "optimal", 4.126, ""),
        ("echo best 4.1 lb 4.1 pick 1", "feasible", 4.126, ""),
        ("echo best 4.13 lb 3 pick 1", "invalid", None, "the bound 3"),
        ("echo best 4.14 pick 1", "invalid", None, "printed 4.14, but its plan costs 4.126"),
        ("echo best 3 pick 0 1", "invalid", None, "breaks the rule one"),
        ("echo best 3 fail", "error", None, "convert.py: line 6: solution raised ZeroDivisionError"),
        ("echo best 3", "reported", 3, "gave no plan"),
    ],
)
def test_a_plan_is_made_of_the_output_and_checked(folder, script, status, objective, expected):
    row = shell(folder, script, problem="pick.py", solution="convert.py:plan")
    assert (row["status"], row["objective"]) == (status, objective)
    assert expected in (row["message"] or "")
    assert objective is None or row["trace_objective"][-1] == objective


def test_a_program_that_is_killed_between_a_value_and_its_plan_keeps_the_value(folder):
    script = "echo best 3; echo 3 > out.txt; echo best 4.126; sleep 600"
    row = shell(folder, script, problem="pick.py", solution="convert.py:plan", time_limit=0.5)
    assert (row["status"], row["objective"], row["solution"]) == ("reported", 4.126, None)
    assert "stopped before it gave the plan" in row["message"]


def test_a_plan_with_no_checker_is_kept_and_its_value_stays_reported(folder):
    row = shell(folder, "echo best 3", solution="convert.py:name")
    assert (row["status"], row["objective"], row["solution"]) == ("reported", 3, '"a b.tsp"')


def test_reported_values_are_ranked_and_marked_and_prove_nothing(folder, tmp_path, capsys):
    scripts = {"high": "echo best 9", "low": "echo best 3 lb 3", "bound": "echo lb 2", "typo": "echo Best 1"}
    scripts["crash"] = "echo best 1 lb 1; exit 1"
    methods = [
        {"name": name, "command": ["sh", "-c", text], "parse": PARSE} for name, text in scripts.items()
    ]
    content = {"problems": [{"name": "tsp"}], "instances": [{"files": folder / "*.tsp"}], "methods": methods}
    with without_ray():
        outcome = quaylab.run(content, tmp_path, report=False)

    summary = outcome.summary.set_index("config")
    assert summary.loc[["low", "high"], "mean_gap"].tolist() == [0, 200]
    assert summary["proven"].sum() == 0
    assert score(outcome.runs)["proven_bound"].isna().all()
    print_outcome(outcome)
    printed = capsys.readouterr().out
    assert "solved  reported  proven" in printed
    assert "typo: 1 unknown: the pattern" in printed
    assert "the pattern 'best (\\S+)' matched nothing" in printed
    assert "reported by a program" in outcome._repr_html_()


def test_a_parameter_named_file_and_a_shells_variable_keep_their_meaning(folder):
    assert shell(folder, "echo best {file}", set={"file": 5})["objective"] == 5
    assert shell(folder, "file=6; echo best ${file}")["objective"] == 6


@pytest.mark.parametrize("size", [1, 2, 3, 1000])
def test_output_reads_the_same_however_it_is_cut(size):
    printed = "\x1b[1;32mbest\x1b[0m 1.5D+01\r\nné 7\rbest 12\r\nTotal:\r\n-3e2\r".encode()
    transcript = Transcript({"objective": r"^best (\S+)$", "word": "^(n.) ", "bound": r"Total:\n(\S+)"})
    for at in range(0, len(printed), size):
        transcript.add(at, printed[at : at + size])
    transcript.finish()
    assert [point[1:] for point in transcript.trace] == [(15, None), (12, None), (12, -300)]
    assert transcript.details == {"word": "né"}


def test_a_flood_of_output_loses_no_improvement():
    transcript = Transcript(PARSE)
    for moment in range(30):
        transcript.add(moment, (f"best {100 - moment} ".ljust(59) + "\n").encode() * 1000 + b"be")
        transcript.add(moment, f"st {100 - moment}\n".encode())
    transcript.finish()
    assert {point.objective for point in transcript.trace} == set(range(71, 101))
    assert len(transcript.trace) <= 20_000
    assert transcript.objective_since == 29


def install(folder, monkeypatch, text):
    (folder / "bin").mkdir(exist_ok=True)
    (folder / "bin/solver").write_text(f"#!/bin/sh\n{text}\n")
    (folder / "bin/solver").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder / 'bin'}:{os.environ['PATH']}")


@pytest.mark.parametrize("word", ["bin/solver", "solver"])
def test_a_revision_stands_in_for_the_content_of_the_files(folder, monkeypatch, word):
    def key(**entry):
        return campaign(folder, {"command": [word]} | entry).configs[0][0].id

    install(folder, monkeypatch, "echo best 1")
    by_content, by_revision = key(), key(revision=1)
    assert key(parse={"objective": r"cost (\S+)"}) != by_content
    assert key(stdin="{file}") != key(command=[word, "{file}"]) != by_content
    install(folder, monkeypatch, "echo best 22")
    assert key() != by_content
    assert key(revision=1) == by_revision != key(revision=2)
    assert key(revision=1, command=["sh"]) != by_revision


def test_a_revision_stands_in_for_a_methods_file_too(tmp_path):
    path = lay_out(tmp_path, instances=[SMALL], methods=[{"method": "mine.py:steady", "revision": "a"}])
    before = load_campaign(path).configs[0][0]
    (tmp_path / "mine.py").write_text((tmp_path / "mine.py").read_text() + "\n# edited\n")
    after = load_campaign(path).configs[0][0]
    assert after.id == before.id
    assert after.bundle != before.bundle


def test_an_entry_in_the_first_releases_form_keeps_its_id(tmp_path):
    entry = {"command": ["sh", "rival.py", "{solution}"]}
    [(config, _)] = load_campaign(lay_out(tmp_path, instances=[SMALL], methods=[entry])).configs
    released = ["sh", ["", file_hash(tmp_path / "rival.py")], "{solution}"]
    assert config.id == config_id("berth", released, {}, config.budget)


def test_a_node_with_another_build_of_an_installed_program_stores_no_value(folder, monkeypatch):
    install(folder, monkeypatch, "echo best 1")
    loaded = campaign(folder, {"command": [str(folder / "bin/solver")]})
    assert made(loaded)["objective"] == 1
    install(folder, monkeypatch, "echo best 22")
    row = made(loaded)
    assert (row["status"], row["objective"]) == ("error", None)
    assert "another build" in row["message"]


def test_a_program_that_only_the_cluster_has_is_said_to_count_by_its_name(folder):
    with pytest.warns(Notice, match="only its name counts"):
        campaign(folder, {"command": ["only-on-the-nodes"]}, local=False)


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ({"parse": {"objective": "best (\\S+"}}, r"parse.objective: .* missing \), .* position 5"),
        ({"parse": {"objective": "best \\S+"}}, "parse.objective: .* has no group"),
        ({"parse": {"objective": "\bbest (.*)"}}, "single quotes"),
        ({"parse": {"objectve": "(.*)"}}, "is 'objectve' meant to be it"),
        ({"parse": None, "command": ["sh", "{solution}"]}, "tsp has no check function"),
        ({"solution": "convert.py:pln"}, "did you mean 'plan'"),
        ({"solution": "convert.py:short"}, r"convert.py: line 13: .*\(instance, output, folder\)"),
        ({"stdin": "{fil}"}, "did you mean 'file'"),
        ({"stdin": {"file": None}}, "in quotes"),
        ({"stdin": "none.txt"}, "stdin: there is no file"),
        ({"revision": 1.1}, "in quotes"),
        ({"command": None, "method": "mine.py:steady"}, "parse: goes with command"),
    ],
)
def test_a_mistake_is_named_before_any_run(folder, entry, expected):
    with pytest.raises(quaylab.InputError, match=expected):
        campaign(folder, {"command": ["sh"]} | entry)


def test_a_generated_instance_has_no_file(folder):
    with pytest.raises(quaylab.InputError, match="is generated, so it has no"):
        campaign(folder, {"command": ["sh", "{file}"]}, instances=[SMALL])
