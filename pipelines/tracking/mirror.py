"""The driver's handle on the mirror, which works in a process of its own so that no campaign waits for it."""

import os
import shlex
import time
from contextlib import suppress
from importlib.metadata import version
from multiprocessing.connection import wait

from pipelines.campaign.identity import digest
from pipelines.errors import PipelineError
from pipelines.execution.guarded import Guarded, thread_limits
from pipelines.progress import Listener, Progress, ignore_progress
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.pictures import pictures
from pipelines.store.published import PUBLISHED_FILE
from pipelines.store.tables import MANIFEST_FILE
from pipelines.tracking.messages import (
    Begin,
    Copying,
    Done,
    Failed,
    Finish,
    FromCopier,
    Preparing,
    Review,
    ToCopier,
)
from pipelines.tracking.records import GROUPS_FILE
from pipelines.tracking.secrets import masked, without_secrets
from pipelines.tracking.uri import ARTIFACTS, DATABASE, QUIET, is_own, resolve_uri

# When a campaign ends, a server that is silent for so long is left behind: `quaylab sync` can finish.
SILENCE_SECONDS = 5
# A server that answers has so long in all to take the last runs.
GRACE_SECONDS = 15
# Of a library's message, which can quote a whole statement or page.
_CAUSE_LETTERS = 300
# Arrow's own allocator keeps what was freed, and so does glibc's unless it is told what counts as large.
_FRUGAL = {"ARROW_DEFAULT_MEMORY_POOL": "system", "MALLOC_MMAP_THRESHOLD_": "131072"}


