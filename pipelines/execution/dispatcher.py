"""Ray's driver, in a process of its own so that Ray's settings, signals and crashes spare the user's."""

import errno
import os
import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from pipelines.execution import ray_start
from pipelines.execution.columns import result_columns
from pipelines.execution.environment import build
from pipelines.execution.guarded import SOURCE_ROOT, owner
from pipelines.execution.messages import (
    Aborted,
    Blob,
    Connect,
    Cores,
    Finished,
    FromDispatcher,
    FromWorker,
    Job,
    ToDispatcher,
    WrongBuild,
)
from solvers.core.result import Result, Status

# A worker may die by chance, with its node. One that dies on every try is taken to die of the run.
TRIES = 3
# Nodes come and go seldom, and each count of their cores is a call to the cluster's head.
_RECOUNT_SECONDS = 5
# A second task for each core waits inside Ray, so no core idles between two runs.
_TASKS_PER_CORE = 2
# Ray's errors hold whole tracebacks. A message for the terminal takes their end, which names the cause.
_ERROR_TAIL_CHARACTERS = 300
# A stored message has room for more of them, but is still one cell of a table.
_CAUSE_CHARACTERS = 2000


class _AbortError(Exception):
    """Its text is the cause that the driver is told."""


class _TaskDone(NamedTuple):
    """From Ray's callback thread. Holding `reference` keeps Ray from freeing the task's value."""

    job: Job
    tries: int
    future: Future[FromWorker]
    reference: Any


_Inbox = queue.SimpleQueue[ToDispatcher | _TaskDone]


def main() -> None:
    channel: Connection[FromDispatcher, ToDispatcher] = owner()
    connect = channel.recv()
    assert isinstance(connect, Connect)
    address, workers = connect
    inbox: _Inbox = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(channel, inbox), daemon=True).start()
    try:
        ray = ray_start.join(address) if address else ray_start.start_local(workers)
    except Exception as error:
        channel.send(
            Aborted(f"Ray {f'at {address} cannot be reached' if address else 'did not start'}: {error}")
        )
        return
    try:
        _Dispatcher(ray, channel, inbox, address, workers).serve()
    except _AbortError as stop:
        channel.send(Aborted(str(stop)))


def _listen(channel: "Connection[FromDispatcher, ToDispatcher]", inbox: _Inbox) -> None:
    try:
        while True:
            inbox.put(channel.recv())
    except (EOFError, OSError):
        os._exit(0)


def _entry_point(expected_build: str | None) -> Callable[..., Any]:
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


class _Dispatcher:
    def __init__(
        self,
        ray: Any,
        channel: "Connection[FromDispatcher, ToDispatcher]",
        inbox: _Inbox,
        address: str | None,
        workers: int | None,
    ) -> None:
        self._ray, self._channel, self._inbox = ray, channel, inbox
        self._cap = workers if address else None
        self._local = not address
        # Ray's own retries would hide crashes, so we count the tries.
        self._task = ray.remote(max_retries=0)(_entry_point(build() if address else None))
        self._by_threads: dict[int, Any] = {}
        self._blobs: dict[str | None, Any] = {None: None}
        self._waiting: deque[tuple[Job, int]] = deque()
        self._busy = self._cores = self._largest_node = 0
        self._counted_at = -float("inf")

    def serve(self) -> None:
        while True:
            self._count_cores()
            while self._waiting and self._busy < (self._cap or _TASKS_PER_CORE * self._cores):
                self._launch(*self._waiting.popleft())
            try:
                message = self._inbox.get(timeout=_RECOUNT_SECONDS)
            except queue.Empty:
                continue
            match message:
                case Blob(key, content):
                    self._blobs[key] = self._ray.put(content)
                case Job():
                    self._waiting.append((message, 1))
                case _TaskDone(job, tries, future):
                    self._forward_or_retry(job, tries, future)

    def _count_cores(self) -> None:
        if time.monotonic() < self._counted_at + _RECOUNT_SECONDS or (self._local and self._cores):
            return
        self._counted_at = time.monotonic()
        nodes = [int(node["Resources"].get("CPU", 0)) for node in self._ray.nodes() if node["Alive"]]
        self._largest_node = max(nodes, default=0)
        cores = max(1, min(sum(nodes), self._cap or sum(nodes)))
        if cores != self._cores:
            self._cores = cores
            self._channel.send(Cores(cores))

    def _launch(self, job: Job, tries: int) -> None:
        threads = job.budget.threads
        if threads > self._largest_node > 0:
            raise _AbortError(
                f"{job.method} asks for {threads} threads, and no node offers more than {self._largest_node}"
            )
        if threads not in self._by_threads:
            self._by_threads[threads] = self._task.options(num_cpus=threads)
        ref = self._by_threads[threads].remote(
            pickle.dumps(job), self._blobs[job.instance], self._blobs[job.bundle]
        )
        self._busy += threads
        ref.future().add_done_callback(lambda future: self._inbox.put(_TaskDone(job, tries, future, ref)))

    def _forward_or_retry(self, job: Job, tries: int, future: Future[FromWorker]) -> None:
        self._busy -= job.budget.threads
        try:
            answer = future.result()
        except self._ray.exceptions.RayError as error:
            if self._is_systemic(error):
                tail = str(error)[-_ERROR_TAIL_CHARACTERS:]
                raise _AbortError(f"Ray or its disk failed: {type(error).__name__}: {tail}") from None
            if tries < TRIES:
                self._waiting.appendleft((job, tries + 1))
                return
            cause = (
                f"its worker failed on each of {TRIES} tries, the last with {type(error).__name__}: {error}"
            )
            result = Result(job.problem, job.method, Status.ERROR, message=cause[:_CAUSE_CHARACTERS])
            answer = Finished(job.run_id, result_columns(result))
        if isinstance(answer, WrongBuild):
            raise _AbortError(
                f"{answer}, but this driver has version {build()}. Install the same one on every node"
            )
        self._channel.send(answer)

    def _is_systemic(self, error: Exception) -> bool:
        """Whether every run would fail so, through no fault of its own. None may be recorded as an error."""
        known = self._ray.exceptions
        cause = getattr(error, "cause", None) or error
        full = isinstance(cause, OSError) and cause.errno == errno.ENOSPC
        return full or isinstance(cause, known.LocalRayletDiedError | known.ObjectLostError)
