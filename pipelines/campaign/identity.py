"""The hashes that identify instances, configurations and runs. Stored folders rely on their staying put."""

import hashlib
import json
import math
from typing import Any

from solvers.core.search import Budget


def digest(value: Any) -> str:
    """The first 20 hex digits of the SHA-256 of compact JSON with sorted keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()[:20]


def config_id(problem: str, code: Any, params: dict[str, Any], budget: Budget) -> str:
    """`code` is a method's name and revision, or the content of a user's files.

    The memory limit plays no part: raising it must not discard the runs that finished within it.
    """
    time_limit = float(budget.time_limit) if math.isfinite(budget.time_limit) else None
    return digest([problem, code, params, time_limit, budget.iterations, budget.target, budget.threads])


def run_id(instance_id: str, config_id: str, seed: int) -> str:
    return hashlib.sha256(f"{instance_id}/{config_id}/{seed}".encode()).hexdigest()[:20]
