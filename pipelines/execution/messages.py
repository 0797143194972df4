"""Everything that passes between the processes of a campaign.

    driver     → dispatcher   Connect, once; then Blob and Job
    dispatcher → driver       Cores, Finished, Aborted
    dispatcher → worker       a Job with the content of its blobs, as the arguments of a Ray task
    worker     → dispatcher   Finished, or WrongBuild, as the task's value
    worker     → child        Start
    child      → worker       Ready, once; then for each run Clock and Event, and at last Ended or Failure

Messages are pickled. Both ends always run the same source, so their form may change between releases.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, TypedDict

from solvers.core.record import Event
from solvers.core.result import Ending, Status
from solvers.core.search import Budget


class Connect(NamedTuple):
    """Join the cluster at `address`, or without one start a local Ray. `workers` caps the cores in use."""

    address: str | None
    workers: int | None


class Blob(NamedTuple):
    """A packed instance or bundle. It travels once, however many jobs name its key."""

    key: str
    content: bytes


@dataclass(frozen=True)
class Job:
    """What a worker needs to know of a run. `instance` and `bundle` are the keys of blobs.

    One of three things runs: a `command`, the `function` of a user's file in the bundle, or else the
    problem's own `method`.
    """

    run_id: str
    problem: str
    instance: str
    method: str
    params: str
    seed: int
    budget: Budget
    bundle: str | None = None
    function: str | None = None
    command: tuple[str, ...] | None = None


class Cores(NamedTuple):
    """How many cores the campaign can use. It is sent again when nodes come or go."""

    number: int


class ResultColumns(TypedDict):
    """The columns of a stored row that are known only once the run is made."""

    status: str
    message: str | None
    ending: str | None
    objective: float | None
    bound: float | None
    seconds: float
    cpu_seconds: float
    time_to_best: float | None
    peak_memory_mb: float | None
    details: str
    solution: str | None
    log: str | None
    trace_seconds: list[float]
    trace_objective: list[float | None]
    trace_bound: list[float | None]
    host: str
    version: str
    environment: str
    finished_at: datetime


class Finished(NamedTuple):
    """A run is over, with whatever status, and is to be stored."""

    run_id: str
    columns: ResultColumns


class Aborted(NamedTuple):
    """No more runs can be made, through no fault of any one of them."""

    cause: str


# What a worker has in place of the driver's Quaylab. It is plain text, since that worker lacks this module.
WrongBuild = str


class Start(NamedTuple):
    """Make this run, in `folder`. A command reads its instance from a file, and gets no `packed_instance`."""

    job: Job
    packed_instance: bytes
    folder: str


class Ready(NamedTuple):
    """The child has done its imports, and waits for a run."""

    pid: int


class Clock(NamedTuple):
    """The run's clock starts or stops at this reading. It stands during imports and compilation."""

    running: bool
    seconds: float


class Ended(NamedTuple):
    """The method returned, or the program exited. `peak_memory` is in bytes, and 0 where it is not known."""

    ending: Ending
    peak_memory: int
    left_threads: bool


class Failure(NamedTuple):
    """The method raised an error. The worker notes in the same form that it killed the child, or lost it."""

    status: Status
    cause: str


ToDispatcher = Connect | Blob | Job
FromDispatcher = Cores | Finished | Aborted
FromWorker = Finished | WrongBuild
FromChild = Ready | Clock | Event | Ended | Failure
