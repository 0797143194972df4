"""The clock of a run, which stands still while code is imported or compiled."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

_ticking: list["Stopwatch"] = []


def _cpu_time() -> float:
    """Of this process, and of the children that it has waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class Stopwatch:
    """Wall and CPU seconds. `on_change` hears when it stops (False) or goes on (True), and its reading."""

    def __init__(self, on_change: Callable[[bool, float], None] | None = None) -> None:
        self._on_change = on_change
        self._origin = (time.perf_counter(), _cpu_time())
        self._stopped_at = self._origin
        self._holds = 0
        self.at_end = ExitStack()

    @property
    def stands(self) -> bool:
        return self._holds > 0

    def seconds(self) -> float:
        return (self._stopped_at[0] if self._holds else time.perf_counter()) - self._origin[0]

    def cpu_seconds(self) -> float:
        return (self._stopped_at[1] if self._holds else _cpu_time()) - self._origin[1]

    def hold(self) -> None:
        self._holds += 1
        if self._holds == 1:
            self._stopped_at = (time.perf_counter(), _cpu_time())
            if self._on_change:
                self._on_change(False, self.seconds())

    def release(self) -> None:
        self._holds -= 1
        if self._holds == 0:
            wall, cpu = time.perf_counter() - self._stopped_at[0], _cpu_time() - self._stopped_at[1]
            self._origin = (self._origin[0] + wall, self._origin[1] + cpu)
            if self._on_change:
                self._on_change(True, self.seconds())

    def __enter__(self) -> "Stopwatch":
        _ticking.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        _ticking.remove(self)
        self.at_end.close()


def hold_all() -> None:
    for watch in _ticking:
        watch.hold()


def release_all() -> None:
    for watch in _ticking:
        watch.release()


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For imports that a method puts off until it needs them. Never for work on the instance."""
    hold_all()
    try:
        yield
    finally:
        release_all()


@cache
def keep_compilation_off_the_clock() -> None:
    """Hold the clocks under numba's compiler lock, which it takes to compile and to load from its cache."""
    from numba.core import event

    class HoldClocks(event.Listener):
        def on_start(self, _: object) -> None:
            hold_all()

        def on_end(self, _: object) -> None:
            release_all()

    event.register("numba:compiler_lock", HoldClocks())
