"""A run at the terminal: it says when numba compiles, and keeps its best plan through Ctrl-C or a crash."""

import random
import signal
import sys
import traceback
from pathlib import Path
from typing import Any

from quaylab.cli.streams import tell
from quaylab.solving import Job
from solvers.core.errors import InputError
from solvers.core.record import Record
from solvers.core.result import Ending, Result, Status
from solvers.core.stopwatch import Stopwatch


def run_watched(job: Job) -> tuple[Result, bool]:
    """The result, and whether Ctrl-C ended the run."""
    _seed_global_generators(job.seed)
    record = Record()
    with Stopwatch() as watch, _CtrlC() as ctrl_c:
        try:
            return job.run(record.apply, _CompileNotice().on_clock), ctrl_c.pressed
        except InputError:
            raise
        except (KeyboardInterrupt, Exception, SystemExit) as error:
            status, cause = (None, "stopped by Ctrl-C") if ctrl_c.pressed else _explain(error)
            ending = Ending(watch.seconds(), watch.cpu_seconds(), status, cause)
    return job.judge(record, ending), ctrl_c.pressed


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
