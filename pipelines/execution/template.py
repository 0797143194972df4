"""Users' code runs in a forked copy of the warm child, so nothing it does to its process outlasts the run.

The child is then a *template*: it has imported the user's files, and has never made a run.
"""

import gc
import os
import pickle
import sys
import tempfile
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import IO, NoReturn

import psutil

from pipelines.execution.messages import Apart, Clock, Ended, Failure, FromChild, Start
from pipelines.execution.warming import Baseline, WarmUp, build_validators

# A template that would hold more than this share of a run's memory limit stays cold, since copies inherit it.
MOST_IDLE_SHARE = 0.6
# pyarrow starts this thread of its allocator as it is imported, and the allocator is made to be forked.
_FORK_SAFE_THREAD = "jemalloc_bg_thd"

Outcome = Ended | Failure


class Template:
    def __init__(self, channel: "Connection[FromChild, Start]") -> None:
        self._channel = channel
        self._warm_up: WarmUp | None = None
        self._modules = 0

    def run(self, make: Callable[[], Outcome], memory_limit: int | None) -> Outcome:
        """Make a run in a copy. If the copy dies, this process ends in the same way."""
        self._channel.send(Apart(True))
        warm_up, self._warm_up = self._warm_up, None
        if warm_up and (memory_limit is None or warm_up.memory < MOST_IDLE_SHARE * memory_limit):
            warm_up.apply()
        if not _can_fork():
            self._channel.send(Apart(False))
            outcome = make()
            return outcome._replace(reusable=False) if isinstance(outcome, Ended) else outcome
        if len(sys.modules) != self._modules:
            build_validators()
            self._modules = len(sys.modules)
        baseline = Baseline()
        gc.freeze()  # A collection in the copy would write to every object, and so copy every page.
        # Not a pipe, which the run's own forks would hold open.
        with tempfile.TemporaryFile(dir=Path.cwd()) as answer:
            if (copy := os.fork()) == 0:
                self._as_copy(make, baseline, answer)
            gc.unfreeze()
            code = _wait_for(copy)
            answer.seek(0)
            if code or not (written := answer.read()):
                os._exit(code if code >= 0 else 128 - code)
        outcome, self._warm_up = pickle.loads(written)
        return outcome

    def _as_copy(self, make: Callable[[], Outcome], baseline: Baseline, answer: IO[bytes]) -> NoReturn:
        code, dumps, leave = 1, pickle.dumps, os._exit  # The run may replace them.
        try:
            outcome, warm_up = make(), None
            if isinstance(outcome, Ended):
                self._channel.send(Clock(False, outcome.ending.seconds))
                with suppress(Exception):  # It costs only speed.
                    warm_up = baseline.warm_up()
            answer.write(dumps((outcome, warm_up)))
            answer.flush()
            code = 0
        except BaseException:
            traceback.print_exc(file=sys.__stderr__)
        finally:
            leave(code)


def _wait_for(pid: int) -> int:
    try:
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    except ChildProcessError:
        return 0  # The user's file ignores SIGCHLD, so the system kept no status.


def _can_fork() -> bool:
    """A copy has none of the other threads, and would wait for ever for their work or their locks."""
    numba, safe = sys.modules.get("numba"), 1
    if numba:
        with suppress(ValueError):  # Raised until a parallel kernel has been compiled.
            if numba.threading_layer() == "omp":
                return False
            safe += numba.config.NUMBA_NUM_THREADS  # Its other pools start anew in a copy.
    if _thread_count() > safe:
        # Pools such as OpenBLAS's end their threads at a fork, so a trial shows which stay.
        _wait_for(os.fork() or os._exit(0))
    return _thread_count() <= safe


def _thread_count() -> int:
    try:
        threads = list(Path("/proc/self/task").iterdir())
        return sum((thread / "comm").read_text().strip() != _FORK_SAFE_THREAD for thread in threads)
    except OSError:
        return psutil.Process().num_threads()
