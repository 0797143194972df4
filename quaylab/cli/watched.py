"""A run at the terminal: it says when numba compiles, and keeps its best plan through Ctrl-C or a crash."""

import copy
import random
import signal
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from quaylab.cli.last_resort import last_resort
from quaylab.cli.streams import tell
from quaylab.solving import Job, cut_short
from solvers.core.errors import InputError
from solvers.core.record import Record
from solvers.core.result import Ending, Result, Status
from solvers.core.stopwatch import Stopwatch


class Watched(NamedTuple):
    result: Result
    interrupted: bool = False
    crashed: bool = False


def run_watched(job: Job, conclude: Callable[[Watched], int]) -> int:
    """Make the run, and return the exit code that `conclude` gives for it.

    If native code keeps the method from being stopped, `conclude` is called from another thread, and the
    process then exits.
    """
    _seed_global_generators(job.seed)
    record = Record()

    def stopped(by_ctrl_c: bool) -> Watched:
        return Watched(job.judge(copy.copy(record), cut_short(watch, by_ctrl_c=by_ctrl_c)), by_ctrl_c)

    with (
        Stopwatch() as watch,
        _CtrlC() as ctrl_c,
        last_resort(job.deadline(watch, record), lambda by_ctrl_c: conclude(stopped(by_ctrl_c))),
    ):
        try:
            watched = Watched(job.run(record.apply, _CompileNotice().on_clock), ctrl_c.pressed)
        except InputError:
            raise
        except (KeyboardInterrupt, Exception, SystemExit) as error:
            if ctrl_c.pressed:
                watched = Watched(error.result, True) if hasattr(error, "result") else stopped(True)
            else:
                ending = Ending(watch.seconds(), watch.cpu_seconds(), *_explain(error))
                watched = Watched(job.judge(record, ending), crashed=True)
    return conclude(watched)


def _seed_global_generators(seed: int) -> None:
    """As a campaign does, so that a user's method that draws from them gives the same plan in both."""
    random.seed(seed)
    if "numpy" in sys.modules:
        sys.modules["numpy"].random.seed(seed % 2**32)


def _explain(error: BaseException) -> tuple[Status, str]:
    if isinstance(error, MemoryError):
        return Status.MEMORY, "the method ran out of memory"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return Status.ERROR, f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"


class _CtrlC:
    """Remembers the signal, because numba and HiGHS turn a KeyboardInterrupt into errors of their own."""

    def __enter__(self) -> "_CtrlC":
        self.pressed = False
        self._usual = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        signal.signal(signal.SIGINT, self._usual)

    def _interrupt(self, *_: object) -> None:
        self.pressed = True
        raise KeyboardInterrupt


class _CompileNotice:
    """A method may import numba late or never. The run's clock stops just before it compiles anything."""

    def __init__(self) -> None:
        self._listening = False

    def on_clock(self, running: bool, _: float) -> None:
        if not (running or self._listening) and "numba.core.event" in sys.modules:
            self._listening = True
            _announce_compiling()


def _announce_compiling() -> None:
    from numba.core import event

    class Announcer(event.Listener):
        told = False

        def on_start(self, happened: Any) -> None:
            module = str(happened.data["dispatcher"].py_func.__module__)
            if not self.told and not module.startswith("numba."):
                self.told = True
                tell("Compiling the method for this machine. This happens once, and is not timed.")

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
