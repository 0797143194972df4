"""The Ray driver. It is a process of its own, so Ray's settings, signals and crashes never touch the user's.

It takes ("blob", key, bytes) and ("job", Job). It gives ("cores", count), ("done", run_id, outcome) and
("failed", cause).
"""

import errno
import os
import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

from pipelines.execution import ray_start
from pipelines.execution.environment import build
from pipelines.execution.guarded import SOURCE_ROOT, owner
from pipelines.execution.job import Job
from pipelines.execution.worker import outcome
from solvers.core.result import Result, Status

TRIES = 3
_SURVEY_SECONDS = 5


class _Stop(Exception):
    pass


def main() -> None:
    channel = owner()
    address, workers = channel.recv()
    inbox: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(channel, inbox), daemon=True).start()
    try:
        ray = ray_start.join(address) if address else ray_start.start_local(workers)
    except Exception as error:
        channel.send(
            ("failed", f"Ray {f'at {address} cannot be reached' if address else 'did not start'}: {error}")
        )
        return
    try:
        _Dispatcher(ray, channel, inbox, address, workers).serve()
    except _Stop as stop:
        channel.send(("failed", str(stop)))


def _listen(channel: Connection, inbox: "queue.SimpleQueue[tuple[Any, ...]]") -> None:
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
        channel: Connection,
        inbox: "queue.SimpleQueue[Any]",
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
        self._busy = self._cores = self._widest = 0
        self._surveyed = -float("inf")

    def serve(self) -> None:
        while True:
            self._survey()
            # A second task for each core waits inside Ray, so no core idles between two runs.
            while self._waiting and self._busy < (self._cap or 2 * self._cores):
                self._launch(*self._waiting.popleft())
            try:
                kind, *values = self._inbox.get(timeout=_SURVEY_SECONDS)
            except queue.Empty:
                continue
            if kind == "blob":
                self._blobs[values[0]] = self._ray.put(values[1])
            elif kind == "job":
                self._waiting.append((values[0], 1))
            else:
                self._settle(*values)

    def _survey(self) -> None:
        if time.monotonic() < self._surveyed + _SURVEY_SECONDS or (self._local and self._cores):
            return
        self._surveyed = time.monotonic()
        nodes = [int(node["Resources"].get("CPU", 0)) for node in self._ray.nodes() if node["Alive"]]
        self._widest = max(nodes, default=0)
        cores = max(1, min(sum(nodes), self._cap or sum(nodes)))
        if cores != self._cores:
            self._cores = cores
            self._channel.send(("cores", cores))

    def _launch(self, job: Job, attempt: int) -> None:
        threads = job.budget.threads
        if threads > self._widest > 0:
            raise _Stop(
                f"{job.method} asks for {threads} threads, and no node offers more than {self._widest}"
            )
        if threads not in self._by_threads:
            self._by_threads[threads] = self._task.options(num_cpus=threads)
        ref = self._by_threads[threads].remote(
            pickle.dumps(job), self._blobs[job.instance], self._blobs[job.bundle]
        )
        self._busy += threads
        ref.future().add_done_callback(lambda future: self._inbox.put(("ended", job, attempt, future, ref)))

    def _settle(self, job: Job, attempt: int, future: Any, _ref: Any) -> None:
        self._busy -= job.budget.threads
        try:
            answer = future.result()
        except self._ray.exceptions.RayError as error:
            if self._is_ours(error):
                raise _Stop(f"Ray or its disk failed: {type(error).__name__}: {str(error)[-300:]}") from None
            if attempt < TRIES:
                self._waiting.appendleft((job, attempt + 1))
                return
            cause = (
                f"its worker failed on each of {TRIES} tries, the last with {type(error).__name__}: {error}"
            )
            answer = outcome(Result(job.problem, job.method, Status.ERROR, message=cause[:2000]))
        if isinstance(answer, str):
            raise _Stop(
                f"{answer}, but this driver has version {build()}. Install the same one on every node"
            )
        self._channel.send(("done", job.run_id, answer))

    def _is_ours(self, error: Exception) -> bool:
        """Whether every run would fail so, through no fault of its own. None may be recorded as an error."""
        known = self._ray.exceptions
        cause = getattr(error, "cause", None) or error
        full = isinstance(cause, OSError) and cause.errno == errno.ENOSPC
        return full or isinstance(cause, known.LocalRayletDiedError | known.ObjectLostError)
