"""Campaigns whose runs go through a real worker's child, but not through Ray, and are not mirrored."""

import pickle
from collections import deque
from contextlib import contextmanager

import pytest

from pipelines.execution import worker
from pipelines.execution.executor import job_for
from pipelines.tracking.mirror import Mirror


class InlineExecutor:
    cores = 1

    def __init__(self, *_):
        self._waiting = deque()

    def submit(self, run):
        self._waiting.append(run)

    def receive(self, timeout):
        if not (timeout and self._waiting):
            return None
        job, blobs = job_for(self._waiting.popleft())
        return worker.execute(pickle.dumps(job), blobs[job.instance], blobs.get(job.bundle))

    def close(self):
        pass


@contextmanager
def without_ray():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pipelines.session.Executor", InlineExecutor)
        patch.setattr(Mirror, "start", lambda _: None)
        patch.setattr(Mirror, "is_current", lambda _: True)
        try:
            yield
        finally:
            worker.close_child()
