"""The driver's handle on the mirror, which works in a process of its own so that no campaign waits for it."""

import shlex
import time
from contextlib import suppress
from multiprocessing.connection import wait

from pipelines.campaign.identity import digest
from pipelines.errors import PipelineError
from pipelines.execution.guarded import Guarded, thread_limits
from pipelines.progress import Listener, Progress, ignore_progress
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.tracking.records import GROUPS_FILE
from pipelines.tracking.uri import DATABASE, QUIET, resolve_uri, without_secrets

# When a campaign ends, a server that is silent for so long is left behind: `quaylab sync` can finish.
SILENCE_SECONDS = 5
# A server that answers has so long in all to take the last runs.
GRACE_SECONDS = 15


class Mirror:
    def __init__(self, folder: Folder, name: str, uri: str | None) -> None:
        self._folder, self._name, self._uri = folder, name, uri
        self._process: Guarded | None = None
        self._first_heard: float | None = None
        self._last_heard = 0.0
        self._left: int | None = None
        self._error: str | None = None
        self._done = self._ended = False

    @property
    def place(self) -> str:
        return without_secrets(self._uri) if self._uri else str(self._folder / DATABASE)

    def is_current(self) -> bool:
        there = self._uri is not None or (self._folder / DATABASE).is_file()
        return there and self._folder.is_current("mirror", self._stamp())

    def start(self) -> None:
        if self._process is None:
            self._process = Guarded("pipelines.tracking.copier", QUIET | thread_limits(1))
            self._process.channel.send((self._folder.root.resolve(), self._name, self._uri))

    def listen(self, timeout: float = 0.0) -> None:
        """Take the process's news. Call it now and then, or the process blocks."""
        if self._process is None or self._ended:
            return
        channel = self._process.channel
        wait([channel, self._process.output], timeout)
        self._process.drain()
        try:
            while channel.poll():
                self._hear(*channel.recv())
        except (EOFError, OSError):
            self._ended = True
            self._error = self._error or self._process.take_output()[-300:] or "its process died"

    def finish(self, *, patient: bool, listener: Listener) -> str | None:
        """Copy what is left. Returns why the mirror is incomplete, if it is.

        Unless `patient`, a slow or silent server is left behind.
        """
        stamp, began = self._stamp(), time.monotonic()
        self.start()
        assert self._process
        self.listen()
        with suppress(OSError):  # If the process is gone, `listen` learns why.
            self._process.channel.send("finish")
        own = self._uri is None or self._uri.startswith("sqlite:")
        while not (self._done or self._ended):
            listener(
                Progress("Mirroring to MLflow", remark=f"{self._left:,} runs left" if self._left else "")
            )
            self.listen(0.1)
            if not (patient or own or self._done) and (slow := self._too_slow(began)):
                return self._error or slow
        if self._done:
            self._folder.mark_current("mirror", stamp)
        return None if self._done else self._error

    def advice(self, cause: str) -> str:
        command = [
            "quaylab",
            "sync",
            str(self._folder.root),
            *(["--tracking-uri", self.place] * bool(self._uri)),
        ]
        return (
            f"The MLflow mirror at {self.place} is incomplete: {cause.rstrip('.')}. "
            f"Every result is in Parquet, and `{shlex.join(command)}` completes the mirror."
        )

    def close(self) -> None:
        if self._process:
            self._process.close()
            self._process = None

    def _hear(self, kind: str, value: int | str | None = None) -> None:
        self._last_heard = time.monotonic()
        self._first_heard = self._first_heard or self._last_heard
        self._done = kind == "done"
        if isinstance(value, str):
            self._error = _brief(value)
        elif value is not None:
            self._left, self._error = value, None

    def _too_slow(self, began: float) -> str | None:
        if self._first_heard is None:
            return None  # It is still importing MLflow, which is not the server's doing.
        now = time.monotonic()
        if now > max(self._last_heard + SILENCE_SECONDS, began + 1):
            return "the server does not answer"
        return "the server is slow" if now > max(began, self._first_heard) + GRACE_SECONDS else None

    def _stamp(self) -> str:
        return digest([parts.fingerprint(self._folder, GROUPS_FILE), self._name, self._uri])


def _brief(error: str) -> str:
    if "Connection refused" in error:
        return "the server refuses connections"
    return without_secrets(" ".join(error.split()))[:300]


def sync(folder: Folder, uri: str | None, listener: Listener = ignore_progress) -> str:
    """Complete a mirror, however long it takes. Returns where it is."""
    mirror = Mirror(folder, str(folder.description().get("name")), resolve_uri(uri))
    try:
        cause = mirror.finish(patient=True, listener=listener)
    finally:
        mirror.close()
    if cause:
        raise PipelineError(f"The MLflow mirror at {mirror.place} could not be completed: {cause}")
    return mirror.place
