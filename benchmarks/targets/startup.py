"""How long the command line takes to start."""

import statistics
import subprocess
import sys
import time

from benchmarks.harness import Finding
from pipelines import catalog

RUNS = 7


def measure() -> list[Finding]:
    findings = [_finding("`quaylab --help`", 0.5, ["--help"])]
    target = "`quaylab solve --method fcfs` on a Cordeau file"
    if cordeau := catalog.locate(catalog.entries("cordeau")[0]):
        return [*findings, _finding(target, 1.5, ["solve", str(cordeau), "--method", "fcfs"])]
    return [*findings, Finding(f"{target} under 1.5 s", "not measured: the set is not on this machine", None)]


def _finding(command: str, most: float, words: list[str]) -> Finding:
    _seconds(words)  # The first start also writes Python's bytecode.
    times = [_seconds(words) for _ in range(RUNS)]
    median = statistics.median(times)
    measured = f"{median:.2f} s, the median of {RUNS} starts; the slowest took {max(times):.2f} s"
    return Finding(f"{command} under {most} s", measured, median < most)


def _seconds(words: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "quaylab", *words], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began
