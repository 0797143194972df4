"""`run --debug` at the terminal: a line before each run, and the user's own traceback after a failure."""

import bdb
from collections.abc import Iterator
from contextlib import contextmanager

from pipelines.errors import Interrupted, PipelineError
from pipelines.progress import Listener, Progress
from quaylab.cli.streams import tell


@contextmanager
def shown_runs() -> Iterator[Listener]:
    """There is no progress bar, which would take the terminal from a debugger."""
    from pipelines.debug import RunFailed
    from pipelines.execution.logs import users_traceback

    def announce(now: Progress) -> None:
        print(end="", flush=True)
        tell(f"Run {now.done + 1:,} of {now.total:,}: {now.stage}")

    try:
        yield announce
    except RunFailed as failure:
        print(end="", flush=True)
        if isinstance(failure.__cause__, bdb.BdbQuit):
            raise Interrupted("Left the debugger. Nothing was stored.") from None
        if failure.__cause__:
            tell(users_traceback(failure.__cause__).rstrip())
        raise PipelineError(f"{failure}\nIt stopped at this first failure, and stored nothing.") from None
