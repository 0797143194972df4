"""What a large results folder costs to look at, and to run again with nothing to do."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import quaylab
from benchmarks.harness import Finding
from benchmarks.targets.report import synthesise
from pipelines.store import parts
from pipelines.store.compaction import Compactor
from pipelines.store.folder import Folder

FILES = 2000
SHIPS = 60
BERTHS = 13
REPEATS = 3


def measure() -> list[Finding]:
    with tempfile.TemporaryDirectory() as files, tempfile.TemporaryDirectory() as synthetic:
        return [_nothing_to_do(Path(files)), _status(Path(synthetic))]


def write_files(root: Path) -> None:
    """Instance files of the size of Cordeau's largest, and `files.yaml`, a campaign on them."""
    for seed in range(FILES):
        instance = quaylab.generate("berth", {"ships": SHIPS, "berths": BERTHS}, seed=seed)
        (root / f"{seed}.json").write_text(json.dumps(instance.to_dict()))
    (root / "files.yaml").write_text(json.dumps({"instances": [{"files": "*.json"}], "methods": ["fcfs"]}))


def _nothing_to_do(root: Path) -> Finding:
    write_files(root)
    _seconds(root, "run", "files.yaml")
    seconds = statistics.median(_seconds(root, "run", "files.yaml") for _ in range(REPEATS))
    return Finding(
        "a finished campaign of 2,000 files finds nothing to do in 3 s",
        f"{seconds:.1f} s with {SHIPS} ships and {BERTHS} berths in each, the median of {REPEATS}",
        seconds <= 3,
    )


def _status(root: Path) -> Finding:
    sample = synthesise(root)
    Compactor(Folder(root)).keep_up()
    seconds = statistics.median(_seconds(root, "status", ".") for _ in range(REPEATS))
    return Finding(
        "`status` answers within 2 s",
        f"{seconds:.1f} s for {sample}, joined into {len(parts.names(Folder(root)))}",
        seconds <= 2,
    )


def _seconds(root: Path, *arguments: str) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "quaylab", *arguments], cwd=root, check=True, capture_output=True)
    return time.perf_counter() - began
