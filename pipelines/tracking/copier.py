"""The process that keeps MLflow up to date with a folder. `messages` has what it takes and gives."""

import os
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from pipelines.campaign.identity import digest
from pipelines.execution.guarded import owner
from pipelines.store.folder import Folder
from pipelines.tracking.messages import Begin, Copying, Failed, Finish, Refusal, ToCopier
from pipelines.tracking.secrets import masked, without_secrets
from pipelines.tracking.uri import forget_other_stores

# Seconds between tries at a store that fails, so that one which comes back is soon noticed.
_LONGEST_PAUSE = 15.0
# Seconds between looks for new parts, which is how often a driver writes one.
_LOOK_SECONDS = 1.0
# Seconds between reviews of a running campaign. A shorter campaign has only the one at its end.
_REVIEW_SECONDS = 30.0
# Runs are timed, so reviews come further apart when they would take more than this share of a core.
_REVIEW_SHARE = 0.02


def main() -> None:
    copy(owner())


def copy(channel: Connection) -> None:
    """Do as the driver asks. The process must be ours alone, with a private working folder."""
    begin: Begin = channel.recv()
    if begin.beside_runs:
        _lower_priority()
    forget_other_stores(own=begin.uri is None)
    inbox, pause = _Inbox(channel), 0.0
    while not inbox.finish:
        inbox.wait(pause)
        try:
            _keep_up(begin, inbox, channel)
        except Exception as error:
            # A call that failed may still have been carried out, so the next try looks at the store afresh.
            cause = without_secrets(str(error) or type(error).__name__, begin.uri)
            channel.send(Failed(cause, isinstance(error, Refusal)))
            pause = min(_LONGEST_PAUSE, 2 * pause + 1)


class _Inbox:
    """What the driver has asked for."""

    def __init__(self, channel: Connection) -> None:
        self._channel = channel
        self.review = False
        self.finish: Finish | None = None

    def wait(self, seconds: float) -> None:
        while not self.finish and self._channel.poll(seconds):
            message: ToCopier = self._channel.recv()
            self.review, seconds = True, 0.0
            self.finish = message if isinstance(message, Finish) else None


def _keep_up(begin: Begin, inbox: _Inbox, channel: Connection) -> None:
    from pipelines.tracking.stores import open_store
    from pipelines.tracking.writer import Writer

    folder = Folder(begin.root)
    channel.send(Copying())
    with folder.locked("mirror", f"-{digest(begin.uri and masked(begin.uri))[:8]}"):
        writer = Writer(folder, open_store(folder, begin.uri), begin.name, channel.send)
        due = time.monotonic() + _REVIEW_SECONDS
        inbox.wait(0.0)
        while not inbox.finish:
            if inbox.review or time.monotonic() > due:
                began, over, inbox.review = time.process_time(), inbox.review, False
                writer.review(pictures=over)
                due = time.monotonic() + max(_REVIEW_SECONDS, (time.process_time() - began) / _REVIEW_SHARE)
            else:
                writer.catch_up()
            inbox.wait(_LOOK_SECONDS)
        done = writer.finish(inbox.finish.all_files)
    channel.send(done)


def _lower_priority() -> None:
    """Runs are timed, and the mirror is not. Linux may share the cores by session, and we have our own."""
    os.nice(5)
    with suppress(OSError):
        Path("/proc/self/autogroup").write_text("5")
