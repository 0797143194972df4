"""The report's time, memory and page size on a synthetic folder of 100,000 runs."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Finding
from pipelines.campaign.expand import Campaign, load_campaign
from pipelines.campaign.parcels import unpack_instance
from pipelines.execution.environment import environment
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.instances import keep_instances
from pipelines.store.rows import columns_of
from solvers.core.run import solve
from solvers.core.search import Budget

TRACE_POINTS = 20
RUNS_IN_A_PART = 100
CAMPAIGN = {
    "name": "synthetic",
    "instances": [{"generate": "berth", "grid": {"ships": [10, 20, 30, 40, 60]}, "seeds": 200}],
    "methods": [
        {"method": "brkga", "grid": {"elite": [0.1, 0.15, 0.2, 0.25, 0.3], "mutants": [0.05, 0.1, 0.2, 0.3]}}
    ],
    "seeds": 5,
    "time_limit": 10,
}


def measure() -> list[Finding]:
    with tempfile.TemporaryDirectory() as scratch:
        sample = synthesise(Path(scratch))
        began = time.perf_counter()
        command = [sys.executable, "-m", "quaylab", "report", scratch]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            raise RuntimeError("quaylab report failed on the synthetic folder")
        page = Path(scratch, "report", "index.html").stat().st_size / 1e6
    memory = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return [
        Finding(
            "100,000 runs are reported in under 60 s and 2 GB, in a page under 15 MB",
            f"{seconds:.0f} s, {memory:.2f} GB and {page:.1f} MB for {sample}",
            seconds < 60 and memory < 2 and page < 15,
        )
    ]


def synthesise(root: Path) -> str:
    """Fill a results folder with real instances and plans, and made-up values. Returns what it holds."""
    (root / "synthetic.yaml").write_text(json.dumps(CAMPAIGN))
    campaign, folder = load_campaign(root / "synthetic.yaml"), Folder(root)
    folder.describe(campaign.description(root))
    keep_instances(folder, {item.id: item.packed for item in campaign.items})
    rows, runs, number = _rows(campaign), 0, 0
    while batch := list(islice(rows, RUNS_IN_A_PART)):
        runs, number = runs + len(batch), number + 1
        parts.append(folder, batch, number)
    return (
        f"{runs:,} synthetic runs ({len(campaign.configs)} configurations on {len(campaign.items):,} "
        f"instances, {TRACE_POINTS} trace points a run, {number:,} part files)"
    )


def _rows(campaign: Campaign) -> Iterator[dict[str, Any]]:
    random = np.random.default_rng(0)
    weakness = {config.id: random.uniform(0.002, 0.05) for config, _ in campaign.configs}
    starts = {
        item.id: solve(unpack_instance(item.problem, item.packed), "fcfs", budget=Budget(10))
        for item in campaign.items
    }
    plans = {key: json.dumps(result.solution) for key, result in starts.items()}
    machine = {"host": "synthetic", "environment": environment(), "finished_at": datetime.now(UTC)}
    for run in campaign.runs():
        row = columns_of(run) | machine | {"seconds": run.item.size * random.uniform(0.1, 0.16)}
        first = starts[run.item.id].objective
        if first is None or random.random() < 0.002:
            yield row | {"status": "error", "message": "a made-up crash", "details": "{}"}
            continue
        excess = random.exponential(weakness[run.config.id]) + np.geomspace(0.5, 0.001, TRACE_POINTS)
        objectives = np.round(first * (1 + excess)).tolist()
        times = (row["seconds"] * np.sort(10 ** random.uniform(-3, 0, TRACE_POINTS))).tolist()
        yield row | {
            "status": "feasible",
            "objective": objectives[-1],
            "time_to_best": times[-1],
            "details": json.dumps({"generations": int(random.integers(100, 900)), "waiting": first / 3}),
            "trace_seconds": times,
            "trace_objective": objectives,
            "trace_bound": [None] * TRACE_POINTS,
            "solution": plans[run.item.id],
        }
