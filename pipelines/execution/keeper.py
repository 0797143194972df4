"""The process between an owner and its child, which sees to it that nothing outlives the owner.

It holds one end of a pipe, the lifeline. When the owner writes to it, closes it or dies, or when the child
ends, the keeper kills every descendant, and ends as the child did.
"""

import ctypes
import os
import select
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

from pipelines.execution.processes import ProcessTree

# PR_SET_PDEATHSIG of <linux/prctl.h>: the signal that a process gets when its parent dies.
_SET_DEATH_SIGNAL = 1
# PR_SET_CHILD_SUBREAPER of <linux/prctl.h>.
_SET_SUBREAPER = 36


def main() -> None:
    lifeline, channel, scratch, *command = sys.argv[1:]
    # As a subreaper we inherit the orphans, so a process that detaches itself stays in the tree.
    _prctl(_SET_SUBREAPER, 1)
    signalled, wake = os.pipe()
    os.set_blocking(wake, False)
    signal.set_wakeup_fd(wake)
    for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: None)
    child = subprocess.Popen(
        command, pass_fds=[int(channel)], preexec_fn=lambda: _prctl(_SET_DEATH_SIGNAL, signal.SIGKILL)
    )
    os.close(int(channel))

    abandoned = False
    while child.poll() is None:
        if int(lifeline) in select.select([int(lifeline), signalled], [], [])[0]:
            abandoned = not os.read(int(lifeline), 1)
            break
        if set(os.read(signalled, 1024)) - {signal.SIGCHLD}:
            break
    _kill_descendants(child)
    if abandoned:
        shutil.rmtree(scratch, ignore_errors=True)
    os._exit(child.returncode if child.returncode >= 0 else 128 - child.returncode)


def _kill_descendants(child: "subprocess.Popen[bytes]") -> None:
    tree = ProcessTree(os.getpid())
    while tree.kill():
        time.sleep(0.005)
    child.wait()
    with suppress(ChildProcessError):
        while True:
            os.wait()


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, int(value), 0, 0, 0)
