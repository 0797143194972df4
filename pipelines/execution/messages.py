"""Everything that passes between the processes of a campaign.

    driver     → dispatcher   Connect, once; then Blob and Job
    dispatcher → driver       Cores, Waiting, Finished, Aborted
    dispatcher → worker       a Job with the content of its blobs, as the arguments of a Ray task
    worker     → dispatcher   Finished, or WrongBuild, as the task's value
    worker     → child        Start
    child      → worker       Ready, once; for each run Apart, Clock and Event, then Ended or Failure

Messages are pickled. Both ends always run the same source, so their form may change between releases.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, TypedDict

from pipelines.campaign.config import Program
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
    problem's own `method`. `users_code` is a key of all the Python code in the child that is not ours.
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
    users_code: str | None = None
    program: Program | None = None
    terminal: str | None = None
    """Where a program's output goes if it is to be read. The worker sets it."""


class Cores(NamedTuple):
    """How many cores the campaign can use. It is sent again when nodes come or go."""

    number: int


class Waiting(NamedTuple):
    """Runs wait for something that the user should hear of."""

    cause: str


class ResultColumns(TypedDict):
    """The columns of a stored row that are known only once the run is made."""

    status: str
    message: str | None
    ending: str | None
    objective: float | None
    bound: float | None
    seconds: float
    cpu_seconds: float
    waited_seconds: float | None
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
    """A run is over, with whatever status, and is to be stored.

    `out_of_memory` says that the system killed it for want of memory, which other runs may have taken.
    """

    run_id: str
    columns: ResultColumns
    out_of_memory: bool = False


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


class Apart(NamedTuple):
    """Whether the run is made in a copy of the child, so that the child's own memory is not the run's."""

    in_copy: bool


class Clock(NamedTuple):
    """The run's clock starts or stops at this reading. It stands during imports and compilation."""

    running: bool
    seconds: float


class Ended(NamedTuple):
    """The method returned, or the program exited. `peak_memory` is in bytes, and 0 where it is not known."""

    ending: Ending
    peak_memory: int
    reusable: bool


class Failure(NamedTuple):
    """The method raised an error. The worker notes in the same form that it killed the child, or lost it."""

    status: Status
    cause: str


ToDispatcher = Connect | Blob | Job
FromDispatcher = Cores | Waiting | Finished | Aborted
FromWorker = Finished | WrongBuild
FromChild = Ready | Apart | Clock | Event | Ended | Failure
