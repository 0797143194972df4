"""The driver's handle on Ray: runs in, results out."""

import warnings
from multiprocessing.connection import wait

from pipelines.campaign.runs import Run
from pipelines.errors import PipelineError
from pipelines.execution.crowding import too_busy, too_few_cores
from pipelines.execution.guarded import Guarded, describe_exit, thread_limits
from pipelines.execution.messages import (
    Aborted,
    Blob,
    Connect,
    Cores,
    Finished,
    FromDispatcher,
    Job,
    ToDispatcher,
    Waiting,
)
from solvers.core.machine import usable_cores
from solvers.core.registry import problems
from solvers.io.notices import Notice

# A dispatcher that has closed its channel gets so long to end by itself, so that its exit code is its own.
_EXIT_SECONDS = 2
# Enough of a lost dispatcher's output to show its last error.
_OUTPUT_CHARACTERS = 600


def job_for(run: Run) -> tuple[Job, dict[str, bytes]]:
    """The run's job, and the content of the blobs that it names."""
    item, config, bundle = run.item, run.config, run.config.bundle
    job = Job(
        run_id=run.id,
        problem=config.problem,
        instance=item.id,
        method=config.method,
        params=config.params,
        seed=run.seed,
        budget=config.budget,
        bundle=bundle.key if bundle else None,
        function=config.function,
        command=config.command,
        users_code=_users_code(run),
        program=config.program,
    )
    return job, {item.id: item.packed} | ({bundle.key: bundle.packed} if bundle else {})


def _users_code(run: Run) -> str | None:
    config, ours = run.config, problems().get(run.config.problem)
    if config.command or (ours and not config.bundle and config.method in ours.code.methods):
        return None
    # With no bundle, the method comes with the problem, or else from an installed package.
    return f"{config.problem}/{config.bundle.key if config.bundle else config.method if ours else ''}"


class Executor:
    def __init__(self, address: str | None, workers: int | None) -> None:
        self.cores = workers or usable_cores()
        if not address and (crowded := too_few_cores(self.cores) or too_busy(self.cores)):
            warnings.warn(crowded, Notice, stacklevel=1)
        # Ray's sockets lie in the scratch folder, and a socket's path has room for about 100 bytes.
        self._process = Guarded("pipelines.execution.dispatcher", thread_limits(1), short_path=True)
        self._sent: set[str] = set()
        self._send(Connect(address, workers))

    def submit(self, run: Run) -> None:
        job, blobs = job_for(run)
        for key in blobs.keys() - self._sent:
            self._send(Blob(key, blobs[key]))
            self._sent.add(key)
        self._send(job)

    def receive(self, timeout: float) -> Finished | None:
        """A finished run, or None if there is none yet."""
        channel = self._process.channel
        ready = wait([channel, self._process.output], timeout)
        if self._process.output in ready:
            self._process.drain()
        if channel not in ready:
            return None
        try:
            message: FromDispatcher = channel.recv()
        except (EOFError, OSError):
            ended = describe_exit(self._process.kill(grace=_EXIT_SECONDS))
            output = self._process.take_output()[-_OUTPUT_CHARACTERS:]
            message = Aborted(f"Ray was lost: its driver {ended}\n{output}")
        if isinstance(message, Aborted):
            raise PipelineError(
                f"{message.cause.rstrip('.')}. What finished is kept, and the same command goes on."
            )
        if isinstance(message, Cores):
            self.cores = message.number
            return None
        if isinstance(message, Waiting):
            warnings.warn(message.cause, Notice, stacklevel=1)
            return None
        return message

    def close(self) -> None:
        self._process.close()

    def _send(self, message: ToDispatcher) -> None:
        try:  # noqa: SIM105
            self._process.channel.send(message)
        except OSError:
            pass  # The dispatcher is gone, and `receive` says why.
