"""What a run prints is kept, with the user's own file names."""

import pickle

import pytest

from pipelines.campaign.expand import load_campaign
from pipelines.execution import worker
from pipelines.execution.executor import job_for
from pipelines.execution.logs import HEAD_BYTES, TAIL_BYTES
from tests.driving import SMALL, lay_out

METHODS = """\
def loud(instance, params, search):
    for number in range(100_000):
        print("line", number)
    inner()

def inner():
    raise ValueError("long " * 100_000)

def brief(instance, params, search):
    print("é only this")

def silent(instance, params, search):
    pass
"""


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    root = tmp_path_factory.mktemp("logs")
    (root / "lib").mkdir()
    (root / "lib" / "talk.py").write_text(METHODS)
    methods = [f"../lib/talk.py:{name}" for name in ("loud", "brief", "silent")]
    found = {}
    for run in load_campaign(lay_out(root / "here", instances=[SMALL], methods=methods)).runs():
        job, blobs = job_for(run)
        found[job.method] = worker.execute(pickle.dumps(job), blobs[job.instance], blobs[job.bundle]).columns[
            "log"
        ]
    worker.close_child()
    return found


def test_a_long_log_keeps_its_head_and_its_tail(logs):
    assert logs["loud"].startswith("line 0\nline 1\n")
    assert "bytes left out" in logs["loud"]
    assert "line 99999\n" in logs["loud"]
    assert len(logs["loud"]) < HEAD_BYTES + TAIL_BYTES + 100


def test_the_traceback_is_whole_and_has_the_users_files_and_lines(logs):
    assert 'last):\n  File "../lib/talk.py", line 4, in loud\n    inner()' in logs["loud"]
    assert 'File "../lib/talk.py", line 7, in inner' in logs["loud"]


def test_a_run_that_ends_well_has_its_own_output_and_no_other(logs):
    assert (logs["brief"], logs["silent"]) == ("é only this\n", None)