class Mirror:
    """`notices` say what a mirror that was finished still lacks."""

    def __init__(self, folder: Folder, name: str, uri: str | None) -> None:
        self._folder, self._name = folder, name
        self._uri = None if uri is None or is_own(uri, folder.root) else uri
        self.notices: list[str] = []
        self._process: Guarded | None = None
        self._state: Copying | Preparing = Preparing("")
        self._last_heard = 0.0
        self._left: int | None = None
        self._failure: Failed | None = None
        self._done: Done | None = None
        self._ended = False
        self._asked_at = ""

    @property
    def place(self) -> str:
        return masked(self._uri) if self._uri else str(self._folder / DATABASE)

    @property
    def over(self) -> bool:
        """Whether the copier has done all that it will."""
        return self._done is not None or self._ended

    def is_current(self, *, all_files: bool = False) -> bool:
        there = self._uri is not None or (self._folder / DATABASE).is_file()
        return there and self._folder.is_current("artifacts" if all_files else "mirror", self._stamp())

    def start(self, *, beside_runs: bool = True) -> None:
        if self._process is None:
            self._process = Guarded("pipelines.tracking.copier", QUIET | thread_limits(1) | _FRUGAL)
            self._send(Begin(self._folder.root.resolve(), self._name, self._uri, beside_runs))

    def review(self) -> None:
        """Say that the last run is stored."""
        self._send(Review())

    def ask_to_finish(self, *, all_files: bool) -> None:
        self._asked_at = self._stamp()
        self.start(beside_runs=False)
        self._send(Finish(all_files))

    def listen(self, timeout: float = 0.0) -> None:
        """Take the process's news. Call it now and then, or the process blocks."""
        if self._process is None or self.over:
            return
        channel = self._process.channel
        wait([channel, self._process.output], timeout)
        self._process.drain()
        try:
            while not self._done and channel.poll():
                self._hear(channel.recv())
        except (EOFError, OSError):
            self._ended = True
            # Only whole lines, since one that was cut may begin with the end of a secret.
            last_line = self._process.take_output().rpartition("\n")[2]
            cause = without_secrets(last_line, self._uri) or "its process died"
            self._failure = self._failure or Failed(cause, refused=False)

    def finish(self, *, patient: bool, listener: Listener, all_files: bool = False) -> Failed | None:
        """Copy what is left. Returns why the mirror is incomplete, if it is.

        Unless `patient`, a slow or silent server is left behind. The copier's own work does not count.
        """
        self.listen()
        self.ask_to_finish(all_files=all_files)
        patient = patient or self._uri is None or self._uri.startswith("sqlite:")
        began, waited = time.monotonic(), 0.0
        while not self.over:
            left = f"{self._left:,} runs left" if self._left else ""
            remark = self._state.what if isinstance(self._state, Preparing) else left
            listener(Progress("Mirroring to MLflow", remark=remark))
            before = time.monotonic()
            self.listen(0.1)
            if patient or self.over or isinstance(self._state, Preparing):
                continue
            waited += time.monotonic() - before
            if time.monotonic() > max(self._last_heard + SILENCE_SECONDS, began + 1):
                return self._failure or Failed("the server does not answer", refused=False)
            if waited > GRACE_SECONDS:
                return self._failure or Failed("the server is slow", refused=False)
        return None if self._done else self._failure

    def advice(self, failure: Failed) -> str:
        where = ["--tracking-uri", self.place] if self._uri else []
        command = shlex.join(["quaylab", "sync", str(self._folder.root), *where])
        state, then = ("was not written", "then ") if failure.refused else ("is incomplete", "")
        return (
            f"The MLflow mirror at {self.place} {state}: {_brief(failure)}. "
            f"Every result is in Parquet, and `{command}` {then}completes the mirror."
        )

    def close(self) -> None:
        if self._process:
            self._process.close()
            self._process = None

    def _send(self, message: ToCopier) -> None:
        if self._process:
            with suppress(OSError):  # If the process is gone, `listen` learns why.
                self._process.channel.send(message)

    def _hear(self, message: FromCopier) -> None:
        self._last_heard = time.monotonic()
        match message:
            case Copying(left) if left is not None:
                self._state, self._left, self._failure = message, left, None
            case Copying() | Preparing():
                self._state = message
            case Failed():
                self._state, self._failure = Copying(), message
            case Done(notices, all_files):
                self._done = message
                self.notices = [f"The MLflow mirror at {self.place} {notice}." for notice in notices]
                self._folder.mark_current("mirror", self._asked_at)
                self._folder.mark_current("artifacts", self._asked_at if all_files else "")

    def _stamp(self) -> str:
        """The folder's place counts, since its own database names it. No secret goes even into a hash."""
        report = self._folder / "report/index.html"
        written = [report.stat().st_mtime_ns if report.is_file() else None, *pictures([self._folder])]
        where = masked(self._uri) if self._uri else str(self._folder.root.resolve() / ARTIFACTS)
        workspace = os.environ.get("MLFLOW_WORKSPACE") if self._uri else None
        return digest([results_stamp(self._folder), written, self._name, where, workspace, version("mlflow")])


def results_stamp(folder: Folder) -> str:
    """A hash of all that the mirror's figures depend on."""
    return parts.fingerprint(folder, GROUPS_FILE, MANIFEST_FILE, PUBLISHED_FILE, "campaign.yaml")


def _brief(failure: Failed) -> str:
    if "Connection refused" in failure.cause:
        return "the server refuses connections"
    return " ".join(failure.cause.split())[: None if failure.refused else _CAUSE_LETTERS].rstrip(".")


def sync(
    folder: Folder, uri: str | None, listener: Listener = ignore_progress, *, all_files: bool = True
) -> Mirror:
    """Complete a mirror, however long it takes.

    Raises:
        PipelineError: The store cannot be reached or written, or is not ours to change.
    """
    mirror = Mirror(folder, str(folder.description().get("name")), resolve_uri(uri))
    try:
        failure = mirror.finish(patient=True, listener=listener, all_files=all_files)
    finally:
        mirror.close()
    if failure:
        state = "was not written" if failure.refused else "could not be completed"
        raise PipelineError(f"The MLflow mirror at {mirror.place} {state}: {_brief(failure)}.")
    return mirror
