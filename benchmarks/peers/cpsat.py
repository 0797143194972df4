"""What the CP-SAT peers share. Usage: cpsat_PROBLEM.py INSTANCE SOLUTION SEED TIME_LIMIT WORKERS.

The clock starts once OR-Tools is imported and covers building the model, as ours does. All workers share
one core.
"""

import fcntl
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

Reader = Callable[[Any], dict[str, Any]]
Builder = Callable[[dict[str, Any], cp_model.CpModel], tuple[Reader, float]]


def main(build: Builder) -> None:
    """`build(instance, model)` returns `read(solver) -> plan`, and the cost of one unit of its objective."""
    instance_file, solution_file, seed, time_limit, workers = sys.argv[1:6]
    _take_one_core()
    began = time.perf_counter()
    model = cp_model.CpModel()
    read, unit = build(json.loads(Path(instance_file).read_text()), model)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.01, float(time_limit) - (time.perf_counter() - began))
    solver.parameters.num_workers = int(workers)
    solver.parameters.random_seed = int(seed)
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        answer = {
            "solution": read(solver),
            "bound": solver.best_objective_bound * unit,
            "details": {"solver_seconds": time.perf_counter() - began},
        }
        Path(solution_file).write_text(json.dumps(answer))


def _take_one_core() -> None:
    """A lock for each core, held until the process ends, keeps two peers off the same one."""
    if not hasattr(os, "sched_setaffinity"):
        return
    cores = sorted(os.sched_getaffinity(0))
    for core in cores:
        lock = os.open(
            Path(tempfile.gettempdir(), f"quaylab-peer-{os.getuid()}-{core}"), os.O_CREAT | os.O_RDWR
        )
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            continue
        break
    os.sched_setaffinity(0, {core})
