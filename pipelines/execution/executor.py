"""The driver's handle on Ray: jobs in, outcomes out."""

from collections.abc import Mapping
from multiprocessing.connection import wait
from typing import Any

from pipelines.errors import PipelineError
from pipelines.execution.environment import usable_cores
from pipelines.execution.guarded import Guarded, describe_exit, thread_limits
from pipelines.execution.job import Job


class Executor:
    def __init__(self, address: str | None, workers: int | None) -> None:
        # Ray's sockets lie in the scratch folder, and a socket's path has room for about 100 bytes.
        self._process = Guarded("pipelines.execution.dispatcher", thread_limits(1), short_path=True)
        self._sent: set[str] = set()
        self.cores = workers or usable_cores()
        self._send((address, workers))

    def submit(self, job: Job, blobs: Mapping[str, bytes]) -> None:
        for key in blobs.keys() - self._sent:
            self._send(("blob", key, blobs[key]))
            self._sent.add(key)
        self._send(("job", job))

    def receive(self, timeout: float) -> tuple[str, dict[str, Any]] | None:
        """The id and outcome of a finished run, or None if there is none yet."""
        channel = self._process.channel
        ready = wait([channel, self._process.output], timeout)
        if self._process.output in ready:
            self._process.drain()
        if channel not in ready:
            return None
        try:
            kind, *values = channel.recv()
        except (EOFError, OSError):
            ended = describe_exit(self._process.kill(grace=2))
            kind, values = (
                "failed",
                [f"Ray was lost: its driver {ended}\n{self._process.take_output()[-600:]}"],
            )
        if kind == "failed":
            raise PipelineError(
                f"{values[0].rstrip('.')}. What finished is kept, and the same command goes on."
            )
        if kind == "cores":
            self.cores = values[0]
            return None
        return values[0], values[1]

    def close(self) -> None:
        self._process.close()

    def _send(self, message: tuple[Any, ...]) -> None:
        try:  # noqa: SIM105
            self._process.channel.send(message)
        except OSError:
            pass  # The dispatcher is gone, and `receive` says why.
