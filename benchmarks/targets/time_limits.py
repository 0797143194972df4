"""Whether every method keeps its time limit under `solve`, on instances that are too large for most."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import quaylab
from benchmarks.harness import Finding
from solvers.core.registry import get_problem
from solvers.core.stopwatch import Stopwatch

LIMIT = float(os.environ.get("QUAYLAB_BENCH_LIMIT", 4))
ALLOWED = 1.1 * LIMIT + 0.5
INSTANCES: dict[str, list[dict[str, Any]]] = {
    "berth": [{"ships": 60}, {"ships": 200}, {"ships": 2000}, {"ships": 700}],
    "bacap": [{"ships": 60}, {"ships": 400, "horizon": 2000}, {"ships": 120, "horizon": 700}],
    "cranes": [{"tasks": 60, "cranes": 4}, {"tasks": 1000, "cranes": 10}, {"tasks": 120, "cranes": 6}],
    "routing": [{"size": "large"}],
    "stowage": [{}, {"ports": 30, "bays": 24, "tiers": 20, "stacks": 24}],
    "stowage-cranes": [{"ports": 30, "bays": 24, "tiers": 20, "stacks": 24, "cranes": 4}],
}
# One for each way to overstay: in HiGHS's presolve, in building the model, and in its cuts.
AT_THE_TERMINAL = [("berth", 1, "mip-packing"), ("berth", 0, "gspp"), ("stowage", 0, "mip")]


def measure() -> list[Finding]:
    return [*map(from_python, INSTANCES), *at_the_terminal()]


def from_python(problem: str) -> Finding:
    """The whole call is timed, the check of the plan too, less imports and compilation."""
    times = {}
    for settings in INSTANCES[problem]:
        instance = quaylab.generate(problem, settings)
        for method in get_problem(problem).methods:
            get_problem(problem).method(method)  # This imports it.
            with Stopwatch() as watch:
                result = quaylab.solve(instance, method, time_limit=LIMIT)
                times[f"`{method}` on {settings}, {result.status}"] = watch.seconds()
    slowest = max(times, key=times.__getitem__)
    late = sum(seconds > ALLOWED for seconds in times.values())
    measured = f"{late} of {len(times)} runs are late; the slowest took {times[slowest]:.2f} s: {slowest}"
    return Finding(
        f"every {problem} method returns within {ALLOWED:g} s of a {LIMIT:g} s limit", measured, not late
    )


def at_the_terminal() -> list[Finding]:
    reported, walls, waits, plans = [], [], [], 0
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "instance.json")
        for problem, index, method in AT_THE_TERMINAL:
            quaylab.convert(quaylab.generate(problem, INSTANCES[problem][index]), file)
            command = [sys.executable, "-m", "quaylab", "solve", str(file), "--json", "--method", method]
            began = time.perf_counter()
            done = subprocess.run([*command, "--time-limit", str(LIMIT)], capture_output=True, check=False)
            walls.append(time.perf_counter() - began)
            reported.append(json.loads(done.stdout)["seconds"])

            with subprocess.Popen([*command, "--time-limit", "1h"], stdout=subprocess.PIPE) as process:
                time.sleep(walls[-1])
                process.send_signal(signal.SIGINT)
                began = time.perf_counter()
                plans += json.loads(process.communicate()[0])["objective"] is not None
                waits.append(time.perf_counter() - began)
    names = ", ".join(f"{problem} `{method}`" for problem, _, method in AT_THE_TERMINAL)
    return [
        Finding(
            f"`quaylab solve` reports at most {ALLOWED:g} s",
            f"{_listed(reported)} for {names}; with Python's start and imports {_listed(walls)}",
            max(reported) <= ALLOWED,
        ),
        Finding("Ctrl-C ends it within 1 s", f"{_listed(waits)}; {plans} had a plan", max(waits) < 1),
    ]


def _listed(times: list[float]) -> str:
    return ", ".join(f"{seconds:.2f} s" for seconds in times)
