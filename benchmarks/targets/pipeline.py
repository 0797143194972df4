"""The pipeline's own cost: each figure is of the `quaylab` command, run in a new folder."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import yaml

import quaylab
from benchmarks.harness import HERE, Finding
from pipelines.execution.environment import usable_cores

MANY = int(os.environ.get("QUAYLAB_BENCH_RUNS", 100_000))
_TRIVIAL = "def trivial(instance, params, search):\n    search.bound(0)\n"


class Cost(NamedTuple):
    """`driver_mb` and `driver_seconds` are of the command and its Ray driver, while Ray is up."""

    seconds: float
    driver_mb: float
    driver_seconds: float
    started_ray: bool


def measure() -> list[Finding]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        return [_demo(folder), _busy_share(folder), *_against_a_script(folder), *_growth(folder)]


def _demo(folder: Path) -> Finding:
    cold = {"NUMBA_CACHE_DIR": str(folder / "numba"), "XDG_CACHE_HOME": str(folder / "cache")}
    seconds = _cost(folder, "run", "demo", env=cold).seconds
    return Finding(
        "`make demo` under 90 s once installed", f"{seconds:.0f} s, with nothing cached", seconds < 90
    )


def _busy_share(folder: Path) -> Finding:
    cores = usable_cores()
    source = {"generate": "berth", "set": {"ships": 60}}
    _cost(folder, "run", _write(folder, "busy", [source], ["brkga"], seeds=30 * cores, time_limit=1))
    runs = quaylab.load_results(folder / "results" / "busy").sort_values("finished_at")
    # From the end of each core's first run, which waits for imports, to the start of the last round.
    ends = (runs["finished_at"] - runs["finished_at"].min()).dt.total_seconds()
    first, last = ends.iloc[cores - 1], ends.iloc[-cores]
    inside = (ends.clip(first, last) - (ends - runs["seconds"]).clip(first, last)).sum()
    share, cpu = inside / (cores * (last - first)), runs["cpu_seconds"].sum() / runs["seconds"].sum()
    measured = (
        f"{share:.1%} of the time, and {share * cpu:.1%} as CPU time, over {len(runs)} runs on {cores} cores"
    )
    return Finding(
        "with 1 s runs, the cores spend at least 95% of the time in solvers", measured, share >= 0.95
    )


def _against_a_script(folder: Path) -> list[Finding]:
    path = _write(folder, "trivial", [{"generate": "berth", "set": {"ships": 5}, "seeds": 2000}], ["fcfs"])
    ours, again = _cost(folder, "run", path), _cost(folder, "run", path)
    with tempfile.TemporaryDirectory(dir="/tmp") as short:
        began = time.monotonic()
        script = [sys.executable, HERE / "peers" / "plain_pipeline.py", "2000"]
        subprocess.run(script, cwd=short, check=True, capture_output=True)
        theirs = time.monotonic() - began
    ratio = theirs / ours.seconds
    return [
        Finding(
            "2,000 trivial runs, tracked, at least 3 times faster than a plain Ray and MLflow script",
            f"{ratio:.1f} times: {ours.seconds:.0f} s, its report included, against {theirs:.0f} s",
            ratio >= 3,
        ),
        Finding(
            "a finished campaign runs again in under 5 s, and starts no Ray",
            f"{again.seconds:.1f} s for those 2,000 runs, {'with' if again.started_ray else 'without'} Ray",
            again.seconds < 5 and not again.started_ray,
        ),
    ]


def _growth(folder: Path) -> list[Finding]:
    (folder / "trivial.py").write_text(_TRIVIAL)
    source, method = {"generate": "berth", "set": {"ships": 5}, "seeds": 100}, "trivial.py:trivial"
    paths = [_write(folder, f"n{runs}", [source], [method], seeds=runs // 100) for runs in (MANY // 10, MANY)]
    dry = _cost(folder, "run", paths[1], "--dry-run").seconds
    few, many = (_cost(folder, "run", path) for path in paths)
    again = _cost(folder, "run", paths[1]).seconds
    each = (many.driver_seconds - few.driver_seconds) / (MANY - MANY // 10)
    sizes = ((MANY // 10, few), (MANY, many))
    figures = "; ".join(
        f"{runs:,} runs: {cost.seconds:.0f} s, {cost.driver_mb:.0f} MB" for runs, cost in sizes
    )
    met = dry < 10 and many.driver_mb < 1024 and many.seconds < 12 * few.seconds
    return [
        Finding(
            "100,000 runs: `--dry-run` under 10 s, the driver under 1 GB, and linear growth from 10,000",
            f"dry run {dry:.1f} s; {figures}; running it again {again:.1f} s",
            met if MANY >= 100_000 else None,
        ),
        Finding(
            "how many cores one driver can feed",
            f"a run costs the driver {1000 * each:.2f} ms of CPU: {1 / each:,.0f} cores with 1 s runs",
            None,
        ),
    ]


def _write(folder: Path, name: str, instances: list[Any], methods: list[Any], **more: Any) -> str:
    (folder / f"{name}.yaml").write_text(yaml.safe_dump({"instances": instances, "methods": methods, **more}))
    return f"{name}.yaml"


def _cost(folder: Path, *arguments: str, env: dict[str, str] | None = None) -> Cost:
    began, peak, cpu = time.monotonic(), 0.0, 0.0
    command = [sys.executable, "-m", "quaylab", *arguments]
    process = psutil.Popen(command, cwd=folder, env=os.environ | (env or {}), stdout=subprocess.DEVNULL)
    ray_driver = None
    while process.poll() is None:
        with suppress(psutil.Error):
            ray_driver = ray_driver or next(filter(_is_ray_driver, process.children(recursive=True)), None)
            if ray_driver:
                both = (process, ray_driver)
                peak = max(peak, sum(one.memory_info().rss for one in both) / 2**20)
                cpu = sum(sum(one.cpu_times()[:2]) for one in both)
        time.sleep(0.2)
    if process.returncode:
        raise RuntimeError(f"quaylab {' '.join(arguments)} exited with {process.returncode}")
    return Cost(time.monotonic() - began, peak, cpu, ray_driver is not None)


def _is_ray_driver(process: psutil.Process) -> bool:
    return "pipelines.execution.dispatcher" in "".join(process.cmdline()[:4])
