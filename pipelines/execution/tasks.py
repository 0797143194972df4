"""The functions that Ray runs on its workers."""

from collections.abc import Callable
from typing import Any

from pipelines.execution.guarded import SOURCE_ROOT

# Ray's memory monitor looks four times a second, and leaves a pause after each kill.
_IDLE_SECONDS = 6


def run_task(expected_build: str | None) -> Callable[..., Any]:
    """A closure travels by value, so it runs even on a worker whose Quaylab is another or missing."""
    root = SOURCE_ROOT

    def quaylab_run(job: bytes, instance: bytes, bundle: bytes | None) -> Any:
        import socket
        import sys

        if expected_build is None:
            sys.path[:0] = [] if sys.path[0] == root else [root]
        else:
            try:
                from pipelines.execution.environment import build as own_build

                found = f"Quaylab {own_build()}"
            except ImportError:
                found = "no Quaylab that it can import"
            if found != f"Quaylab {expected_build}":
                return f"the worker on {socket.gethostname()} has {found}"
        from pipelines.execution.worker import execute

        return execute(job, instance, bundle)

    return quaylab_run


def idle_task() -> Callable[[], None]:
    seconds = _IDLE_SECONDS

    def quaylab_idle() -> None:
        import time

        time.sleep(seconds)

    return quaylab_idle
