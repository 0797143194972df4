"""A scheduler ends a job by signalling all its processes, in no fixed order."""

import os
import signal

import pytest

import quaylab
from tests.driving import SMALL, lay_out, stored_ids
from tests.pipelines.inline import without_ray

TERMINATED = "import os\ndef terminated(instance, params, search):\n    os.kill(os.getpid(), 15)\n"


def test_a_run_that_the_jobs_end_kills_first_is_not_stored_but_one_killed_alone_is(tmp_path, monkeypatch):
    (tmp_path / "ends.py").write_text(TERMINATED)
    file, out = lay_out(tmp_path, instances=[SMALL], methods=["ends.py:terminated"]), tmp_path / "out"
    with without_ray():
        with pytest.raises(KeyboardInterrupt):
            quaylab.run(file, out, progress=lambda _: os.kill(os.getpid(), signal.SIGTERM))
        assert not stored_ids(out)
        monkeypatch.setattr("pipelines.session._SIGNAL_SECONDS", 0)
        assert "killed by SIGTERM" in quaylab.run(file, out, report=False).runs["message"][0]
