"""A limit on a checker's time. It runs in the worker, where nothing else would end an endless loop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from solvers.core.units import format_duration

# Of CPU, so that a busy or sleeping machine does not use it up. Our largest plans take a few seconds.
CHECK_SECONDS = 120.0


@contextmanager
def limited_check() -> Iterator[None]:
    """Raise `TimeoutError` in the block once it has used `CHECK_SECONDS`."""

    def stop(*_: object) -> None:
        raise TimeoutError(f"it had not returned after {format_duration(CHECK_SECONDS)}")

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, CHECK_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, usual)
