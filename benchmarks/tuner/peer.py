"""irace as a peer. One R process serves every study, and asks this one for its runs through a pipe."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from benchmarks.harness import HERE
from benchmarks.tuner.scenario import Scenario
from solvers.core.errors import InputError


@contextmanager
def started() -> Iterator["subprocess.Popen[str]"]:
    rscript = os.environ.get("QUAYLAB_RSCRIPT") or shutil.which("Rscript")
    if not rscript:
        raise InputError("install r-irace from conda-forge, and set QUAYLAB_RSCRIPT to its Rscript")
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([rscript, str(HERE / "peers" / "irace.R")], **pipes) as process:
        yield process


def tune(
    irace: "subprocess.Popen[str]", scenario: Scenario, runs: int, seed: int
) -> tuple[dict[str, Any], int]:
    """The winner's values and the runs that it took. Like a study, irace starts from the defaults."""
    assert irace.stdin
    assert irace.stdout
    with tempfile.TemporaryDirectory() as folder:
        start = Path(folder) / "defaults.txt"
        start.write_text(_defaults_table(scenario))
        study = scenario.parameters, start, len(scenario.train), runs, seed + 1
        print(*study, sep="\t", file=irace.stdin, flush=True)
        made = 0
        for line in irace.stdout:
            kind, *words = line.split() or [""]
            if kind == "winner":
                return _values(words), made
            if kind == "run":
                cost = scenario.objective(
                    scenario.train[int(words[0]) - 1], _values(words[2:]), int(words[1])
                )
                # Inf would have irace drop the configuration at once. A study only ranks such a run last.
                print(1e12 if cost is None else cost, file=irace.stdin, flush=True)
                made += 1
    raise InputError("irace ended without a winner")


def _defaults_table(scenario: Scenario) -> str:
    """A parameter that does not apply to the defaults is NA."""
    defaults = scenario.study.tuned_values(scenario.study.defaults)
    table = {name: str(defaults.get(name, "NA")) for name in scenario.study.space.ranges}
    return f"{' '.join(table)}\n{' '.join(table.values())}\n"


def _values(words: list[str]) -> dict[str, Any]:
    values: dict[str, Any] = dict(word.split("=") for word in words)
    for name, text in values.items():
        with suppress(ValueError):
            values[name] = json.loads(text)
    return values
