"""The process in which methods run, one after another. It sends each event up as it happens."""

import faulthandler
import json
import os
import random
import sys
import threading
import time
from contextlib import suppress
from functools import cache, partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from pipelines.campaign.parcels import lay_out_problems_in, unpack_instance
from pipelines.execution.guarded import describe_exit, owner
from pipelines.execution.launch import call_program
from pipelines.execution.logs import users_traceback
from pipelines.execution.messages import Clock, Ended, Failure, FromChild, Job, Ready, Start
from pipelines.execution.template import Outcome, Template
from pipelines.user_methods import load_method
from solvers.core.errors import InputError
from solvers.core.method import Method
from solvers.core.mistakes import Mistake
from solvers.core.record import Event
from solvers.core.registry import get_problem
from solvers.core.result import Ending, Status
from solvers.core.run import attempt

# An error's text can hold a whole instance, and it goes into a table's cell.
_CAUSE_CHARACTERS = 500

_load_once = cache(load_method)


def main() -> None:
    channel: Connection[FromChild, Start] = owner()
    faulthandler.enable()
    lay_out_problems_in(Path.cwd())
    channel.send(Ready(os.getpid()))
    template = Template(channel)
    while True:
        job, packed, folder = channel.recv()
        os.chdir(folder)
        make = partial(_make, job, packed, Path(folder), channel)
        if job.users_code:
            channel.send(_load(job, packed, Path(folder)) or template.run(make, job.budget.memory))
        else:
            channel.send(make())


def _load(job: Job, packed: bytes, folder: Path) -> Failure | None:
    """Load into the template all that the copy would otherwise load for each run."""
    try:
        import numpy.random  # noqa: F401

        unpack_instance(job.problem, packed)
        _method_of(job, folder)
    except (Exception, SystemExit) as error:
        return _failure(error)
    return None


def _make(job: Job, packed: bytes, folder: Path, channel: "Connection[FromChild, Start]") -> Outcome:
    _reset_peak_memory()
    try:
        if job.command:
            return Ended(_run_command(job, channel), 0, reusable=True)
        ending = _run_method(job, packed, folder, channel)
    except (Exception, SystemExit) as error:
        return _failure(error)
    return Ended(ending, _peak_memory(), reusable=bool(job.users_code) or threading.active_count() == 1)


def _failure(error: BaseException) -> Failure:
    print(users_traceback(error), end="", file=sys.__stderr__)
    status = Status.MEMORY if isinstance(error, MemoryError) else Status.ERROR
    cause = str(error) if isinstance(error, Mistake) else f"{type(error).__name__}: {error}"
    return Failure(status, cause[:_CAUSE_CHARACTERS])


def _method_of(job: Job, folder: Path) -> Method:
    return _load_once(job.function, folder) if job.function else get_problem(job.problem).method(job.method)


def _run_method(job: Job, packed: bytes, folder: Path, channel: "Connection[FromChild, Start]") -> Ending:
    def send(event: Event) -> None:
        # JSON, because a user's plan may hold objects that only this process can unpickle.
        if event.kind == "plan":
            event = event._replace(value=(event.value[0], _as_json(event.value[1])))
        elif event.kind == "details":
            event = event._replace(value=json.loads(_as_json(event.value)))
        channel.send(event)

    def on_clock(running: bool, seconds: float) -> None:
        channel.send(Clock(running, seconds))

    # The instance comes first, since it brings its problem, which a method's file may name.
    instance, problem = unpack_instance(job.problem, packed), get_problem(job.problem)
    method = _method_of(job, folder)
    is_users = bool(job.function) or method.problem is not None or job.method not in problem.code.methods
    if job.users_code:
        # Users' methods and decoders may draw from the global generators.
        random.seed(job.seed)
        sys.modules["numpy"].random.seed(job.seed % 2**32)
    params = method.parameters(json.loads(job.params))
    on_clock(True, 0.0)
    try:
        return attempt(instance, method, params, job.budget, job.seed, send, on_clock)[1]
    except InputError as error:
        if is_users or isinstance(error, Mistake):
            raise
        # The parameters do not suit this instance, such as a list with an item for each port.
        return Ending(0.0, 0.0, Status.DECLINED, str(error))


def _run_command(job: Job, channel: "Connection[FromChild, Start]") -> Ending:
    assert job.command
    channel.send(Clock(True, 0.0))
    began, before = time.perf_counter(), _cpu_of_children()
    code = call_program(job)
    seconds, cpu = time.perf_counter() - began, _cpu_of_children() - before
    return (
        Ending(seconds, cpu, Status.ERROR, f"the program {describe_exit(code)}")
        if code
        else Ending(seconds, cpu)
    )


def _cpu_of_children() -> float:
    """Of those that have been waited for. The worker adds the CPU time of the others."""
    times = os.times()
    return times.children_user + times.children_system


def _as_json(value: Any) -> bytes:
    return to_json(value, fallback=lambda odd: odd.tolist() if hasattr(odd, "tolist") else str(odd))


def _reset_peak_memory() -> None:
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_bytes(b"5")


def _peak_memory() -> int:
    """The kernel's own high-water mark, which sees a spike between two looks from outside."""
    try:
        return 1024 * int(Path("/proc/self/status").read_bytes().partition(b"VmHWM:")[2].split(None, 1)[0])
    except (OSError, IndexError):
        return 0
