"""The folder's lock, against another process and against the bare `flock` that Quaylab 0.1.0 takes."""

import fcntl
import os
import subprocess
import sys

import pytest

from pipelines.store.folder import Folder
from solvers.core.errors import InputError
from tests.driving import ROOT

HOLD = """
import pathlib, sys
from pipelines.store.folder import Folder
with Folder(pathlib.Path(sys.argv[1])).locked("driver"):
    print(flush=True)
    sys.stdin.read()
"""


def test_the_holder_is_named_to_all_who_ask_and_kill_9_frees_the_lock(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLD, tmp_path], cwd=ROOT, **pipes) as holder:
        holder.stdout.readline()
        for _ in range(2):
            refusal = pytest.raises(InputError, match=f"already has a driver: process {holder.pid} on ")
            with refusal, Folder(tmp_path).locked("driver"):
                pass
        holder.kill()
    with Folder(tmp_path).locked("driver"):
        assert (tmp_path / ".driver.lock").read_text().startswith(f"process {os.getpid()} on ")


def test_a_second_driver_in_the_same_process_is_refused(tmp_path):
    refusal = pytest.raises(InputError, match=f"process {os.getpid()} on ")
    with Folder(tmp_path).locked("driver"), refusal, Folder(tmp_path).locked("driver"):
        pass


def test_it_excludes_the_first_release_and_is_excluded_by_it(tmp_path):
    with (tmp_path / ".driver.lock").open("w") as old:
        with Folder(tmp_path).locked("driver"), pytest.raises(BlockingIOError):
            fcntl.flock(old, fcntl.LOCK_EX | fcntl.LOCK_NB)
        fcntl.flock(old, fcntl.LOCK_EX | fcntl.LOCK_NB)
        with pytest.raises(InputError, match="already has a driver"), Folder(tmp_path).locked("driver"):
            pass
