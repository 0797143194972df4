"""A worker's warm children: one for our methods and for programs, and one for each set of a user's files."""

import random
import sys
from functools import cache
from pathlib import Path

from pipelines.campaign.parcels import lay_out_problems_in
from pipelines.execution.messages import Job
from pipelines.execution.supervisor import Supervisor
from solvers.core.machine import usable_cores
from solvers.core.memory import memory_share

# Campaigns take their methods in turn on each instance, and seldom have more files of methods than this.
_MOST_CHILDREN = 8
# The children that wait may hold this part of the memory that the run beside them can count on.
_IDLE_SHARE = 0.25

_warm: dict[tuple[int, str | None], Supervisor] = {}
_problems_folder: Path | None = None


def supervisor_for(job: Job) -> Supervisor:
    """Importing a user's file can change a process, so no other code ever runs in the one that did."""
    threads = job.budget.threads
    key = (threads, job.users_code)
    for spent in [other for other, one in _warm.items() if not one.reusable]:
        _warm.pop(spent).close()
    if key in _warm and not _warm[key].suits(job):
        _warm.pop(key).close()
    room = _IDLE_SHARE * memory_share(threads, _node_cores())
    while (idle := [other for other in _warm if other != key]) and (
        len(idle) >= _MOST_CHILDREN or sum(_warm[other].idle_memory for other in idle) > room
    ):
        # Since the methods come in turn, the one that was used longest ago is the next that is needed.
        _warm.pop(random.choice(idle)).close()
    if key not in _warm:
        _warm[key] = Supervisor(threads, _node_cores(), forks=bool(job.users_code))
    _keep_a_folder_for_problems(_warm[key])
    return _warm[key]


def close_children() -> None:
    while _warm:
        _warm.popitem()[1].close()


def _keep_a_folder_for_problems(current: Supervisor) -> None:
    """The worker loads users' checkers from a child's scratch folder, which goes when that child does."""
    global _problems_folder
    if all(one.scratch != _problems_folder for one in _warm.values()):
        lay_out_problems_in(_problems_folder := current.scratch)


@cache
def _node_cores() -> int:
    """How many cores Ray fills with runs on this node."""
    ray = sys.modules.get("ray")
    if ray is None or not ray.is_initialized():
        return usable_cores()
    here = ray.get_runtime_context().get_node_id()
    offered = [node["Resources"].get("CPU", 0) for node in ray.nodes() if node["NodeID"] == here]
    return max(1, int(sum(offered)))
