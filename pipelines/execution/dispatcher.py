"""Ray's driver, in a process of its own so that Ray's settings, signals and crashes spare the user's."""

import math
import os
import pickle
import queue
import threading
import time
from collections import Counter, deque
from concurrent.futures import Future
from functools import cache
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from pipelines.execution import ray_start
from pipelines.execution.environment import build
from pipelines.execution.guarded import owner
from pipelines.execution.losses import Try, after_loss, too_large_for_a_node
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
    Waiting,
    WrongBuild,
)
from pipelines.execution.tasks import idle_task, run_task

# Nodes come and go seldom, and each count of their cores is a call to the cluster's head.
_RECOUNT_SECONDS = 5
# A second task for each core waits inside Ray, so no core idles between two runs.
_TASKS_PER_CORE = 2


class _AbortError(Exception):
    """Its text is the cause that the driver is told."""


class _TaskDone(NamedTuple):
    """From Ray's callback thread. Holding `reference` keeps Ray from freeing the task's value."""

    done: Try
    cores: int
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
        task = ray.remote(max_retries=0)(run_task(build() if address else None))
        self._task = cache(lambda cores: task.options(num_cpus=cores))
        self._idle_task = ray.remote(max_retries=0)(idle_task())
        self._blobs: dict[str | None, Any] = {None: None}
        self._waiting: deque[Try] = deque()
        self._launched = Counter[int]()  # Tasks by the cores that each takes.
        self._told: set[int] = set()
        self._cores = self._largest_node = self._alone = 0
        self._counted_at = -float("inf")

    def serve(self) -> None:
        while True:
            self._count_cores()
            while self._waiting and self._has_room():
                self._launch(self._waiting.popleft())
            self._tell_of_waiting()
            try:
                message = self._inbox.get(timeout=_RECOUNT_SECONDS)
            except queue.Empty:
                continue
            match message:
                case Blob(key, content):
                    self._blobs[key] = self._ray.put(content)
                case Job():
                    self._waiting.append(Try(message))
                case _TaskDone(done, cores, future):
                    self._launched[cores] -= 1
                    self._alone -= done.alone
                    self._forward_or_retry(done, future)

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

    def _has_room(self) -> bool:
        """A task that fits no node holds up no other. It waits in Ray, where an autoscaler sees it."""
        if self._local and self._alone:
            return False  # Small tasks would take each core as it comes free.
        fitting = math.inf if self._cap else self._largest_node
        busy = sum(cores * tasks for cores, tasks in self._launched.items() if cores <= fitting)
        return busy < (self._cap or _TASKS_PER_CORE * self._cores)

    def _tell_of_waiting(self) -> None:
        unfit = {cores for cores, tasks in self._launched.items() if tasks and cores > self._largest_node}
        for cores in sorted(unfit - self._told):
            offer = f"the largest has {self._largest_node}" if self._largest_node else "no node has any"
            self._channel.send(
                Waiting(
                    f"Runs are waiting for a node with {cores} core{'s' * (cores > 1)}, and {offer}. They "
                    "start when one joins, by an autoscaler or by `ray-node --address HEAD --num-cpus "
                    f"{cores}`. Ctrl-C stops, and keeps what has finished."
                )
            )
        self._told = unfit

    def _launch(self, this: Try) -> None:
        job, cores = this.job, this.job.budget.threads
        if this.alone:
            cores = max(cores, min(self._largest_node, self._cores))
        if this.idle:
            ref = self._idle_task.options(num_cpus=cores).remote()
        else:
            blobs = self._blobs[job.instance], self._blobs[job.bundle]
            ref = self._task(cores).remote(pickle.dumps(job), *blobs)
        self._launched[cores] += 1
        self._alone += this.alone
        ref.future().add_done_callback(lambda future: self._inbox.put(_TaskDone(this, cores, future, ref)))

    def _forward_or_retry(self, done: Try, future: Future[FromWorker]) -> None:
        answer: FromWorker | Try | Aborted
        try:
            answer = future.result()
        except self._ray.exceptions.RayError as error:
            answer = after_loss(done, error, self._ray.exceptions)
        else:
            answer = too_large_for_a_node(done.job) if done.idle else answer
        match answer:
            case Try():
                self._waiting.appendleft(answer)
            case Finished(out_of_memory=True) if not done.alone:
                self._waiting.appendleft(done._replace(alone=True))
            case Finished():
                self._channel.send(answer)
            case Aborted(cause):
                raise _AbortError(cause)
            case WrongBuild():
                raise _AbortError(
                    f"{answer}, but this driver has version {build()}. Install the same one on every node"
                )
