"""How a campaign or a study that is started from Python shows its progress."""

import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

from pipelines.progress import Listener, Progress, ignore_progress
from quaylab.cli.streams import show_notices_plainly, tell

# Each update is a message to the browser, and very short runs finish by the thousand.
_REFRESH_SECONDS = 0.25


@contextmanager
def progress_for(given: Listener | None, *, logged: bool) -> Iterator[Listener]:
    """The caller's listener, or a bar in a notebook or on a terminal. Elsewhere `logged` asks for lines."""
    if given is not None:
        yield given
    elif _in_notebook():
        bar = _Bar()
        try:
            with warnings.catch_warnings():
                show_notices_plainly()
                yield bar
        finally:
            bar.clear()
    elif logged or (sys.stderr and sys.stderr.isatty()):
        from quaylab.cli.progress import shown_progress

        with shown_progress() as listener:
            yield listener
    else:
        yield ignore_progress


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


class _Bar:
    """One output that is written over, which needs no widgets."""

    def __init__(self) -> None:
        self._output = sys.modules["IPython"].display.DisplayHandle()
        self._stage, self._shown = "", 0.0

    def __call__(self, now: Progress) -> None:
        from quaylab.cli.progress import figures

        if now.warning:
            tell(f"Warning: {now.warning}")
        if now.stage == self._stage and time.monotonic() < self._shown + _REFRESH_SECONDS:
            return
        text = ": ".join(filter(None, [now.stage, figures(now)]))
        filled = f' value="{now.done}" max="{now.total}"' if now.total else ""
        show = self._output.update if self._stage else self._output.display
        show({"text/plain": text, "text/html": f"<progress{filled}></progress> {escape(text)}"}, raw=True)
        self._stage, self._shown = now.stage, time.monotonic()

    def clear(self) -> None:
        if self._stage:
            self._output.update({"text/plain": "", "text/html": ""}, raw=True)
