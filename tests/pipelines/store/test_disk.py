"""A file system that stumbles or has no locks. `strace` makes the real system calls fail."""

import errno
import os
import subprocess
import sys

import psutil
import pytest

from pipelines.errors import PipelineError
from pipelines.store import parts
from pipelines.store.disk import writing
from tests import driving
from tests.driving import ROOT
from tests.pipelines.store.filling import filled

OPEN = """
import pathlib, sys
from pipelines.session import Folder, Options, open_session
from pipelines.store import disk, locks
disk._PAUSES = (0, 0)
try:
    with open_session(Folder(pathlib.Path(sys.argv[1])), "campaign", "filled", Options()) as session:
        print(len(session.stored()), "runs", flush=True)
        sys.stdin.read()
except Exception as error:
    print(error)
"""


def driver(folder, *faults):
    driving.need_programs("strace")
    # Stopping only at `flock` is quicker. It needs -f, under which each thread would count its own reads.
    only = ["-f", "--seccomp-bpf", "-e", "trace=flock"] if "flock" in faults[-1] else []
    command = ["strace", "-o", os.devnull, *only, *faults, sys.executable, "-c", OPEN, folder.root]
    return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


@pytest.mark.parametrize(("when", "said"), [("1..2", "2 runs"), ("1+", "cannot be read: Input/output error")])
def test_a_read_error_is_waited_out_or_reported_and_never_taken_for_damage(tmp_path, when, said):
    folder = filled(tmp_path, 2)
    before = parts.names(folder)
    faults = ["-P", folder / "runs" / before[0], "-e", f"inject=read:error=EIO:when={when}"]
    assert said in driver(folder, *faults).communicate("")[0]
    assert parts.names(folder) == before


def test_without_locks_a_driver_works_refuses_a_second_and_is_followed_after_kill_9(tmp_path):
    folder = filled(tmp_path, 1)
    with driver(folder, "-e", "inject=flock:error=ENOSYS") as first:
        assert first.stdout.readline() == "1 runs\n"
        [holder] = psutil.Process(first.pid).children()
        second = driver(folder, "-e", "inject=flock:error=ENOLCK").communicate("")[0]
        assert f"already has a driver: process {holder.pid} on " in second
        holder.kill()
    assert driver(folder, "-e", "inject=flock:error=EOPNOTSUPP").communicate("")[0] == "1 runs\n"


@pytest.mark.parametrize(
    ("number", "advice"),
    [
        (errno.ENOSPC, "disk has room"),
        (errno.EDQUOT, "quota"),
        (errno.EACCES, "may write"),
        (errno.EIO, "mended"),
    ],
)
def test_the_advice_follows_the_cause_of_a_failed_write(tmp_path, number, advice):
    with pytest.raises(PipelineError, match=advice), writing(tmp_path / "file"):
        raise OSError(number, os.strerror(number))
