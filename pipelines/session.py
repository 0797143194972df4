"""One driver's work on a results folder: runs go to Ray, and their rows to Parquet and on to MLflow."""

import json
import re
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, field

import pyarrow as pa

from pipelines.campaign.runs import Run
from pipelines.errors import Interrupted, PipelineError
from pipelines.execution.executor import Executor
from pipelines.execution.guarded import require_posix
from pipelines.execution.messages import Finished
from pipelines.progress import Listener
from pipelines.store import parts
from pipelines.store.compaction import Compactor
from pipelines.store.folder import Folder
from pipelines.store.heartbeat import Heartbeat
from pipelines.store.parts import Row
from pipelines.store.rows import columns_of
from pipelines.store.schema import LONG
from pipelines.store.tables import write_tables
from pipelines.tracking.mirror import Mirror
from pipelines.tracking.records import GROUPS_FILE, Group
from pipelines.tracking.uri import resolve_uri
from solvers.core.errors import InputError
from solvers.core.machine import usable_cores

# How often a part is written, and so the most work that a killed driver loses.
FLUSH_SECONDS = 1.0
# Large plans are written sooner, so that they do not pile up in memory.
_FLUSH_BYTES = 32 * 2**20
# The longest wait for a result, which is also how late a signal or the progress bar is attended to.
_WAIT_SECONDS = 0.1
# A stream of very short runs must not keep the caller from submitting more.
_MOST_COLLECTED = 200
# A run that dies of one of the signals that end a job is stored only if the driver outlives it by a while.
_KILLED = re.compile(r"was killed by SIG(?:TERM|KILL|INT)\b")
# Slurm signals the nodes of a job within a second or so of each other.
_SIGNAL_SECONDS = 3.0


@dataclass
class Options:
    """Where runs are made and mirrored. With no `address`, a local Ray starts when the first run needs it."""

    workers: int | None = None
    address: str | None = None
    tracking_uri: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"must be at least 1, got {self.workers}", "--workers")
        self.tracking_uri = resolve_uri(self.tracking_uri)

    @property
    def cores(self) -> int:
        return self.workers or usable_cores()

    def require_cores(self, threads: int) -> None:
        if self.address is None and threads > self.cores:
            raise InputError(f"a run asks for {threads}, and there are only {self.cores} cores", "threads")


