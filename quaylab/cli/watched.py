"""A run at the terminal: it says when numba compiles, and keeps its best plan through Ctrl-C or a crash."""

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
    record = Record()
    with Stopwatch() as watch:
        try:
            return job.run(record.apply, _CompileNotice().on_clock), False
        except InputError:
            raise
        except (KeyboardInterrupt, Exception, SystemExit) as error:
            status, cause = _explain(error)
            ending = Ending(watch.seconds(), watch.cpu_seconds(), status, cause)
    return job.judge(record, ending), status is None


def _explain(error: BaseException) -> tuple[Status | None, str]:
    # numba turns Ctrl-C inside a compiled call into a SystemError.
    if isinstance(error, KeyboardInterrupt) or isinstance(error.__cause__, KeyboardInterrupt):
        return None, "stopped by Ctrl-C"
    if isinstance(error, MemoryError):
        return Status.MEMORY, "the method ran out of memory"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return Status.ERROR, f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"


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
