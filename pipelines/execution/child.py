"""The process in which methods run, one after another. It sends each event up as it happens."""

import faulthandler
import json
import os
import random
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import lru_cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from pipelines.campaign.parcels import lay_out_problems_in, unpack_instance
from pipelines.execution.guarded import describe_exit, owner
from pipelines.execution.logs import users_traceback
from pipelines.execution.messages import Clock, Ended, Failure, FromChild, Job, Ready, Start
from pipelines.user_methods import load_method
from solvers.core.errors import InputError
from solvers.core.mistakes import Mistake
from solvers.core.record import Event
from solvers.core.registry import get_problem
from solvers.core.result import Ending, Status
from solvers.core.run import attempt

# An error's text can hold a whole instance, and it goes into a table's cell.
_CAUSE_CHARACTERS = 500

_load_once = lru_cache(maxsize=1)(load_method)


def main() -> None:
    channel: Connection[FromChild, Start] = owner()
    faulthandler.enable()
    lay_out_problems_in(Path.cwd())
    channel.send(Ready(os.getpid()))
    while True:
        job, packed, folder = channel.recv()
        os.chdir(folder)
        _reset_peak_memory()
        try:
            ending = (
                _run_command(job, channel) if job.command else _run_method(job, packed, Path(folder), channel)
            )
        except (Exception, SystemExit) as error:
            print(users_traceback(error), end="", file=sys.__stderr__)
            status = Status.MEMORY if isinstance(error, MemoryError) else Status.ERROR
            channel.send(Failure(status, f"{type(error).__name__}: {error}"[:_CAUSE_CHARACTERS]))
        else:
            channel.send(Ended(ending, 0 if job.command else _peak_memory(), threading.active_count() > 1))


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
    method = _load_once(job.function, folder) if job.function else problem.method(job.method)
    is_users = bool(job.function) or method.problem is not None or job.method not in problem.code.methods
    if is_users:
        instance = unpack_instance.__wrapped__(job.problem, packed)  # The method may change it.
    # Users' methods and decoders may draw from the global generators.
    random.seed(job.seed)
    if "numpy" in sys.modules:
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
    began, before = time.perf_counter(), os.times()
    code = subprocess.call(job.command)
    seconds, after = time.perf_counter() - began, os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return (
        Ending(seconds, cpu, Status.ERROR, f"the program {describe_exit(code)}")
        if code
        else Ending(seconds, cpu)
    )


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
