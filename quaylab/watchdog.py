"""Stops a method that `solve` runs in this process, once it is well past its time limit."""

import math
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solvers.core.record import Record
from solvers.core.stopwatch import Stopwatch

# `solve` returns within its limit + 10% + 0.5 s. A method gets half of that share to stop by itself.
_SHARE = 1.05
# And a part of those seconds. The rest is for unwinding it, and for checking its plan.
_SECONDS = 0.25
# A method may catch the exception, so it is raised again and again.
_REPEAT_SECONDS = 0.1
# Waits are no longer than this, which is within what every system's timers take.
_LONGEST_WAIT = 3600.0


class TimeUp(BaseException):
    """Raised within the method. It is no `Exception`, so that the method's own handlers let it pass."""


@dataclass(frozen=True)
class Deadline:
    """With `waits_for_a_plan`, only CPU time counts until there is a plan, for a busy machine's sake."""

    time_limit: float
    watch: Stopwatch
    record: Record
    waits_for_a_plan: bool

    def seconds_left(self) -> float:
        """It has not passed while the clock stands, for an import or a compilation must not be cut."""
        spent = self.watch.seconds()
        if self.waits_for_a_plan and self.record.plan is None:
            spent = min(spent, self.watch.cpu_seconds())
        left = _SHARE * self.time_limit + _SECONDS - spent
        return max(left, _REPEAT_SECONDS) if self.watch.stands else left


class Watchdog:
    """Raises `TimeUp` in the thread that entered it, as soon as that is back from native code.

    The method may turn the exception into another, so `fired` tells whether it was raised.
    """

    def __init__(self, deadline: Deadline) -> None:
        self.fired = False
        self._deadline, self._thread = deadline, threading.get_ident()
        self._armed = math.isfinite(deadline.time_limit)
        self._done, self._firing = threading.Event(), threading.Lock()
        self._usual: Callable[..., Any] | int | None = None

    def __enter__(self) -> "Watchdog":
        if self._armed:
            if hasattr(signal, "SIGURG") and threading.current_thread() is threading.main_thread():
                # A signal also ends a sleep or a wait. This one is otherwise unused, and harmless if late.
                self._usual = signal.signal(signal.SIGURG, self._on_signal) or signal.SIG_DFL
            threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.disarm()

    def disarm(self) -> None:
        """`TimeUp` can strike within this too, so whoever catches it calls this again."""
        self._armed = False
        with self._firing:
            self._done.set()
            if self._usual is not None:
                signal.signal(signal.SIGURG, self._usual)
            elif self.fired:
                _raise_in(self._thread, None)

    def _watch(self) -> None:
        while not self._done.wait(min(max(0.0, self._deadline.seconds_left()), _LONGEST_WAIT)):
            if self._deadline.seconds_left() > 0:
                continue
            with self._firing:
                if self._armed:
                    self.fired = True
                    if self._usual is None:
                        _raise_in(self._thread, TimeUp)
                    else:
                        signal.pthread_kill(self._thread, signal.SIGURG)
            time.sleep(_REPEAT_SECONDS)

    def _on_signal(self, *arguments: Any) -> None:
        if self._armed and self.fired and not self._deadline.watch.stands:
            raise TimeUp
        if callable(self._usual):
            self._usual(*arguments)  # Such as the watchdog of a method that has called `solve`.


def _raise_in(thread: int, kind: type[BaseException] | None) -> None:
    """None takes back an exception that the thread has not yet met."""
    import ctypes

    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread), ctypes.py_object(kind) if kind else None
    )