class Session:
    def __init__(self, folder: Folder, name: str, options: Options) -> None:
        self.folder, self.notices = folder, list[str]()
        self.mirror = Mirror(folder, name, options.tracking_uri)
        self.groups: dict[str, Group] = {}
        self.made = 0
        self.seconds_left: float | None = None
        self.heartbeat = Heartbeat(folder)
        self._options = options
        self._executor: Executor | None = None
        self._in_flight: dict[str, tuple[Run, str | None]] = {}
        self._unsaved: list[Row] = []
        self._unsaved_bytes = 0
        self._flushed = time.monotonic()
        self._groups_text = "[]"
        self._part = parts.next_number(folder)
        self._compactor = Compactor(folder)
        self._killed: deque[tuple[float, Finished]] = deque()
        self._signalled = False

    def stored(self) -> pa.Table:
        """The latest row of each stored run. Damaged parts are set aside, so their runs count as missing."""
        found = parts.read_all(self.folder, keep_index=True)
        if found.damaged:
            parts.set_aside(self.folder, found.damaged)
            names = ", ".join(found.damaged[:3]) + (", …" if len(found.damaged) > 3 else "")
            self.notices.append(
                f"Damaged parts were moved to {self.folder / 'damaged'}, and their runs made again: {names}."
            )
        self._compactor.recover()
        self._compactor.tidy()
        return found.latest()

    @property
    def cores(self) -> int:
        return self._executor.cores if self._executor else self._options.cores

    @property
    def in_flight(self) -> int:
        return len(self._in_flight)

    def submit(self, run: Run, parent: str | None = None) -> None:
        """A run that is already in flight is not started again."""
        if self._executor is None:
            self._executor = Executor(self._options.address, self._options.workers)
            self.mirror.start()
        if run.id not in self._in_flight:
            self._in_flight[run.id] = run, parent
            self._executor.submit(run)

    def collect(self) -> list[tuple[Run, Row]]:
        """The runs that finish within a moment. Raises `KeyboardInterrupt` after a signal to stop."""
        finished: list[tuple[Run, Row]] = []
        while len(finished) < _MOST_COLLECTED and (answer := self._receive(0 if finished else _WAIT_SECONDS)):
            run, parent = self._in_flight.pop(answer.run_id)
            row: Row = {**columns_of(run), **answer.columns, "parent": parent}
            self._unsaved.append(row)
            self._unsaved_bytes += sum(len(row[name] or "") for name in LONG)
            finished.append((run, row))
        self.made += len(finished)
        if time.monotonic() > self._flushed + FLUSH_SECONDS or self._unsaved_bytes > _FLUSH_BYTES:
            self.flush()
            self.mirror.listen()
        self.raise_if_interrupted()
        return finished

    def _receive(self, timeout: float) -> Finished | None:
        """A scheduler's signal goes to every process of a job, and the runs that it kills have not failed."""
        assert self._executor
        if self._killed and time.monotonic() > self._killed[0][0] and not self._signalled:
            return self._killed.popleft()[1]
        try:
            answer = self._executor.receive(timeout)
        except PipelineError:
            self.raise_if_interrupted()
            raise
        if answer and answer.columns["ending"] == "error" and _KILLED.search(answer.columns["message"] or ""):
            self._killed.append((time.monotonic() + _SIGNAL_SECONDS, answer))
            return None
        return None if self._signalled else answer

    def raise_if_interrupted(self) -> None:
        if self._signalled:
            raise KeyboardInterrupt

    def flush(self) -> None:
        self._flushed = time.monotonic()
        self.heartbeat.beat(self.cores, self.seconds_left)
        text = json.dumps([asdict(group) for group in self.groups.values()])
        if text != self._groups_text:
            self.folder.write_text(GROUPS_FILE, text)
            self._groups_text = text
        if self._unsaved:
            parts.append(self.folder, self._unsaved, self._part)
            self._unsaved, self._unsaved_bytes, self._part = [], 0, self._part + 1
            self._compactor.keep_up()

    @contextmanager
    def running(self) -> Iterator[None]:
        """However the block ends, Ray stops and what has finished is stored."""
        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM):
                    stack.callback(signal.signal, number, signal.signal(number, self._on_signal))
            try:
                yield
            except BaseException:
                self._stop_ray()
                with suppress(PipelineError):
                    self.flush()
                    write_tables(self.folder)
                raise
            self._stop_ray()
            self.flush()
            self._compactor.tidy()
            write_tables(self.folder)
            self.mirror.review()

    def finish_mirror(self, listener: Listener) -> None:
        if not self.mirror.is_current() and (failed := self.mirror.finish(patient=False, listener=listener)):
            self.notices.append(self.mirror.advice(failed))
        self.notices += self.mirror.notices

    def _stop_ray(self) -> None:
        if self._executor:
            self._executor.close()
            self._executor = None

    def _on_signal(self, *_: object) -> None:
        self._signalled = True


@contextmanager
def open_session(folder: Folder, kind: str, name: str, options: Options) -> Iterator[Session]:
    """Be the only driver of the folder of a `campaign` or a `study`."""
    require_posix()
    with folder.claimed(kind):
        session = Session(folder, name, options)
        session.heartbeat.beat(session.cores, None)
        try:
            yield session
        except KeyboardInterrupt:
            raise Interrupted(
                f"Stopped. Every finished run is kept in {folder.root} ({session.made:,} new). "
                f"Run the same command again to go on with the {kind}."
            ) from None
        finally:
            session.mirror.close()
            session.heartbeat.end()
