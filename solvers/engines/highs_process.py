"""HiGHS in a forked process, which can be killed in presolve and wherever else it ignores the clock.

The process lasts from one solve to the next, and waits for an answer to each incumbent and bound. So HiGHS
goes through the same states as it would in this process, and finds the same plans.
"""

import gc
import math
import os
import signal
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

import numpy as np

from solvers.core.search import Search
from solvers.engines.highs_session import Callbacks, Outcome, Request, Session
from solvers.engines.linear import Model

# How often each side looks whether the solve should stop, while there is no news.
_POLL_SECONDS = 0.02
# HiGHS gets so long to stop by itself, which keeps its basis and gives its last bound.
_GRACE_SECONDS = 0.1
# And this share of the time spent, since it looks at the clock less often on a larger model.
_GRACE_SHARE = 0.02

# A method of `Session`, and its arguments.
_Change = tuple[Callable[..., None], list[Any]]

# No other thread's fork may take a child's end of its channel along, or we would not see it close.
_forking = threading.Lock()


class ForkedSession:
    """It keeps the model and every change to it, so that a new process can take a killed one's place."""

    def __init__(self) -> None:
        self._changes: list[_Change] = []
        self._sent = 0
        self._process: _Process | None = None

    def load(self, model: Model) -> None:
        self._changes.append((Session.load, [model.copy()]))

    def change(self, *call: Any) -> None:
        kept = [part.copy() if isinstance(part, np.ndarray) else part for part in call]
        self._changes.append((Session.change, kept))

    def duals(self) -> np.ndarray:
        if not (self._process and self._process.end.alive):
            raise RuntimeError("HiGHS has no duals, since its last solve was cut short")
        self._process.channel.send(None)
        return self._process.channel.recv()

    def solve(self, request: Request, callbacks: Callbacks, search: Search) -> Outcome:
        changes, self._sent = self._changes[self._sent :], len(self._changes)
        if self._process and self._process.end.alive:
            self._process.channel.send((changes, request))
        else:
            self._process = _Process(self._changes, request)
            search.at_end(self._process.end)
        try:
            return _follow(self._process, callbacks, search)
        except BaseException:
            self._process.end()
            raise


class _Process:
    """`end` kills it, and returns its exit code. It is also called once nothing refers to this object."""

    def __init__(self, changes: list[_Change], request: Request) -> None:
        parent = os.getpid()
        with _forking:
            self.channel, theirs = Pipe()
            if (pid := os.fork()) == 0:
                _run_child(parent, theirs, changes, request)
            theirs.close()
        self.end = weakref.finalize(self, _end, parent, pid, self.channel)


def _follow(process: _Process, callbacks: Callbacks, search: Search) -> Outcome:
    best, bound, kill_at = Outcome(), -math.inf, math.inf
    while search.elapsed() < kill_at:
        # Under an iteration budget only the time limit may kill it, for runs must repeat.
        is_over = search.stopped() if search.budget.iterations is None else search.remaining() <= 0
        if is_over and kill_at == math.inf:
            kill_at = search.elapsed() * (1 + _GRACE_SHARE) + _GRACE_SECONDS
        if not process.channel.poll(_POLL_SECONDS):
            continue
        try:
            news = process.channel.recv()
        except (EOFError, OSError):
            if (code := process.end()) == -signal.SIGKILL:
                raise MemoryError("HiGHS was killed, most likely for want of memory") from None
            raise RuntimeError(f"HiGHS crashed, and its process ended with {code}") from None
        match news:
            case Outcome():
                return news
            case BaseException():
                raise news
            case (values, objective):
                best = Outcome(values=values, objective=objective)
                callbacks.improved(values, objective)
                answer = False
            case _:
                bound, answer = max(bound, news) if math.isfinite(news) else bound, callbacks.polled(news)
        with suppress(OSError):  # If it has died, the next look finds that.
            process.channel.send(answer)
    process.end()
    return Outcome(values=best.values, objective=best.objective, bound=bound)


def _end(parent: int, pid: int, channel: Connection) -> int | None:
    if os.getpid() != parent:
        return None
    channel.close()
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    return None


def _run_child(parent: int, *arguments: Any) -> NoReturn:
    try:
        gc.disable()  # The parent's objects are not ours to finalise.
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        # HiGHS has a pool for each thread that calls it, and a fork has lost the threads of this one's.
        serving = threading.Thread(target=_serve, args=arguments, daemon=True)
        serving.start()
        while serving.is_alive() and os.getppid() == parent:
            serving.join(10 * _POLL_SECONDS)
    finally:
        os._exit(0)


def _serve(channel: Connection, changes: list[_Change], request: Request) -> None:
    asked_at, last_bound = 0.0, math.nan

    def ask(news: Any) -> bool:
        channel.send(news)
        return bool(channel.recv())

    def improved(values: np.ndarray, objective: float) -> None:
        nonlocal last_bound
        last_bound = math.nan  # The plan may have finished the search, so the next poll must ask.
        ask((values, objective))

    def polled(bound: float) -> bool:
        nonlocal asked_at, last_bound
        if bound == last_bound and time.monotonic() < asked_at + _POLL_SECONDS:
            return False
        stop = ask(bound)
        asked_at, last_bound = time.monotonic(), math.nan if stop else bound
        return stop

    try:
        began, session = time.monotonic(), Session()
        while True:
            for change, arguments in changes:
                change(session, *arguments)
            seconds = max(0.0, request.seconds - (time.monotonic() - began))
            channel.send(session.solve(request._replace(seconds=seconds), Callbacks(improved, polled)))
            while (order := channel.recv()) is None:
                channel.send(session.duals())
            began, last_bound, (changes, request) = time.monotonic(), math.nan, order
    except Exception as error:
        with suppress(Exception):
            channel.send(error)
