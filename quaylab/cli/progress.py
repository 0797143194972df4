"""A progress bar on a terminal, and an occasional line in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

from pipelines.progress import Listener, Progress
from quaylab.cli.streams import tell
from solvers.core.units import format_duration

_LOG_SECONDS = 10


@contextmanager
def shown_progress() -> Iterator[Listener]:
    if not sys.stderr.isatty():
        yield _Log()
        return
    columns = (
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TextColumn("{task.fields[figures]}", markup=False),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        tasks: dict[str, bars.TaskID] = {}

        def show(now: Progress) -> None:
            _warn(now)
            if now.stage not in tasks:
                while tasks:
                    bar.remove_task(tasks.popitem()[1])
                tasks[now.stage] = bar.add_task(now.stage, total=now.total, figures="")
            bar.update(tasks[now.stage], completed=now.done, total=now.total, figures=figures(now))

        yield show


class _Log:
    def __init__(self) -> None:
        self._stage, self._told = "", 0.0

    def __call__(self, now: Progress) -> None:
        _warn(now)
        if now.stage != self._stage or time.monotonic() > self._told + _LOG_SECONDS:
            self._stage, self._told = now.stage, time.monotonic()
            tell(": ".join(filter(None, [now.stage, figures(now)])))


def _warn(now: Progress) -> None:
    if now.warning:
        tell(f"Warning: {now.warning}")


def figures(now: Progress) -> str:
    count = f"{now.done:,} of {now.total:,}" if now.total else ""
    left = (
        "" if now.seconds_left is None else f"about {format_duration(max(1, round(now.seconds_left)))} left"
    )
    return ", ".join(filter(None, [count, left, now.remark]))
