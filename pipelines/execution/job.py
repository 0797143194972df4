"""What travels to a worker for one run, and what comes back."""

import hashlib
import json
import pickle
import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from solvers.core.problem import InstanceForm
from solvers.core.registry import get_problem
from solvers.core.search import Budget


@dataclass(frozen=True)
class Job:
    """`instance` and `bundle` are the keys of blobs, which travel once however many runs use them.

    One of three things runs: a `command`, the `function` of a user's file in the bundle, or else the
    problem's own `method`.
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


@dataclass(frozen=True)
class Bundle:
    """Users' files by their path from the campaign's folder, with their content and whether they run."""

    files: dict[str, tuple[bytes, bool]]

    @cached_property
    def packed(self) -> bytes:
        return zlib.compress(pickle.dumps(sorted(self.files.items())), 1)

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(self.packed).hexdigest()[:32]


def unpack_bundle(packed: bytes, root: Path) -> Path:
    """Lay the files out under `root`. Returns the folder that stands for the campaign's own."""
    files = pickle.loads(zlib.decompress(packed))
    # A path that begins with `..` must still land inside `root`.
    base = root.joinpath(*["in"] * max((Path(name).parts.count("..") for name, _ in files), default=0))
    base.mkdir(parents=True, exist_ok=True)
    for name, (content, executes) in files:
        path = base / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        path.chmod(0o755 if executes else 0o644)
    return base


def pack_instance(data: dict[str, Any]) -> bytes:
    return zlib.compress(json.dumps(data, separators=(",", ":")).encode(), 1)


def instance_text(packed: bytes) -> bytes:
    return zlib.decompress(packed)


@lru_cache(maxsize=2)
def unpack_instance(problem: str, packed: bytes) -> InstanceForm:
    return get_problem(problem).instance(json.loads(instance_text(packed)))
